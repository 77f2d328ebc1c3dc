"""Describing an exception without its message, which may quote health data or a secret."""

import traceback
from pathlib import Path

FRAMES_SHOWN = 4


def redacted_traceback(error: BaseException) -> str:
    """Its type and the last few places it passed: `KeyError at lows.py:31 < processing.py:58`."""
    frames = reversed(traceback.extract_tb(error.__traceback__)[-FRAMES_SHOWN:])
    places = " < ".join(f"{Path(frame.filename).name}:{frame.lineno}" for frame in frames)
    return f"{type(error).__name__} at {places}" if places else type(error).__name__
