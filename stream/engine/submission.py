"""The interface through which intake submits envelopes to either engine."""

from typing import Protocol

from stream.engine.envelope import Envelope


class UnavailableError(Exception):
    """The events were not taken, for a temporary reason. Sending them again is safe."""


class Intake(Protocol):
    async def submit(self, envelope: Envelope) -> None:
        """Return once the envelope is safe, in the database or with the broker, or raise UnavailableError."""

    async def submit_self_test(self, name: str, now: int) -> list[str]:
        """Submit a synthetic reading along each way that a patient's can take. Returns their sources."""
