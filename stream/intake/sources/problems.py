"""Why a source gave nothing. Nothing that it said is kept, so these are safe to log."""

from enum import StrEnum


class Problem(StrEnum):
    """The values are stored."""

    UNREACHABLE = "unreachable"  # no answer in time, or a failure of its own
    UNREADABLE = "unreadable"
    BUSY = "busy"  # it asked for fewer requests
    LOCKED_OUT = "locked_out"  # the account, after too many sign-ins
    BLOCKED = "blocked"  # this server's address, by the vendor's firewall
    OUTDATED = "outdated"  # the vendor no longer takes this client's version
    OVER_BUDGET = "over_budget"  # the installation's own limit on requests
    BAD_READINGS = "bad_readings"  # it answers, but its newest reading cannot be used
    NO_READINGS = "no_readings"  # it answers, but has never had a reading for this patient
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
