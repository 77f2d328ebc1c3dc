"""Which imported files give way to the live events that repeat them."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.add_column("imports", sa.Column("hides_live_copies", sa.Boolean(), nullable=False, server_default=sa.true()))
