"""Logging that holds no health data and no secret, whoever wrote the call."""

import logging

from core.failures import where

OWN_PACKAGES = ("glycast", "bot", "stream", "models", "core")


class _Discreet(logging.Formatter):
    """Our own calls pass only ids and counts. A library's may quote anything, so only their origin is kept."""

    def format(self, record: logging.LogRecord) -> str:
        own = record.name.partition(".")[0] in OWN_PACKAGES
        text = record.getMessage() if own else f"reported at {record.filename}:{record.lineno}"
        if record.exc_info and record.exc_info[1]:
            text += f": {where(record.exc_info[1])}"
        return f"{self.formatTime(record)} {record.levelname} {record.name} {text}"


def configure(level: str = "info") -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Discreet())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for package in OWN_PACKAGES:
        logging.getLogger(package).setLevel(level.upper())
