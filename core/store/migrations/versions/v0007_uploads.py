"""Uploaded treatments and basal schedules, readers' tokens, and the budget of requests to a vendor."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.create_table(
        "treatments",
        *_patient("treatments"),
        sa.Column("ref", sa.Text(), nullable=False),
        sa.Column("time", sa.BigInteger(), nullable=False),
        sa.Column("first", sa.BigInteger(), nullable=False),
        sa.Column("last", sa.BigInteger(), nullable=False),
        sa.Column("received_at", sa.BigInteger(), nullable=False),
        sa.Column("secret_digest", sa.Text(), nullable=False),
        sa.Column("document", sa.Text(), nullable=False),
        sa.Column("meaning", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("patient_id", "ref", name=op.f("pk_treatments")),
    )
    op.create_index(op.f("ix_treatments_patient_id_time"), "treatments", ["patient_id", "time"], unique=False)
    op.create_table(
        "basal_schedules",
        *_patient("basal_schedules"),
        sa.Column("schedule", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("patient_id", name=op.f("pk_basal_schedules")),
    )
    op.create_table(
        "read_tokens",
        *_patient("read_tokens"),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("patient_id", name=op.f("pk_read_tokens")),
        sa.UniqueConstraint("digest", name=op.f("uq_read_tokens_digest")),
    )
    op.create_table(
        "request_budgets",
        sa.Column("service", sa.Text(), nullable=False),
        sa.Column("requests_left", sa.Double(), nullable=False),
        sa.Column("counted_at", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("service", name=op.f("pk_request_budgets")),
    )


def _patient(table: str) -> tuple[sa.Column[int], sa.ForeignKeyConstraint]:
    name = op.f(f"fk_{table}_patient_id")
    return (
        sa.Column("patient_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["patient_id"], ["people.id"], name=name, ondelete="CASCADE"),
    )
