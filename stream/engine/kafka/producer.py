"""Producing to Kafka: the intake of a service whose engine runs in workers."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress

from aiokafka import AIOKafkaProducer

from stream.engine import self_test
from stream.engine.envelope import Envelope
from stream.engine.kafka import messages, topics
from stream.engine.kafka.security import UNSECURED, Security
from stream.engine.kafka.topics import BROKER_FAILURES, REQUEST_SECONDS
from stream.engine.submission import UnavailableError

NO_BROKER = "the broker is not available"
PRODUCER_STOP_SECONDS = 2


class Producer:
    """A Kafka producer. It need not be idempotent, since the engine drops copies."""

    def __init__(self, brokers: list[str], security: Security = UNSECURED) -> None:
        self._brokers, self._security = brokers, security
        self._kafka: AIOKafkaProducer | None = None

    async def run(self) -> None:
        """Connect as soon as there is a broker. From then on aiokafka reconnects by itself."""
        while True:
            await topics.await_topics(self._brokers, self._security)
            kafka = AIOKafkaProducer(
                bootstrap_servers=self._brokers,
                acks="all",
                request_timeout_ms=1000 * REQUEST_SECONDS,
                **self._security.options,
            )
            try:
                await kafka.start()
                self._kafka = kafka
                await asyncio.Future()
            except BROKER_FAILURES:
                await asyncio.sleep(topics.RETRY_SECONDS)
            finally:
                self._kafka = None
                with suppress(*BROKER_FAILURES):
                    await asyncio.wait_for(kafka.stop(), PRODUCER_STOP_SECONDS)

    async def submit(self, envelope: Envelope) -> None:
        value = messages.encode(envelope)
        if len(value) > messages.LARGEST_BYTES:
            raise UnavailableError("too much at once for one message; send it in smaller parts")
        await self.send(topics.EVENTS, topics.key_of(envelope.patient), value)

    async def submit_self_test(self, name: str, now: int) -> list[str]:
        """One to each partition, so that a single stuck worker fails the test."""
        if self._kafka is None:
            raise UnavailableError(NO_BROKER)
        try:
            partitions = await asyncio.wait_for(self._kafka.partitions_for(topics.EVENTS), REQUEST_SECONDS)
        except BROKER_FAILURES:
            raise UnavailableError(NO_BROKER) from None
        envelopes = {number: self_test.envelope_for(f"{name}:{number}", now) for number in partitions}
        for number, envelope in envelopes.items():
            await self.send(topics.EVENTS, topics.key_of(envelope.patient), messages.encode(envelope), partition=number)
        return [envelope.source for envelope in envelopes.values()]

    async def send(
        self,
        topic: str,
        key: bytes | None,
        value: bytes,
        headers: Sequence[tuple[str, bytes]] = (),
        partition: int | None = None,
    ) -> None:
        """Return once every replica in sync has it, or raise UnavailableError."""
        if self._kafka is None:
            raise UnavailableError(NO_BROKER)
        try:
            async with asyncio.timeout(REQUEST_SECONDS):
                await self._kafka.send_and_wait(topic, value, key, partition, headers=list(headers))
        except BROKER_FAILURES:
            raise UnavailableError(NO_BROKER) from None

    async def is_ready(self) -> bool:
        try:
            return self._kafka is not None and topics.EVENTS in (await self._kafka.client.fetch_all_metadata()).topics()
        except BROKER_FAILURES:
            return False
