"""Each uploader's sequence, and the shapes of its documents, follow that project's own source."""

import gzip
import json

import pytest
from aiohttp import web
from aiohttp.test_utils import TestClient, TestServer

from core.clock import MINUTE
from core.events import Kind
from core.store import upload_secrets
from glycast.demo.simulation import MONDAY as NOW
from stream.engine.submission import UnavailableError
from stream.intake.http import nightscout
from stream.intake.http.nightscout import api
from stream.intake.http.requests import named_errors
from tests.harness import add_person, make_services
from tests.sources import iso, sha1, stored

UUID = "3f2b8c1e-9d4a-4b7f-bbc8-e20b11c1b9d3"


class Uploader:
    """With `is_behind`, envelopes wait as they do in a broker."""

    def __init__(self, db):
        self.services, self.patient = make_services(db), add_person(db)
        self.envelopes, self.is_behind, self.is_down = [], False, False
        self.secret = self.renew(self.patient)

    def renew(self, patient):
        with self.services.db.write() as connection:
            return upload_secrets.renew(connection, patient.id)

    async def submit(self, envelope):
        if self.is_down:
            raise UnavailableError("the broker is away")
        self.envelopes.append(envelope)
        if not self.is_behind:
            await self.services.intake.submit(envelope)

    async def send(self, method, path, body=None, *, status=200, secret=None, headers=()):
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        headers = {"api-secret": secret or sha1(self.secret), "Content-Type": "application/json", **dict(headers)}
        response = await self.client.request(method, f"/api/v1/{path}", data=data, headers=headers)
        assert response.status == status, await response.text()
        self.headers = response.headers
        return await response.json()

    def values(self, kind=Kind.GLUCOSE):
        return [value for _, value in stored(self.services.db, self.patient, kind)]


@pytest.fixture
async def app(db):
    uploader, application = Uploader(db), web.Application(middlewares=[named_errors])
    application.add_routes(nightscout.routes(db, uploader, uploader.services.clock))
    async with TestClient(TestServer(application)) as uploader.client:
        yield uploader


def entry(minutes_ago, sgv, **more):
    return {"type": "sgv", "date": (NOW - minutes_ago * MINUTE) * 1000, "sgv": sgv, "direction": "Flat", **more}


async def test_xdrip_uploads_edits_and_deletes(app):
    status = await app.send("GET", "status.json")
    assert not status["version"].startswith(("0.6", "0.7", "0.8")) and "gzip" in app.headers["Accept-Encoding"]
    sent = [
        entry(0, 112, device="xDrip-DexcomG5", dateString=iso(NOW + 3600).replace("Z", "+0100"), rssi=100, noise=1),
        {"type": "mbg", "date": NOW * 1000, "mbg": 118.0},
        {"type": "cal", "date": NOW * 1000, "slope": 1000, "intercept": 0, "scale": 1},
    ]
    await app.send("POST", "entries", gzip.compress(json.dumps(sent).encode()), headers={"Content-Encoding": "gzip"})
    await app.send("POST", "devicestatus", {"device": "Pixel", "uploader": {"battery": 80}})
    await app.send("POST", "activity", [{"type": "hr-bpm", "bpm": 70}])
    assert (app.values(), app.values(Kind.FINGERSTICK)) == ([112], [118])

    meal = {"_id": UUID.replace("-", "")[:24], "uuid": UUID, "eventType": "<none>", "created_at": iso(NOW)}
    meal |= {"timestamp": NOW * 1000, "carbs": 45, "insulin": 4.5, "insulinInjections": "[]"}
    await app.send("PUT", "treatments", meal)
    await app.send("PUT", "treatments", {**meal, "carbs": 50})
    assert await app.send("GET", "treatments") == []
    assert (app.values(Kind.CARBS), app.values(Kind.BOLUS)) == ([50], [4.5])

    (found,) = await app.send("GET", f"treatments.json?find[uuid]={UUID}")
    assert len(found["_id"]) == 24
    await app.send("DELETE", f"treatments/{found['_id']}")
    assert app.values(Kind.CARBS) == app.values(Kind.BOLUS) == []


async def test_loop_gets_an_id_for_each_document_and_edits_and_deletes_by_it(app):
    await app.send("GET", "experiments/test", secret=sha1("wrong"), status=401)
    assert await app.send("GET", "experiments/test") == {"status": "ok"}
    readings = [entry(5, 101.0), entry(5, 101.0), {**entry(0, 99.0), "date": NOW * 1000 + 0.75}]
    carbs = {"eventType": "Carb Correction", "created_at": iso(NOW), "carbs": 30, "syncIdentifier": UUID}
    bolus = {"eventType": "Correction Bolus", "created_at": iso(NOW), "insulin": 3, "syncIdentifier": "7b0a11"}
    basal = {"eventType": "Temp Basal", "created_at": iso(NOW), "absolute": 0.0, "duration": 30, "syncIdentifier": "16"}
    override = {"eventType": "Temporary Override", "created_at": iso(NOW), "_id": UUID.upper()}
    for path, sent in [
        ("entries", readings),
        ("devicestatus", [{"loop": {}}, {"loop": {}}]),
        ("profile", [{"defaultProfile": "Default"}]),
        ("treatments", [carbs, bolus, basal, override]),
    ]:
        ids = [item["_id"] for item in await app.send("POST", path, sent)]
        assert [len(each) for each in ids] == [24] * len(sent)
    assert not any(envelope.retract for envelope in app.envelopes)

    await app.send("PUT", "treatments", {**carbs, "_id": ids[0], "carbs": 40})
    await app.send("POST", "treatments", [{**bolus, "insulin": 1.2}])  # stopped part of the way
    await app.send("DELETE", f"treatments/{UUID.upper()}")
    kinds = (Kind.GLUCOSE, Kind.CARBS, Kind.BOLUS, Kind.BASAL_RATE)
    assert list(map(app.values, kinds)) == [[101, 99], [40], [1.2], [0, 0]]
    await app.send("DELETE", f"treatments/{ids[0]}")
    assert app.values(Kind.CARBS) == []


