"""The dose rules' part of the alert state. It is stored as JSON, so a new field needs a default."""

from msgspec import Struct


class FlaggedEntry(Struct, frozen=True):
    """A dose or a meal that a check has flagged."""

    time: int
    amount: float | None
    due_at: int  # when it is announced, unless the log explains it first


class DoseCheck(Struct, omit_defaults=True):
    """The state of one of the two dose rules."""

    log_checksum: int = 0  # of the recent entries when they were last checked
    pending: FlaggedEntry | None = None
    announced: FlaggedEntry | None = None
