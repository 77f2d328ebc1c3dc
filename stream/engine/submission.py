"""Where sources hand over events."""

from typing import Protocol

from stream.engine.envelope import Envelope


class UnavailableError(Exception):
    """The events were not taken, for a passing reason. Sending them again is safe."""


class Intake(Protocol):
    async def submit(self, envelope: Envelope) -> None:
        """Return once the envelope is safe, in the database or with the broker, or raise UnavailableError."""
