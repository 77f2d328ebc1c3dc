import asyncio
from pathlib import Path

import pytest
from sqlalchemy import make_url

from bot.apprise.channel import AppriseChannel
from bot.chat.alarms import adding, trial
from bot.delivery import path_sender
from core.clock import HOUR, MINUTE
from core.store import alarm_paths, outbox
from tests.alarm_servers import PUSHOVER_USER, AlarmServers

EMAIL = "sam@example.org"


@pytest.fixture
async def servers(world, monkeypatch):
    monkeypatch.setattr(path_sender, "POLL_SECONDS", 0.02)
    async with AlarmServers() as running:
        await world.restart(alarms=running.accounts().options("k" * 32, allows_http=True))
        sending = asyncio.create_task(path_sender.PathSender(world.services, AppriseChannel(running.accounts())).run())
        yield running
        sending.cancel()
        await asyncio.wait([sending])


async def start_adding(phone, kind="E-mail", typed=EMAIL):
    await phone.say("/alarms")
    await phone.tap(f"Add {kind}")
    return await phone.say(typed)


async def heard(phone, words):
    async with asyncio.timeout(30):
        while words not in (reply := await phone.read()):
            await asyncio.sleep(0.02)
    return reply


async def test_ntfy_is_added_tested_rings_for_an_urgent_low_and_is_removed(world, servers, sam):
    await sam.say("/alarms")
    await sam.tap("Add ntfy")
    shown, code = await sam.tap("127.0.0.1"), await servers.next()
    assert shown.messages[-1].text == code.to and "X-Priority" not in code.fields
    done = await sam.say(code.code)
    assert "iPhone" in done and "Android" in done

    await sam.tap("Test in a minute")
    assert not world.query(outbox.ready, world.clock(), 1, on_paths=True)
    world.clock.now += MINUTE
    assert (await servers.next()).fields["X-Priority"] == "max"
    await heard(sam, "the test was accepted")

    await sam.wears_sensor(45)
    assert (await servers.next()).text.startswith("URGENT LOW: 45 mg/dL")

    await sam.say("/alarms")
    await sam.tap("ntfy (")
    assert "no path yet" in await sam.tap("Remove")


@pytest.mark.parametrize(("kind", "typed"), [("Pushover", PUSHOVER_USER), ("E-mail", EMAIL), ("SMS", "+447700900123")])
async def test_an_address_gets_only_its_code_until_confirmed_and_is_stored_encrypted(world, servers, sam, kind, typed):
    await start_adding(sam, kind, typed)
    code = await servers.next()
    assert code.to == typed and "Sam" not in code.text
    await sam.wears_sensor(45)
    assert "OFF until you type its code" in await sam.say("/test")
    assert (
        sum(row.path_id is not None for row in world.query(lambda each: each.execute(outbox.table.select()).all())) == 1
    )
    await sam.say("/alarms")
    await sam.tap(f"{kind} (")
    await sam.tap("Type the code")
    assert "now gets your urgent alerts" in await sam.say(code.code)
    if world.services.db.is_sqlite:
        world.services.db.empty_write_ahead_log()
        assert typed.encode() not in Path(make_url(world.services.db.url).database).read_bytes()


async def test_a_code_cannot_be_guessed_and_expires(world, servers, sam):
    await start_adding(sam)
    code = (await servers.next()).code
    assert "nothing was logged" in await sam.say("45g")
    for _ in range(adding.MOST_WRONG_CODES):
        assert "not the code" in await sam.say(f"{(int(code) + 1) % 10**6:06}")
    assert "no longer works" in await sam.say(code)
    await sam.tap("Send a new code")
    code = (await servers.next()).code
    world.clock.now += 2 * HOUR
    await sam.tap("Type the code")
    assert "no longer works" in await sam.say(code)
    assert [path.confirmed for path in world.query(alarm_paths.of_people, [sam.person.id])] == [False]


async def test_nobody_sees_confirms_or_removes_anothers_path(world, servers, sam):
    await start_adding(sam)
    code, ana = (await servers.next()).code, world.patient("Ana")
    for action in ("path", "resend", "remove", "code"):
        assert EMAIL not in await ana.press(f"alarm:{action}:1")
    await ana.say(code)
    assert [path.confirmed for path in world.query(alarm_paths.of_people, [sam.person.id])] == [False]


async def test_a_code_that_is_refused_is_reported(servers, sam):
    await sam.say("/alarms")
    await sam.tap("Add Pushover")
    sam.user.say("x" * 30)
    assert "refused the address" in await heard(sam, "the code was not sent")


async def test_codes_and_tests_are_limited(servers, sam, monkeypatch):
    monkeypatch.setattr(adding, "MOST_CODES_A_DAY", 1)
    monkeypatch.setattr(trial, "MOST_MESSAGES_A_DAY", 1)
    await start_adding(sam)
    assert "many codes" in await sam.tap("Send a new code")
    await sam.tap("Type the code")
    await sam.say((await servers.next()).code)
    assert "Testing Telegram and E-mail" in await sam.say("/test")
    assert "tests for today" in await sam.say("/test")


async def test_a_second_delayed_test_replaces_the_first(world, sam):
    for _ in range(2):
        await sam.press("alarm:test:later")
    world.clock.now += MINUTE
    assert len((await sam.read()).messages) == 1


async def test_without_a_path_the_test_goes_to_telegram_and_offers_one(sam):
    shown = await sam.say("/test")
    assert "test alarm" in shown and "/alarms adds" in shown
    assert "secret key" in await sam.say("/alarms")
