"""Who looked at a patient's data on the web, and sessions that stay open at the bedside."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("web_sessions", sa.Column("bedside_until", sa.BigInteger(), nullable=True))
    op.create_table(
        "web_views",
        sa.Column("patient_id", sa.BigInteger(), nullable=False),
        sa.Column("viewer_id", sa.BigInteger(), nullable=False),
        sa.Column("page", sa.Text(), nullable=False),
        sa.Column("viewed_at", sa.BigInteger(), nullable=False),
        sa.Column("visits", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["patient_id"], ["people.id"], op.f("fk_web_views_patient_id"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["viewer_id"], ["people.id"], op.f("fk_web_views_viewer_id"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("patient_id", "viewer_id", "page", name=op.f("pk_web_views")),
    )
    op.create_index(op.f("ix_web_views_viewer_id"), "web_views", ["viewer_id"], unique=False)
