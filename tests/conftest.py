import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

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


@pytest.fixture
def db(empty_sqlite, tmp_path):
    from core.store.database import Database

    database = Database(f"sqlite:///{shutil.copy(empty_sqlite, tmp_path / 'glycast.db')}")
    yield database
    database.close()
