"""The store and the clock, for the service and for the commands that work beside it."""

import time

from sqlalchemy.exc import DBAPIError

from core.errors import InputError
from core.store.database import Database
from glycast.settings import Settings


def wall_clock() -> int:
    return int(time.time())


def open_database(settings: Settings) -> Database:
    try:
        db = Database(settings.database_url)
        db.upgrade()
    except DBAPIError as error:
        raise InputError(f"GLYCAST_DATABASE_URL: cannot open the database: {str(error.orig).splitlines()[0]}") from None
    except ModuleNotFoundError:
        raise InputError('GLYCAST_DATABASE_URL: PostgreSQL needs the "clinic" extra: pip install ".[clinic]"') from None
    return db
