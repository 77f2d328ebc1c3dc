"""Stand-ins and shortcuts that many tests share."""

import asyncio
from functools import cache

from bot.services import Services
from core.preferences import Preferences
from core.store import people
from glycast.demo.simulation import MONDAY
from glycast.runtime import population
from stream.engine.transaction import Engine
from stream.jobs.pool import WorkerContext


class Clock:
    def __init__(self, now=MONDAY):
        self.now = now

    def __call__(self):
        return self.now


class InThread:
    """Background work without the cost of starting a process."""

    def __init__(self, context):
        self.context = context

    async def run(self, work, *args, **kwargs):
        return await asyncio.to_thread(work, self.context, *args, **kwargs)


class Direct:
    """An intake that applies each envelope at once."""

    def __init__(self, engine, clock):
        self.engine, self.clock = engine, clock

    async def submit(self, envelope):
        await asyncio.to_thread(self.engine.apply, [envelope], self.clock())


@cache
def shipped():
    return population.load()


def make_services(db, clock=None, public_url="http://127.0.0.1:1", open_signup=True):
    clock = clock or Clock()
    engine = Engine(db, shipped())
    return Services(
        db, engine, Direct(engine, clock), InThread(WorkerContext(db, shipped())), clock, public_url, open_signup
    )


def add_person(db, name="Sam", chat_id=None, now=MONDAY, **preferences):
    with db.write() as connection:
        return people.add(connection, name, chat_id, Preferences(**preferences), now)