async def test_juggluco_deletes_before_each_put_and_marks_long_acting_insulin(app):
    printed = json.dumps([entry(1, 112, delta=-1.993), entry(0, 115, delta=0)], separators=",:")
    await app.send("POST", "entries", printed.replace('"delta":0', '"delta":-nan').encode())
    for position, fields in [
        (1, {"notes": "Long-Acting", "insulin": 18, "insulinType": "Night"}),
        (2, {"notes": "Rapid-Acting", "insulin": 5, "insulinType": "Fast"}),
        (3, {"notes": "Walk 30"}),
        (2, {"carbs": 60}),  # an id is a place in a list, which another amount may come to fill
    ]:
        name = f"ba0e{position}".ljust(24, "b")
        await app.send("DELETE", f"treatments/{name}")
        common = {"_id": name, "eventType": "<none>", "created_at": iso(NOW), "carbs": None, "insulin": None}
        assert (await app.send("PUT", "treatments", common | fields))["_id"] == name
    kinds = (Kind.GLUCOSE, Kind.LONG_INSULIN, Kind.BOLUS, Kind.CARBS)
    assert list(map(app.values, kinds)) == [[112, 115], [18], [], [60]]


async def test_edits_and_deletions_hold_while_the_store_is_behind(app):
    app.is_behind = True
    meals = [{"created_at": iso(NOW - hours * 3600), "carbs": 20} for hours in (1, 2)]
    kept, gone = await app.send("POST", "treatments", meals)
    await app.send("PUT", "treatments", {**meals[0], **kept, "carbs": 25})
    await app.send("DELETE", f"treatments/{gone['_id']}")
    for envelope in app.envelopes:
        await app.services.intake.submit(envelope)
    assert app.values(Kind.CARBS) == [25]


async def test_a_repeat_retracts_nothing(app):
    meal = {"_id": "a" * 24, "created_at": iso(NOW), "carbs": 20}
    for method in ("POST", "POST", "PUT"):
        await app.send(method, "treatments", meal)
    assert ([envelope.retract for envelope in app.envelopes], app.values(Kind.CARBS)) == ([(), (), ()], [20])


async def test_a_first_sync_goes_in_bounded_envelopes_with_the_newest_first(app):
    app.is_behind = True
    reply = await app.send("POST", "entries", [entry(ago, 100, device="x" * 500) for ago in range(12_000, 0, -1)])
    assert (len(reply), [len(envelope.events) for envelope in app.envelopes]) == (12_000, [5000, 5000, 2000])
    assert app.envelopes[0].events[-1].time == NOW - MINUTE


async def test_a_damaged_document_costs_only_itself(app, caplog):
    damaged = [entry(9, "many"), entry(8, 5.5), entry(7, float("nan")), entry(6, 10**400), {"sgv": 100}, None, [], 7]
    body = json.dumps([*damaged, entry(5, 5), entry(0, 39, device="@")]).encode().replace(b"@", b"\xff\n")
    assert len(await app.send("POST", "entries.json", body)) == 10
    meal = {"_id": "a" * 24, "created_at": iso(NOW), "carbs": 20}
    await app.send("PUT", "treatments/", meal)
    await app.send("PUT", "treatments", {**meal, "carbs": "some"})
    assert (app.values(), app.values(Kind.CARBS)) == ([39], [20])
    assert "skipped 8 damaged" in caplog.text and "many" not in caplog.text


async def test_the_secret_alone_names_the_patient_and_reads_nothing(app):
    ana = add_person(app.services.db, "Ana")
    hers, meal = app.renew(ana), {"_id": "a" * 24, "created_at": iso(NOW), "carbs": 20}
    await app.send("PUT", "treatments", meal)
    await app.send("POST", "entries", entry(0, 200), secret=sha1(hers).upper())
    for path in (f"treatments/{meal['_id']}", "treatments/*"):
        await app.send("DELETE", path, secret=hers)
    assert (app.values(), app.values(Kind.CARBS), stored(app.services.db, ana)) == ([], [20], [(NOW, 200)])
    for path in ("entries.json", "entries/sgv.json?count=9", "treatments.json", "profile"):
        assert await app.send("GET", path, secret=hers) == []


async def test_a_replaced_secret_stops_working(app):
    assert (await app.send("GET", "verifyauth"))["message"]["message"] == "OK"
    app.renew(app.patient)
    assert (await app.send("GET", "verifyauth"))["message"]["message"] == "UNAUTHORIZED"
    for method, path in [("POST", "entries"), ("PUT", "treatments"), ("DELETE", "treatments/1"), ("POST", "profile")]:
        await app.send(method, path, entry(0, 100), status=401)
    assert app.envelopes == []


async def test_what_cannot_be_taken_is_refused_with_its_cause(app, monkeypatch):
    async def cause(body, status, **headers):
        return (await app.send("POST", "entries", body, status=status, headers=headers))["message"]

    assert "JSON cannot be read" in await cause(b"[{", 400)
    assert "nested" in await cause(b"[" * 1000, 400)
    app.is_down = True
    assert "send again" in await cause(entry(0, 100), 503)
    monkeypatch.setattr(api, "MAX_REQUEST_BYTES", 1_000_000)
    assert "larger than 1 MB" in await cause(gzip.compress(b" " * 2_000_000), 413, **{"Content-Encoding": "gzip"})
