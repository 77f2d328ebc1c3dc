import asyncio
import logging

import pytest

from bot.telegram import client, limiter
from core.store import chat_updates
from tests.chat import World, running_chat


@pytest.fixture
async def world(db, monkeypatch, caplog):
    monkeypatch.setattr(limiter, "MESSAGES_A_SECOND", 10_000)
    monkeypatch.setattr(client, "BURST_IN_A_CHAT", 10_000)
    monkeypatch.setattr(client, "FIRST_WAIT_SECONDS", 0.01)
    settle = World.settle

    async def settle_once_handled(self):
        async with asyncio.timeout(120):
            while (self.telegram.updates or self.query(chat_updates.has_unhandled)) and not self.running.done():
                await asyncio.sleep(0.01)
            if handlers := [task for task in asyncio.all_tasks() if "process_concurrent_update" in task.get_name()]:
                await asyncio.wait(handlers)  # /delete removes its own stored update before it has answered
        await settle(self)

    monkeypatch.setattr(World, "settle", settle_once_handled)
    async with running_chat(db) as running:
        running.expects_errors = False
        yield running
    errors = [record.getMessage() for record in caplog.get_records("call") if record.levelno >= logging.ERROR]
    assert running.expects_errors or not errors


@pytest.fixture
def sam(world):
    return world.patient("Sam")
