"""A worker's timers: those of its own partitions' patients, and never ahead of their readings."""

import asyncio
import logging
import time
from collections import defaultdict
from collections.abc import Callable, Collection
from contextlib import suppress

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient

from core.clock import Clock
from core.failures import redacted_traceback
from stream.engine import metrics
from stream.engine.kafka.topics import BROKER_FAILURES, EVENTS, GROUP, await_topics, partition_of
from stream.engine.kafka.watermarks import Offsets, Watermarks
from stream.engine.transaction import Engine

log = logging.getLogger(__name__)

TICK_SECONDS = 0.5
ANSWER_SECONDS = 5
BATCH = 200


class Timers:
    def __init__(
        self, engine: Engine, brokers: list[str], clock: Clock, owned: Callable[[], Collection[int] | None]
    ) -> None:
        """`owned` gives the worker's partitions, or None while it is not in the group."""
        self._engine, self._brokers, self._clock, self._owned = engine, brokers, clock, owned
        self._watermarks = Watermarks(time.monotonic())
        self.hears_broker = False

    async def run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._watch())
            tasks.create_task(self._tick())

    async def _tick(self) -> None:
        while True:
            await asyncio.sleep(TICK_SECONDS)
            try:
                await self._run_due()
            except Exception as error:
                log.error("timers did not run: %s", redacted_traceback(error))
                # A backlog that stands still because the database does is about to move again.
                self._watermarks = Watermarks(time.monotonic())

    async def _run_due(self) -> None:
        now = self._clock()
        due = await asyncio.to_thread(self._engine.due, now)
        for until, patients in self._by_horizon(due, now).items():
            if until < now:
                patients &= set(await asyncio.to_thread(self._engine.due, until))
            waking = sorted(patients)
            for start in range(0, len(waking), BATCH):
                await asyncio.to_thread(self._engine.apply, [], until, waking[start : start + BATCH])

    def _by_horizon(self, due: list[int], now: int) -> dict[int, set[int]]:
        owned, moment = self._owned(), time.monotonic()
        if self._watermarks.is_cut_off(owned, moment):
            return {now: set(due)}
        horizons, grouped = self._watermarks.until(owned or (), now, moment), defaultdict(set)
        for patient_id in due if horizons else ():
            if until := horizons.get(partition_of(patient_id, self._watermarks.partition_count)):
                grouped[until].add(patient_id)
        return grouped

    async def _watch(self) -> None:
        """Ask the broker itself how far the group has come: Faust knows only of what it has fetched."""
        while True:
            await await_topics(self._brokers)  # a broker may otherwise make the topic, with its own defaults
            admin = AIOKafkaAdminClient(bootstrap_servers=self._brokers)
            onlooker = AIOKafkaConsumer(bootstrap_servers=self._brokers)
            try:
                async with asyncio.timeout(ANSWER_SECONDS):
                    await admin.start()
                    await onlooker.start()
                while True:
                    now = self._clock()
                    async with asyncio.timeout(ANSWER_SECONDS):
                        self._note(await _offsets(admin, onlooker), now)
                    await asyncio.sleep(TICK_SECONDS)
            except BROKER_FAILURES as error:
                if self.hears_broker:
                    log.warning("the broker does not answer: %s", type(error).__name__)
                self.hears_broker = False
            finally:
                # aiokafka lets its own cancellation out of a consumer that is stopped before it has fetched.
                with suppress(TimeoutError):
                    closing = asyncio.gather(admin.close(), onlooker.stop(), return_exceptions=True)
                    await asyncio.wait_for(closing, ANSWER_SECONDS)
            await asyncio.sleep(TICK_SECONDS)

    def _note(self, offsets: dict[int, Offsets], now: int) -> None:
        self.hears_broker = True
        self._watermarks.note(offsets, now, time.monotonic())
        metrics.KAFKA_LAG.set(sum(max(end - applied, 0) for applied, end in offsets.values()))


async def _offsets(admin: AIOKafkaAdminClient, onlooker: AIOKafkaConsumer) -> dict[int, Offsets]:
    (topic,) = await admin.describe_topics([EVENTS])
    partitions = [TopicPartition(EVENTS, each["partition"]) for each in topic["partitions"]]
    if not partitions:
        return {}
    ends = await onlooker.end_offsets(partitions)
    committed = await admin.list_consumer_group_offsets(GROUP, partitions=partitions)
    applied = {each: committed[each].offset if each in committed else 0 for each in partitions}
    if behind := [each for each in partitions if applied[each] < ends[each]]:
        for each, first in (await onlooker.beginning_offsets(behind)).items():  # older messages have expired
            applied[each] = max(applied[each], first)
    return {each.partition: Offsets(max(applied[each], 0), ends[each]) for each in partitions}
