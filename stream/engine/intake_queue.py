"""The embedded engine's queue. Under overload a low must not wait behind everyone's ordinary readings."""

import asyncio
from itertools import chain, islice
from typing import NamedTuple

from core.events import READINGS
from core.units import LOW_MG_DL
from stream.engine.envelope import Envelope
from stream.engine.self_test import is_self_test
from stream.engine.submission import UnavailableError


class Waiting(NamedTuple):
    envelope: Envelope
    failure: asyncio.Future[str | None]


class IntakeQueue:
    """Patients are served in the order in which they came, but those with a low first. Each keeps their own order."""

    def __init__(self, most: int) -> None:
        self._most, self._count = most, 0
        self._low: dict[int, list[Waiting]] = {}
        self._ordinary: dict[int, list[Waiting]] = {}
        self._has_any = asyncio.Event()

    def __len__(self) -> int:
        return self._count

    def put(self, waiting: Waiting) -> None:
        patient = waiting.envelope.patient
        if _has_low(waiting.envelope):
            self._low.setdefault(patient, self._ordinary.pop(patient, []))
        elif self._count >= self._most:
            raise UnavailableError("the service is overloaded")
        (self._low if patient in self._low else self._ordinary).setdefault(patient, []).append(waiting)
        self._count += 1
        self._has_any.set()

    async def take(self, patients: int) -> list[Waiting]:
        """All that waits of that many patients, once there is any."""
        await self._has_any.wait()
        chosen = list(islice(chain(self._low, self._ordinary), patients))
        taken = [each for patient in chosen for each in self._low.pop(patient, None) or self._ordinary.pop(patient)]
        self._count -= len(taken)
        if not self._count:
            self._has_any.clear()
        return taken


def _has_low(envelope: Envelope) -> bool:
    """The self-test's does not count, so that it notices a backlog."""
    values = (entry.value for entry in envelope.events if entry.kind in READINGS)
    return any(value is not None and value < LOW_MG_DL for value in values) and not is_self_test(envelope)
