from concurrent.futures import ThreadPoolExecutor

import pytest

from core.errors import InputError
from glycast.runtime import secret_key
from glycast.runtime.settings import Settings


@pytest.fixture
def on_sqlite(tmp_path):
    return Settings.model_construct(database_url=f"sqlite:///{tmp_path / 'glycast.db'}")


def test_all_who_start_together_share_one_key_that_only_its_owner_can_read(on_sqlite, tmp_path):
    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(secret_key.load, [on_sqlite] * 8))) == 1
    assert [(file.name, file.stat().st_mode & 0o777) for file in tmp_path.iterdir()] == [("glycast.db.key", 0o600)]


def test_the_setting_is_used_and_no_file_is_made(on_sqlite, tmp_path):
    chosen = Settings(_env_file=None, database_url=on_sqlite.database_url, secret_key="k" * 32)
    assert (secret_key.load(chosen), list(tmp_path.iterdir())) == ("k" * 32, [])


def test_postgresql_without_the_setting_has_no_key():
    assert secret_key.load(Settings.model_construct(database_url="postgresql:///glycast")) is None


def test_an_emptied_key_file_is_named_and_not_replaced(on_sqlite, tmp_path):
    (tmp_path / "glycast.db.key").touch()
    with pytest.raises(InputError, match=r"glycast\.db\.key holds no key"):
        secret_key.load(on_sqlite)
