"""When a source is tried again, and when its patient is told that it has stopped or is back."""

from collections.abc import Callable

from sqlalchemy import Connection

from core.clock import DAY, HOUR, MINUTE
from core.store import sources
from core.store.sources import Source
from stream.intake.sources.problems import Problem, SourceError

# Tells the patient, in the transaction that records it: of a problem, or with None that the source is back.
Notify = Callable[[Connection, Source, Problem | None, int], None]

STOPPED_AFTER = 15 * MINUTE  # a shorter break is not worth a message
LONGEST_WAIT = DAY
# The first wait, which doubles with each failure, and the longest. Vendors lock an account that signs in too often.
_DEFAULT_WAITS = (MINUTE, 5 * MINUTE)
_WAITS = {
    Problem.BUSY: (5 * MINUTE, 30 * MINUTE),
    Problem.REFUSED: (5 * MINUTE, HOUR),
    Problem.NEEDS_CONSENT: (5 * MINUTE, 15 * MINUTE),
}


def record_success(connection: Connection, source_id: int, notify: Notify, now: int, wait_seconds: int) -> None:
    source = sources.locked(connection, source_id)
    if source is None:
        return
    if source.told:
        notify(connection, source, None, now)
    poll_at = now + min(wait_seconds, LONGEST_WAIT)
    sources.update(
        connection,
        source.id,
        poll_at=poll_at,
        answered_at=now,
        problem=None,
        failures=0,
        failing_since=None,
        told=False,
    )


def record_failure(connection: Connection, source_id: int, error: SourceError, notify: Notify, now: int) -> None:
    source = sources.locked(connection, source_id)
    if source is None:
        return
    since, poll_at = source.failing_since or now, now + retry_delay(error, source.failures)
    has_stopped = poll_at - since >= STOPPED_AFTER
    if has_stopped and not source.told:
        notify(connection, source, error.problem, now)
    sources.update(
        connection,
        source.id,
        poll_at=poll_at,
        problem=error.problem.value,
        failures=source.failures + 1,
        failing_since=since,
        told=source.told or has_stopped,
    )


def retry_delay(error: SourceError, earlier_failures: int) -> int:
    if error.retry_after_seconds:
        return min(max(error.retry_after_seconds, MINUTE), LONGEST_WAIT)
    first, longest = _WAITS.get(error.problem, _DEFAULT_WAITS)
    return min(first << min(earlier_failures, 10), longest)
