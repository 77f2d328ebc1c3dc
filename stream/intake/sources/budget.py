"""One budget of LibreLinkUp requests for all processes. A call reserves the most it may need, and returns the rest."""

import logging

from sqlalchemy import Connection, func, select

from core.clock import MINUTE
from core.store import request_budgets, sources
from core.store.sources import Service, Source
from stream.intake.sources.access import LibreSettings
from stream.intake.sources.librelinkup import MOST_REQUESTS_A_CALL
from stream.intake.sources.problems import Problem, SourceError

log = logging.getLogger(__name__)

SLOWEST_POLL_MINUTES = 5


def claim_polls(connection: Connection, settings: LibreSettings, now: int, until: int, most: int) -> list[Source]:
    """As many of the sources that are due as the budget allows. The others wait their turn."""
    affordable = int(max(_change(connection, settings, now), 0) // MOST_REQUESTS_A_CALL)
    claimed = sources.claim(connection, sources.table.c.poll_at, Service.LIBRELINKUP, now, until, min(most, affordable))
    _change(connection, settings, now, -len(claimed) * MOST_REQUESTS_A_CALL)
    for source in claimed:
        if source.answered_at and not source.problem and now - source.poll_at > SLOWEST_POLL_MINUTES * MINUTE:
            log.warning("source %d was polled late; GLYCAST_LIBRELINKUP_REQUESTS_PER_MINUTE may be too low", source.id)
    return claimed


def reserve_for_connecting(connection: Connection, settings: LibreSettings, patient_id: int, now: int) -> None:
    """It may borrow from the next seconds, since polls can leave nothing over. Raises SourceError if it cannot."""
    others = select(func.count()).where(
        sources.table.c.service == Service.LIBRELINKUP.value, sources.table.c.patient_id != patient_id
    )
    if (connection.scalar(others) or 0) >= settings.requests_per_minute * SLOWEST_POLL_MINUTES:
        raise SourceError(Problem.OVER_BUDGET)
    if _change(connection, settings, now) < 0:
        raise SourceError(Problem.OVER_BUDGET)
    _change(connection, settings, now, -MOST_REQUESTS_A_CALL)


def return_unused(connection: Connection, settings: LibreSettings, requests_made: int, now: int) -> None:
    _change(connection, settings, now, MOST_REQUESTS_A_CALL - requests_made)


def _change(connection: Connection, settings: LibreSettings, now: int, by: float = 0) -> float:
    return request_budgets.change(connection, Service.LIBRELINKUP, settings.requests_per_minute, now, by)
