import pytest

from models import night
from tests.sensor_logs import wandering


@pytest.fixture(scope="session")
def sleepers():
    return {f"p{median}": wandering(median) for median in (100, 110, 130, 150, 170, 190)}


@pytest.fixture(scope="session")
def night_population(sleepers):
    return night.fit_population(list(sleepers.values()))
