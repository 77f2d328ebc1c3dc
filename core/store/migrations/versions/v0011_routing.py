"""Shared incidents, and how each person gets a patient's alerts."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    op.create_table(
        "routing_states",
        sa.Column("patient_id", sa.BigInteger(), nullable=False),
        sa.Column("body", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("patient_id", name=op.f("pk_routing_states")),
        _person("routing_states", "patient_id"),
    )
    op.create_table(
        "alert_choices",
        sa.Column("patient_id", sa.BigInteger(), nullable=False),
        sa.Column("viewer_id", sa.BigInteger(), nullable=False),
        sa.Column("delay_minutes", sa.Integer(), nullable=False),
        sa.Column("body", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("patient_id", "viewer_id", name=op.f("pk_alert_choices")),
        _person("alert_choices", "patient_id"),
        _person("alert_choices", "viewer_id"),
    )
    op.create_index(op.f("ix_alert_choices_viewer_id"), "alert_choices", ["viewer_id"], unique=False)


def _person(table: str, column: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint([column], ["people.id"], name=op.f(f"fk_{table}_{column}"), ondelete="CASCADE")
