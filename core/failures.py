"""Describing an exception without its message, which may quote health data or a secret."""

import errno
import os
import socket
import ssl
import traceback
from pathlib import Path

FRAMES_SHOWN = 4
CHAINED_ERRORS_READ = 8

DISK_FULL = "the disk is full"
DATABASE_LOCKED = "the database is locked by another process"
DATABASE_READ_ONLY = "the database is read-only"
DATABASE_DAMAGED = "the database is damaged"
DISK_ERROR = "the disk cannot be read or written"
OUT_OF_MEMORY = "out of memory"

# By the primary result code, which is the low byte of an extended one.
_SQLITE_CAUSES = {
    5: DATABASE_LOCKED,
    6: DATABASE_LOCKED,
    7: OUT_OF_MEMORY,
    8: DATABASE_READ_ONLY,
    10: DISK_ERROR,
    11: DATABASE_DAMAGED,
    13: DISK_FULL,
    14: "the database file cannot be opened",
    26: DATABASE_DAMAGED,
}
_POSTGRES_CAUSES = {
    "25006": DATABASE_READ_ONLY,
    "25P03": "a transaction stood still for too long, and was rolled back",
    "28P01": "the database refused the password",
    "40P01": "two transactions waited for each other",
    "42501": "the database user lacks a privilege",
    "53100": DISK_FULL,
    "53200": OUT_OF_MEMORY,
    "53300": "the database has too many connections",
    "55P03": DATABASE_LOCKED,
    "57014": "a query was cancelled or took too long",
    "57P01": "the database is shutting down",
    "57P03": "the database is starting or shutting down",
    "58030": DISK_ERROR,
    "XX001": DATABASE_DAMAGED,
}


def redacted_traceback(error: BaseException) -> str:
    """Its type, its cause if that is known, and the last few places it passed.

    For example, `OperationalError (the disk is full) at base.py:31 < events.py:58`.
    """
    frames = reversed(traceback.extract_tb(error.__traceback__)[-FRAMES_SHOWN:])
    places = " < ".join(f"{Path(frame.filename).name}:{frame.lineno}" for frame in frames)
    name = f"{type(error).__name__} ({cause})" if (cause := cause_of(error)) else type(error).__name__
    return f"{name} at {places}" if places else name


def cause_of(error: BaseException) -> str | None:
    """The cause in fixed words, chosen by the error codes of this exception and of those that led to it."""
    current: BaseException | None = error
    for _ in range(CHAINED_ERRORS_READ):
        if current is None:
            break
        if cause := _own_cause(current):
            return cause
        current = current.__cause__ or current.__context__
    return None


def _own_cause(error: BaseException) -> str | None:
    if (code := getattr(error, "sqlite_errorcode", None)) is not None:
        return _SQLITE_CAUSES.get(code & 0xFF)
    if hasattr(error, "sqlstate"):  # psycopg's errors. One without a state never reached the server.
        if error.sqlstate is None and type(error).__name__ in ("OperationalError", "ConnectionTimeout"):
            return "the database cannot be reached"
        return _POSTGRES_CAUSES.get(error.sqlstate)
    match error:
        case MemoryError():
            return OUT_OF_MEMORY
        case ssl.SSLCertVerificationError():
            return "the server's certificate is not trusted"
        case ssl.SSLError():
            return "TLS failed"
        case socket.gaierror():
            return "the host name cannot be resolved"
        case OSError(errno=errno.ENOSPC | errno.EDQUOT):
            return DISK_FULL
        case OSError(errno=int(number)) if number in errno.errorcode:
            return os.strerror(number).lower()
    return None
