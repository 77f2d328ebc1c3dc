"""Random adds, edits and deletes, in each app's manner, leave exactly the entries that the phone has."""

import random
from dataclasses import dataclass, replace
from itertools import count

import pytest

from core.clock import DAY, HOUR, MINUTE
from core.events import Event, Kind
from core.store import events
from glycast.demo.simulation import MONDAY as NOW
from stream.intake.http.nightscout.times import iso

FIELDS = {Kind.CARBS: "carbs", Kind.BOLUS: "insulin"}
STEPS = 25


@dataclass(frozen=True)
class Logged:
    name: str
    time: int
    kind: Kind
    amount: float

    @property
    def event(self):
        return Event(self.time, self.kind, self.amount)

    @property
    def created_at(self):
        return iso(self.time * 1000 + 250)

    @property
    def document(self):
        event_type = "Carb Correction" if self.kind is Kind.CARBS else "Bolus"
        return {"eventType": event_type, "created_at": self.created_at, FIELDS[self.kind]: self.amount}


class Phone:
    """`sync` uploads the step from one log to the next."""

    allows_same_time = True

    def __init__(self, app):
        self.send = app.send

    async def sync(self, before, after):
        for gone in sorted(set(before) - set(after), key=before.index):
            await self.delete(gone)
        for new in sorted(set(after) - set(before), key=after.index):
            await self.add(new)


class Juggluco(Phone):
    @staticmethod
    def id_at(position):
        return f"ba0e{position:04}".ljust(24, "b")

    async def sync(self, before, after):
        first = next((n for n, pair in enumerate(zip(before, after, strict=False)) if pair[0] != pair[1]), None)
        for position in range(min(len(before), len(after)) if first is None else first, max(len(before), len(after))):
            await self.send("DELETE", f"treatments/{self.id_at(position)}")
            if position < len(after):
                document = {**after[position].document, "_id": self.id_at(position), "eventType": "<none>"}
                await self.send("PUT", "treatments", document)


class Trio(Phone):
    allows_same_time = False

    async def add(self, entry):
        await self.send("POST", "treatments.json", [{**entry.document, "id": entry.name, "enteredBy": "Trio"}])

    async def delete(self, entry):
        await self.send("DELETE", f"treatments.json?find[id][$eq]={entry.name}")


class Iaps(Phone):
    allows_same_time = False

    async def add(self, entry):
        own = {"creation_date": self.entered_at(entry)} if entry.kind is Kind.CARBS else {"bolus": {"amount": 1}}
        await self.send("POST", "treatments.json", [{**entry.document, **own, "enteredBy": "iAPS"}])

    async def delete(self, entry):
        query = f"find[bolus][$exists]=true&find[created_at][$eq]={entry.created_at}"
        if entry.kind is Kind.CARBS:
            query = f"find[carbs][$exists]=true&find[creation_date][$eq]={self.entered_at(entry)}"
        await self.send("DELETE", f"treatments.json?{query}")

    @staticmethod
    def entered_at(entry):
        return iso(NOW * 1000 + int(entry.name))


class Xdrip4ios(Phone):
    def __init__(self, app):
        super().__init__(app)
        self.ids = {}

    async def sync(self, before, after):
        for name in {each.name for each in before} - {each.name for each in after}:
            await self.send("DELETE", f"treatments/{self.ids.pop(name)}")
        for entry in set(after) - set(before):
            document = {**entry.document, "enteredBy": "xDrip4iOS"}
            if entry.name in self.ids:
                await self.send("PUT", "treatments", {**document, "_id": self.ids[entry.name]})
            else:
                (echo,) = await self.send("POST", "treatments", [document])
                assert echo.items() >= document.items()
                self.ids[entry.name] = echo["_id"]
        path = f"treatments?find[created_at][$gte]={iso((NOW - DAY) * 1000)}"
        listed = await self.send("GET", path, headers={"User-Agent": "xdrip/1 CFNetwork/1"})
        on_phone = {self.ids[each.name]: each.document for each in after}
        assert {each["_id"] for each in listed} == on_phone.keys()
        assert all(each.items() >= on_phone[each["_id"]].items() for each in listed)


def changed(log, chance, names, phone):
    """Few times and amounts, so that entries often take one another's place."""
    time, amount = NOW - chance.randrange(6) * HOUR - MINUTE, chance.choice([2.0, 3.5, 9.0])
    new, others = Logged(str(next(names)), time, chance.choice(list(FIELDS)), amount), list(log)
    action = chance.choice(["add", "add", "edit", "delete"]) if log else "add"
    if action != "add":
        old = others.pop(chance.randrange(len(log)))
        new = replace(old, **chance.choice([{"time": time}, {"amount": amount}]))
    clashes = [each for each in others if (each.time, each.kind) == (new.time, new.kind)]
    if action == "delete":
        return others
    if any(each.amount == new.amount or not phone.allows_same_time for each in clashes):
        return log
    return sorted([*others, new], key=lambda each: each.time)


def stored_events(app):
    with app.services.db.read() as connection:
        return events.between(connection, app.patient.id)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("manner", [Juggluco, Trio, Iaps, Xdrip4ios])
async def test_the_store_ends_with_the_entries_of_the_phone(app, manner, seed):
    chance, names, phone, log = random.Random(seed), count(1), manner(app), []
    app.services.clock.now = NOW - 2 * DAY
    await app.send("POST", "treatments", {"eventType": "Note"})
    app.services.clock.now, app.is_behind = NOW, bool(seed % 2)
    if manner is Juggluco:  # begins with what release 0.1.0 stored
        log = [Logged(str(next(names)), NOW - hours * HOUR - MINUTE, Kind.BOLUS, 2.0) for hours in (5, 3, 1)]
        rows = [events.Row(app.patient.id, each.event, "uploader", phone.id_at(n)) for n, each in enumerate(log)]
        with app.services.db.write() as connection:
            events.add(connection, rows)
    for step in range(STEPS):
        before, log = log, changed(log, chance, names, phone)
        await phone.sync(before, log)
        if app.is_behind and step < STEPS - 1 and chance.random() < 0.8:
            continue
        if app.is_behind:
            app.catch_up()
        found = stored_events(app)
        assert (set(found), len(found)) == ({each.event for each in log}, len(log))


async def test_an_entry_under_two_ids_is_one_dose_until_both_are_gone(app):
    dose = Logged("1", NOW, Kind.BOLUS, 6.0)
    for position in (0, 1):
        await app.send("PUT", "treatments", {**dose.document, "_id": Juggluco.id_at(position)})
    for position, left in [(0, [dose.event]), (1, [])]:
        assert stored_events(app) == [dose.event]
        await app.send("DELETE", f"treatments/{Juggluco.id_at(position)}")
        assert stored_events(app) == left


async def test_a_request_that_is_overtaken_by_another_sets_the_store_right(app, monkeypatch):
    submit = app.submit

    async def overtaken(envelope):
        monkeypatch.setattr(app, "submit", submit)
        await app.send("DELETE", f"treatments/{'a' * 24}")
        await submit(envelope)

    monkeypatch.setattr(app, "submit", overtaken)
    await app.send("PUT", "treatments", {**Logged("1", NOW, Kind.BOLUS, 6.0).document, "_id": "a" * 24})
    assert stored_events(app) == []
