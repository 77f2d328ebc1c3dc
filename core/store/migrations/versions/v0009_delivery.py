"""Threads and due times in the outbox, alarm paths, and Telegram's updates until they are handled."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.add_column("outbox", sa.Column("thread", sa.Text()))
    op.add_column("outbox", sa.Column("relation", sa.Text(), nullable=False, server_default="new"))
    op.add_column("outbox", sa.Column("due_at", sa.BigInteger(), nullable=False, server_default="0"))
    op.add_column("outbox", sa.Column("path_id", sa.BigInteger()))
    op.add_column("outbox", sa.Column("sent_id", sa.BigInteger()))
    op.add_column("outbox", sa.Column("unreached_at", sa.BigInteger()))
    op.create_index(op.f("ix_outbox_unreached_at"), "outbox", ["unreached_at"], unique=False)
    op.create_table(
        "alarm_paths",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("person_id", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("sealed_account", sa.Text(), nullable=False),
        sa.Column("code_digest", sa.Text()),
        sa.Column("wrong_codes", sa.Integer(), nullable=False),
        sa.Column("created_at", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_alarm_paths")),
        _person("alarm_paths"),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("ix_alarm_paths_person_id"), "alarm_paths", ["person_id"], unique=False)
    op.create_table(
        "chat_updates",
        sa.Column("update_id", sa.BigInteger(), nullable=False, autoincrement=False),
        sa.Column("person_id", sa.BigInteger()),
        sa.Column("body", sa.Text(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("received_at", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("update_id", name=op.f("pk_chat_updates")),
        _person("chat_updates"),
    )


def _person(table: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint(["person_id"], ["people.id"], name=op.f(f"fk_{table}_person_id"), ondelete="CASCADE")
