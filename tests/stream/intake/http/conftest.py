import pytest

from tests.uploaders import serving


@pytest.fixture
async def app(db):
    async with serving(db) as uploader:
        yield uploader
