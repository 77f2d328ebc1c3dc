"""Why a source gave nothing. Nothing that it said is kept, so these are safe to log."""

from enum import StrEnum


class Problem(StrEnum):
    """The values are stored."""

    UNREACHABLE = "unreachable"  # no answer in time, or a failure of its own
    UNREADABLE = "unreadable"
    BUSY = "busy"  # it asked for fewer requests
    REFUSED = "refused"  # the password or token
    NEEDS_CONSENT = "needs_consent"  # new terms, or an e-mail address to confirm, in the vendor's app
    NOBODY_SHARES = "nobody_shares"
    SEVERAL_SHARE = "several_share"
    BAD_ADDRESS = "bad_address"
    PRIVATE_ADDRESS = "private_address"
    NO_KEY = "no_key"
    WRONG_KEY = "wrong_key"


class SourceError(Exception):
    def __init__(self, problem: Problem, retry_after_seconds: int | None = None) -> None:
        super().__init__(problem)
        self.problem, self.retry_after_seconds = problem, retry_after_seconds
