"""The interface through which intake submits envelopes to either engine."""

from typing import Protocol

from stream.engine.envelope import Envelope


class UnavailableError(Exception):
    """The events were not taken, for a temporary reason. Sending them again is safe."""


class Intake(Protocol):
    async def submit(self, envelope: Envelope) -> None:
        """Return once the envelope is safe, in the database or with the broker, or raise UnavailableError."""
