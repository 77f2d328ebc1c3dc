"""The loopback Bot API keeps the real server's rules for taking updates."""

import asyncio

import pytest

from glycast.demo.loopback_telegram import LoopbackTelegram, RefusalError


@pytest.fixture
async def telegram():
    async with LoopbackTelegram(limits_rate=True) as running:
        yield running


async def test_a_repeated_offset_gets_one_update_and_a_higher_one_confirms(telegram):
    updates = [telegram.user().say(text) for text in "abc"]
    assert await telegram.call("getUpdates", {}) == updates
    assert await telegram.call("getUpdates", {}) == updates[:1]
    assert await telegram.call("getUpdates", {"offset": updates[1]["update_id"]}) == updates[1:] == telegram.updates


async def test_a_second_poll_ends_the_first_and_only_wanted_types_come(telegram):
    asked = {"timeout": 30, "allowed_updates": ["message"]}
    first, second = (asyncio.create_task(telegram.call("getUpdates", asked)) for _ in range(2))
    with pytest.raises(RefusalError) as refusal:
        await first
    sam = telegram.user()
    sam.react("👍")
    assert (refusal.value.status, [sam.say("a")]) == (409, await second)


async def test_a_flood_and_a_blocked_chat_are_refused(telegram):
    sam = telegram.user()
    for status in (429, 403):
        with pytest.raises(RefusalError) as refusal:
            for _ in range(100):
                await telegram.call("sendMessage", {"chat_id": sam.chat_id, "text": "a"})
        assert refusal.value.status == status
        sam.block()
