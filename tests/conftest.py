import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests import servers

pytest.register_assert_rewrite("tests.clinic.ward")

ON_BOTH_DATABASES = ("core/store/", "stream/engine/test_transaction.py", "stream/engine/kafka/test_batches.py")

# The suite runs one process per core, and threaded BLAS would only make them fight.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    folder = os.environ.get("GLYCAST_DATA")
    if not folder:
        pytest.skip("needs real data: set GLYCAST_DATA")
    return Path(folder)


@pytest.fixture(scope="session")
def empty_sqlite(tmp_path_factory):
    from core.store.database import Database

    path = tmp_path_factory.mktemp("template") / "empty.db"
    database = Database(f"sqlite:///{path}")
    database.upgrade()
    database.close()
    return path


def pytest_generate_tests(metafunc):
    path = metafunc.definition.path.relative_to(Path(__file__).parent).as_posix()
    if "db" in metafunc.fixturenames and path.startswith(ON_BOTH_DATABASES):
        metafunc.parametrize("db", ["sqlite", "postgresql"], indirect=True)


@pytest.fixture
def db(request, empty_sqlite, tmp_path):
    from core.store.database import Database

    if getattr(request, "param", "sqlite") == "sqlite":
        database = Database(f"sqlite:///{shutil.copy(empty_sqlite, tmp_path / 'glycast.db')}")
    else:
        database = Database(request.getfixturevalue("postgres").new_database())
        database.upgrade()
    yield database
    database.close()


@pytest.fixture(scope="session")
def postgres():
    with _available(servers.Postgres) as server:
        yield server


@pytest.fixture
def tansu():
    with _available(servers.Tansu) as broker:
        yield broker


@pytest.fixture
def noida():
    with _available(servers.Noida) as broker:
        yield broker


def _available(server):
    try:
        return server()
    except servers.MissingServerError as missing:
        (pytest.fail if os.environ.get("GLYCAST_TEST_ALL") else pytest.skip)(str(missing))


def pytest_make_parametrize_id(val, argname):
    """Packed bytes hold the time they were made, and parallel workers must agree on each test's name."""
    return argname if isinstance(val, bytes) else None
