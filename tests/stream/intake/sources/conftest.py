import pytest

from tests.harness import add_person, make_services
from tests.sources import serving


@pytest.fixture
async def world(db):
    async with serving(make_services(db)) as world:
        yield world


@pytest.fixture
def sam(db):
    return add_person(db, chat_id=7)
