import pytest

from tests.timeline import Timeline


@pytest.fixture
def timeline():
    return Timeline()
