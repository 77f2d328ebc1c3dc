import logging

import pytest

from bot.telegram import client, limiter
from tests.chat import running_chat


@pytest.fixture
async def world(db, monkeypatch, caplog):
    monkeypatch.setattr(limiter, "MESSAGES_A_SECOND", 10_000)
    monkeypatch.setattr(client, "BURST_IN_A_CHAT", 10_000)
    monkeypatch.setattr(client, "FIRST_WAIT_SECONDS", 0.01)
    async with running_chat(db) as running:
        running.expects_errors = False
        yield running
    errors = [record.getMessage() for record in caplog.get_records("call") if record.levelno >= logging.ERROR]
    assert running.expects_errors or not errors


@pytest.fixture
def sam(world):
    return world.patient("Sam")
