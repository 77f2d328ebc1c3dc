"""The key that encrypts the passwords of followed sources."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from sqlalchemy import make_url

from core.errors import InputError
from glycast.runtime.settings import Settings

KEY_BYTES = 32


def load(settings: Settings) -> str | None:
    """GLYCAST_SECRET_KEY, or else a file beside an SQLite database. On PostgreSQL there is no place for one."""
    if settings.secret_key:
        return settings.secret_key.get_secret_value()
    database = make_url(settings.database_url)
    if database.get_backend_name() != "sqlite":
        return None
    path = Path(f"{database.database}.key")
    if not path.exists():
        _create(path)
    key = path.read_text(errors="replace").strip()
    if len(key) < KEY_BYTES:
        raise InputError(f"{path} holds no key; restore it, or delete it and connect every source again")
    return key


def _create(path: Path) -> None:
    """Written whole and then linked, so that two processes that start together end up with the same key."""
    with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:  # of mode 600
        draft.write(f"{secrets.token_hex(KEY_BYTES)}\n")
        draft.flush()
        os.fsync(draft.fileno())
        with suppress(FileExistsError):
            path.hardlink_to(draft.name)
