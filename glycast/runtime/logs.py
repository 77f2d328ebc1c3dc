"""Logging that keeps out health data and secrets, also those in messages from libraries."""

import logging

from core.failures import redacted_traceback

OWN_PACKAGES = ("glycast", "bot", "stream", "models", "core")
LIBRARY_REPEATS_AFTER_SECONDS = 60


class _RedactingFormatter(logging.Formatter):
    """Replaces a library's message, which may quote anything, with its origin. Our own hold only ids and counts."""

    def format(self, record: logging.LogRecord) -> str:
        text = record.getMessage() if _is_own(record) else f"reported at {record.filename}:{record.lineno}"
        if record.exc_info and record.exc_info[1]:
            text += f": {redacted_traceback(record.exc_info[1])}"
        return f"{self.formatTime(record)} {record.levelname} {record.name} {text}"


class _LibraryRateLimit(logging.Filter):
    """Limits repeats of one library message. A library that has lost its server logs many times a second."""

    def __init__(self) -> None:
        super().__init__()
        self._quiet_until: dict[tuple[str, int], float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if _is_own(record):
            return True
        origin = record.pathname, record.lineno
        if record.created < self._quiet_until.get(origin, 0):
            return False
        self._quiet_until[origin] = record.created + LIBRARY_REPEATS_AFTER_SECONDS
        return True


def _is_own(record: logging.LogRecord) -> bool:
    return record.name.partition(".")[0] in OWN_PACKAGES


def configure(level: str = "info") -> None:
    """Logs Glycast's messages from `level` up. Those of libraries must also be warnings or worse."""
    handler = logging.StreamHandler()
    handler.setLevel(level.upper())
    handler.setFormatter(_RedactingFormatter())
    handler.addFilter(_LibraryRateLimit())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for package in OWN_PACKAGES:
        logging.getLogger(package).setLevel(level.upper())
