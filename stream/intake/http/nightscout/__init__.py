"""Enough of Nightscout's API v1 for xDrip+, Loop and Juggluco to upload to."""

from stream.intake.http.nightscout.api import routes

__all__ = ["routes"]
