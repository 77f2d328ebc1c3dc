"""The store and the clock, for the service and for the commands that work beside it."""

import ssl
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from sqlalchemy import make_url
from sqlalchemy.exc import DBAPIError

from core.errors import InputError
from core.store.database import Database
from glycast.runtime.settings import Settings
from stream.engine.kafka.security import Security


def wall_clock() -> int:
    return int(time.time())


def open_database(settings: Settings) -> Database:
    with _as_input_error("open"):
        db = Database(settings.database_url)
        db.upgrade()
    return db


def kafka_security(settings: Settings) -> Security:
    """Naming a certificate turns TLS on."""
    if bool(settings.kafka_username) != bool(settings.kafka_password):
        raise InputError("GLYCAST_KAFKA_USERNAME, GLYCAST_KAFKA_PASSWORD: set both, or neither")
    tls = None
    if settings.kafka_tls or settings.kafka_ca_file or settings.kafka_cert_file:
        try:
            tls = ssl.create_default_context(cafile=settings.kafka_ca_file)
        except ssl.SSLError:
            raise InputError("GLYCAST_KAFKA_CA_FILE: must hold certificates in PEM") from None
    if tls and settings.kafka_cert_file:
        try:
            tls.load_cert_chain(settings.kafka_cert_file, password="")
        except ssl.SSLError:
            raise InputError(
                "GLYCAST_KAFKA_CERT_FILE: must hold a certificate and its unencrypted key in PEM"
            ) from None
    password = settings.kafka_password.get_secret_value() if settings.kafka_password else None
    return Security(tls, settings.kafka_mechanism, settings.kafka_username, password)


@contextmanager
def database_without_upgrade(settings: Settings, *, must_exist: bool = False) -> Iterator[Database]:
    """Opens the database without running migrations, for a backup or a restore."""
    address = make_url(settings.database_url)
    if must_exist and address.get_backend_name() == "sqlite" and not Path(str(address.database)).exists():
        raise InputError(f"GLYCAST_DATABASE_URL: there is no database at {address.database}")
    with _as_input_error("use"), closing(Database(settings.database_url)) as db:
        yield db


@contextmanager
def clinic_extra(needed_by: str) -> Iterator[None]:
    """Turns a missing optional package into an InputError that says how to install it."""
    try:
        yield
    except ModuleNotFoundError:
        raise InputError(f'{needed_by} needs the "clinic" extra: pip install ".[clinic]"') from None


@contextmanager
def _as_input_error(verb: str) -> Iterator[None]:
    try:
        with clinic_extra("GLYCAST_DATABASE_URL: PostgreSQL"):
            yield
    except DBAPIError as error:
        cause = str(error.orig).splitlines()[0]
        raise InputError(f"GLYCAST_DATABASE_URL: cannot {verb} the database: {cause}") from None
