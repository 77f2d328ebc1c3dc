import asyncio

import pytest
from click.testing import CliRunner

from core.clock import DAY
from core.errors import InputError
from core.store import invites
from glycast.commands.invite import invite
from glycast.demo.loopback_telegram import LoopbackTelegram
from glycast.runtime.startup import wall_clock


@pytest.fixture
async def run(db, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    async with LoopbackTelegram() as telegram:

        def invoke(*arguments, token=telegram.access.token):
            env = {
                "GLYCAST_DATABASE_URL": db.url,
                "GLYCAST_TELEGRAM_URL": telegram.access.url,
                "GLYCAST_TELEGRAM_TOKEN": token,
            }
            return asyncio.to_thread(CliRunner().invoke, invite, arguments, env=env)

        yield invoke


async def test_the_link_admits_as_many_for_as_long_as_asked(db, run):
    address, _, token = (await run("--uses", "2", "--days", "3")).stdout.strip().partition("?start=")
    assert address == "https://t.me/glycast_bot"
    with db.write() as connection:
        assert invites.use(connection, token, wall_clock() + 3 * DAY) is None
        assert [invites.use(connection, token, wall_clock()) for _ in range(3)] == [invites.Invite()] * 2 + [None]


async def test_links_can_be_withdrawn(db, run):
    token = (await run()).stdout.strip().partition("=")[2]
    assert (await run("--revoke")).stdout == "Links withdrawn: 1\n"
    with db.read() as connection:
        assert invites.find(connection, token, wall_clock()) is None


@pytest.mark.parametrize("token", ["", "2:wrong"])
async def test_a_missing_or_refused_token_is_named(run, token):
    error = (await run(token=token)).exception
    assert isinstance(error, InputError) and "GLYCAST_TELEGRAM_TOKEN" in str(error)
