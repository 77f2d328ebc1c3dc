"""Uploaders' secrets and followed sources."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "sources",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("patient_id", sa.BigInteger(), nullable=False),
        sa.Column("service", sa.Text(), nullable=False),
        sa.Column("label", sa.Text(), nullable=False),
        sa.Column("sealed_account", sa.LargeBinary(), nullable=False),
        sa.Column("poll_at", sa.BigInteger(), nullable=False),
        sa.Column("answered_at", sa.BigInteger(), nullable=True),
        sa.Column("problem", sa.Text(), nullable=True),
        sa.Column("failures", sa.Integer(), nullable=False),
        sa.Column("failing_since", sa.BigInteger(), nullable=True),
        sa.Column("told", sa.Boolean(), nullable=False),
        sa.Column("backfill_at", sa.BigInteger(), nullable=True),
        sa.Column("missing_from", sa.BigInteger(), nullable=False),
        sa.Column("missing_until", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["patient_id"], ["people.id"], name=op.f("fk_sources_patient_id"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_sources")),
        sa.UniqueConstraint("patient_id", "service", name=op.f("uq_sources_patient_id_service")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("ix_sources_backfill_at"), "sources", ["backfill_at"], unique=False)
    op.create_index(op.f("ix_sources_poll_at"), "sources", ["poll_at"], unique=False)
    op.create_table(
        "upload_secrets",
        sa.Column("patient_id", sa.BigInteger(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["patient_id"], ["people.id"], name=op.f("fk_upload_secrets_patient_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("patient_id", name=op.f("pk_upload_secrets")),
        sa.UniqueConstraint("digest", name=op.f("uq_upload_secrets_digest")),
    )
