"""Logging that holds no health data and no secret, whoever wrote the call."""

import logging

from core.failures import redacted_traceback

OWN_PACKAGES = ("glycast", "bot", "stream", "models", "core")
LIBRARY_REPEATS_AFTER_SECONDS = 60


class _Discreet(logging.Formatter):
    """Our own calls pass only ids and counts. A library's may quote anything, so only their origin is kept."""

    def format(self, record: logging.LogRecord) -> str:
        text = record.getMessage() if _is_own(record) else f"reported at {record.filename}:{record.lineno}"
        if record.exc_info and record.exc_info[1]:
            text += f": {redacted_traceback(record.exc_info[1])}"
        return f"{self.formatTime(record)} {record.levelname} {record.name} {text}"


class _Throttle(logging.Filter):
    """A library that has lost its server says so many times a second."""

    def __init__(self) -> None:
        super().__init__()
        self._quiet_until: dict[tuple[str, int], float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if _is_own(record):
            return True
        place = record.pathname, record.lineno
        if record.created < self._quiet_until.get(place, 0):
            return False
        self._quiet_until[place] = record.created + LIBRARY_REPEATS_AFTER_SECONDS
        return True


def _is_own(record: logging.LogRecord) -> bool:
    return record.name.partition(".")[0] in OWN_PACKAGES


def configure(level: str = "info") -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Discreet())
    handler.addFilter(_Throttle())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for package in OWN_PACKAGES:
        logging.getLogger(package).setLevel(level.upper())
