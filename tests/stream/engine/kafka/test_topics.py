import asyncio
from types import SimpleNamespace
from unittest.mock import AsyncMock

from aiokafka.errors import TopicAlreadyExistsError, TopicAuthorizationFailedError

from stream.engine.kafka import topics
from tests.processes import eventually


async def test_a_refusal_to_create_a_topic_is_named(monkeypatch, caplog):
    errors = [
        (topics.DEAD_LETTERS, TopicAlreadyExistsError.errno),
        (topics.EVENTS, TopicAuthorizationFailedError.errno),
    ]
    admin = AsyncMock()
    admin.list_topics.return_value, admin.describe_cluster.return_value = [], {"brokers": [1]}
    admin.create_topics.return_value = SimpleNamespace(topic_errors=errors)
    monkeypatch.setattr(topics, "AIOKafkaAdminClient", lambda **_: admin)
    waiting = asyncio.create_task(topics.await_topics([]))
    await eventually(lambda: caplog.text)
    waiting.cancel()
    assert "refuses to create the topic glycast.events: TopicAuthorizationFailedError" in caplog.text
