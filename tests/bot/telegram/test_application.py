"""The chat and the sender under Telegram's faults."""

import asyncio
from contextlib import asynccontextmanager

import aiohttp
import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer, unused_port
from sqlalchemy.exc import OperationalError

from bot import posts
from bot.posts import Post
from bot.telegram import channel, inbox, limiter, status, webhook
from bot.telegram.application import TelegramChat
from bot.telegram.channel import TelegramSender
from bot.telegram.limiter import Limiter
from bot.telegram.status import Trouble
from core.store import chat_updates, people
from core.store.outbox import Priority
from glycast.demo import loopback_telegram
from glycast.runtime import health


async def until(holds):
    async with asyncio.timeout(30):
        while not holds():
            await asyncio.sleep(0.02)


@asynccontextmanager
async def serving(world, by_webhook=False):
    """The chat and the sender, wired as the service does. Gives a client of their HTTP port."""
    await world.stop()
    port, shared = unused_port(), Limiter()
    url = f"http://127.0.0.1:{port}{webhook.PATH}" if by_webhook else None
    chat = world.chat = TelegramChat(world.services, world.telegram.access, shared, url)
    sender = world.sender = TelegramSender(world.services, world.telegram.access, shared)
    app, causes = web.Application(), {"chat": chat.status.cause, "sender": sender.status.cause}
    app.add_routes([*chat.routes(), *health.routes(world.services.engine, world.clock, {}, causes)])
    async with TestServer(app, port=port) as server, aiohttp.ClientSession(server.make_url("/")) as http:
        world.running, sending = asyncio.create_task(chat.run()), asyncio.create_task(sender.run())
        try:
            yield http
        finally:
            sending.cancel()
            await asyncio.wait([sending])
            await world.stop()


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(status, "LASTING_SECONDS", 0)
    monkeypatch.setattr(webhook, "CHECK_SECONDS", 0.05)
    monkeypatch.setattr(inbox, "RETRY_SECONDS", 0.05)


def stored_bodies(world):
    return [row.body for row in world.query(lambda each: each.execute(chat_updates.table.select()).all())]


def fill_disk(monkeypatch):
    def fail(*_):
        raise OperationalError("", None, OSError())

    add = chat_updates.add
    monkeypatch.setattr(chat_updates, "add", fail)
    return lambda: monkeypatch.setattr(chat_updates, "add", add)


@pytest.mark.parametrize(("by_webhook", "cause"), [(False, Trouble.NOT_STORED), (True, Trouble.WEBHOOK_FAILING)])
async def test_an_update_is_confirmed_only_once_stored_and_removed_once_handled(
    world, sam, monkeypatch, by_webhook, cause
):
    async with serving(world, by_webhook):
        make_room = fill_disk(monkeypatch)
        update = sam.user.say("45g")
        await until(lambda: world.chat.status.cause() is cause)
        assert world.telegram.updates == [update]
        make_room()
        assert "Logged" in await sam.read()
        assert stored_bodies(world) == []

        world.telegram.updates.append(update)  # as when Telegram did not get the confirmation
        assert len((await sam.say("/terms")).messages) == 1


async def test_an_emergency_is_answered_while_nothing_can_be_stored(world, sam, monkeypatch):
    monkeypatch.setattr(inbox, "WAIT_FOR_STORE_SECONDS", 0.1)
    fill_disk(monkeypatch)
    assert "glucagon" in (await sam.say("she won't wake up")).text.lower()


async def test_a_slow_download_holds_up_nobody_and_goes_with_its_sender(world, sam, monkeypatch):
    call, ana = world.telegram.call, world.patient("Ana")

    async def stalling(method, fields):
        return await (asyncio.Future() if method == "getFile" else call(method, fields))

    monkeypatch.setattr(world.telegram, "call", stalling)
    sam.user.send_file("readings.csv", b"time,kind,value\n")
    for dose in ("4u", "18u long"):
        ana.user.say(dose)
        await ana.user.next("Logged")
    await until(lambda: len(stored_bodies(world)) == 1 and not world.telegram.updates)
    world.change(people.erase, sam.person.id)
    assert stored_bodies(world) == []


async def test_an_unreadable_update_hides_no_other(world, sam):
    world.expects_errors = True
    world.telegram.push({"message": {"text": "no chat, no date"}})
    assert "Logged" in await sam.say("45g")


async def test_the_webhook_needs_its_secret_and_polling_takes_over_from_it(world, sam):
    async with serving(world, by_webhook=True) as http:
        assert "Logged" in await sam.say("45g")
        secret = {webhook.SECRET_HEADER: world.telegram.webhook["secret_token"]}
        forged = {"update_id": 999, "message": {**sam.last["message"], "message_id": 999, "text": "9u"}}
        for headers in ({}, {webhook.SECRET_HEADER: "wrong"}):
            assert (await http.post(webhook.PATH, json=forged, headers=headers)).status == 403
        for body in ("[]", "{}", "{"):
            world.expects_errors = True
            assert (await http.post(webhook.PATH, data=body, headers=secret)).status == 400
        world.telegram.set_webhook({})
        await until(lambda: world.chat.status.cause() is Trouble.ANOTHER_READER)
        world.telegram.set_webhook({"url": f"{world.telegram.access.url}/elsewhere"})
    world.start()
    assert "Logged" in await sam.say("4u")
    assert len(sam.logged()) == 2


async def test_a_lasting_conflict_makes_the_service_unready_with_its_cause(world, sam):
    async with serving(world) as http:
        await sam.say("45g")
        assert await (await http.get("/readyz")).json() == {"database": True, "chat": True, "sender": True}
        world.telegram.set_webhook({"url": f"{world.telegram.access.url}/elsewhere"})
        await until(world.chat.status.cause)
        answer = await http.get("/readyz")
        assert (answer.status, (await answer.json())["causes"]) == (503, {"chat": Trouble.ANOTHER_READER})


async def test_a_revoked_token_ends_nothing_and_is_named(world, sam, monkeypatch, caplog):
    world.expects_errors = True
    monkeypatch.setattr(channel, "PROBE_AFTER_SECONDS", 0.05)
    token = loopback_telegram.TOKEN
    monkeypatch.setattr(loopback_telegram, "TOKEN", "2:new")
    async with serving(world):
        await until(lambda: world.chat.status.cause() is world.sender.status.cause() is Trouble.TOKEN_REFUSED)
        monkeypatch.setattr(loopback_telegram, "TOKEN", token)
        assert "Logged" in await sam.say("45g")
        await until(lambda: world.chat.status.cause() is world.sender.status.cause() is None)
    assert Trouble.TOKEN_REFUSED in caplog.text


async def test_blocking_and_unblocking_are_noticed(sam):
    for blocked in (True, False):
        sam.user.block(blocked)
        assert not (await sam.read()).messages
        assert sam.person.blocked is blocked


async def test_chat_and_sender_keep_to_one_limit_together(world, monkeypatch):
    monkeypatch.setattr(limiter, "MESSAGES_A_SECOND", 10)
    monkeypatch.setattr(loopback_telegram, "MESSAGES_A_SECOND", 15)  # with room for a slow machine's jitter
    world.telegram.limits_rate = True
    phones = [world.patient() for _ in range(10)]
    for phone in phones:
        phone.user.say("/cancel")
        world.change(posts.queue, phone.person.id, Post("alert"), world.clock(), priority=Priority.ALERT)
    async with serving(world):
        await until(lambda: all(len(phone.user.screen) == 2 for phone in phones))
    assert sum(method == "sendMessage" for method, _ in world.telegram.calls) == 20
