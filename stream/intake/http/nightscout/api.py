"""The uploader routes. A secret can only write: no reply holds anything that is stored."""

import asyncio
import logging
from collections.abc import Collection, Sequence

from aiohttp import web
from aiohttp.typedefs import Handler

from core.clock import UTC_ZONE, Clock, local
from core.formats.parsing.limits import MAX_REQUEST_BYTES
from core.formats.vendors.nightscout import entry_events, treatment_events
from core.store import people, refs, upload_secrets
from core.store.database import Database
from core.store.people import Person
from stream.engine.envelope import Entry
from stream.engine.submission import Intake
from stream.intake import revisions
from stream.intake.http.nightscout.documents import Reader, Upload, read_upload
from stream.intake.http.nightscout.ids import id_named, id_of_uuid
from stream.intake.http.requests import RateLimit, RefusedError, read_body

log = logging.getLogger(__name__)

UPLOADER_SOURCE = "uploader"
NIGHTSCOUT_VERSION = "15.0.7"  # the release whose behaviour this follows; uploaders choose theirs by it
UPLOADER_BURST_REQUESTS = 5000  # a first sync puts every treatment in a request of its own
_NOT_KEPT = "{collection:devicestatus|profile|activity|food}"
_ENDING = r"{ending:(?:\.json)?/?}"


def routes(db: Database, intake: Intake, clock: Clock) -> list[web.RouteDef]:
    api = _Api(db, intake, clock)
    table: list[tuple[str, str, Handler]] = [
        ("GET", "status", api.status),
        ("GET", "verifyauth", api.verify),
        ("GET", "experiments/test", api.test),
        ("POST", "entries", api.add_entries),
        ("GET", "entries{which:(?:/sgv|/mbg|/current)?}", api.find_nothing),
        ("POST", "treatments", api.add_treatments),
        ("PUT", "treatments", api.add_treatments),
        ("GET", "treatments", api.find_treatment),
        ("DELETE", "treatments/{id:[^/]+?}", api.delete_treatment),
        ("POST", _NOT_KEPT, api.discard),
        ("PUT", _NOT_KEPT, api.discard),
        ("GET", _NOT_KEPT, api.find_nothing),
    ]
    return [web.route(method, f"/api/v1/{path}{_ENDING}", handler) for method, path, handler in table]


class _Api:
    def __init__(self, db: Database, intake: Intake, clock: Clock) -> None:
        self._db, self._intake, self._clock = db, intake, clock
        self._rate = RateLimit(UPLOADER_BURST_REQUESTS)

    async def status(self, _request: web.Request) -> web.Response:
        now = self._clock()
        return web.json_response(
            {
                "status": "ok",
                "name": "Glycast",
                "version": NIGHTSCOUT_VERSION,
                "serverTime": f"{local(now, UTC_ZONE):%Y-%m-%dT%H:%M:%S}.000Z",
                "serverTimeEpoch": now * 1000,
                "apiEnabled": True,
                "careportalEnabled": True,
                "settings": {"units": "mg/dl"},
                "authorized": None,
            },
            headers={"Accept-Encoding": "gzip"},  # xDrip+ starts to compress once it has seen this
        )

    async def verify(self, request: web.Request) -> web.Response:
        known = await self._caller(request) is not None
        verdict = {
            "canRead": known,
            "canWrite": known,
            "isAdmin": known,
            "message": "OK" if known else "UNAUTHORIZED",
            "rolefound": "NOTFOUND",
            "permissions": "ROLE" if known else "DEFAULT",
        }
        return web.json_response({"status": 200, "message": verdict})

    async def test(self, request: web.Request) -> web.Response:
        await self._patient(request)
        return web.json_response({"status": "ok"})

    async def add_entries(self, request: web.Request) -> web.Response:
        patient, upload = await self._upload(request, entry_events)
        await self._submit(patient, [Entry.of(event) for events in upload.records.values() for event in events])
        return _receipt(request, upload)

    async def add_treatments(self, request: web.Request) -> web.Response:
        patient, upload = await self._upload(request, treatment_events)
        replaced = await asyncio.to_thread(self._replaced, patient, upload.records, request.method == "PUT")
        await self._submit(patient, revisions.entries_of(upload.records), replaced)
        return _receipt(request, upload)

    async def find_treatment(self, request: web.Request) -> web.Response:
        """xDrip+ asks for a treatment's id before it deletes it."""
        await self._patient(request)
        uuid = request.query.get("find[uuid]")
        return web.json_response([{"_id": id_of_uuid(uuid), "uuid": uuid}] if uuid else [])

    async def delete_treatment(self, request: web.Request) -> web.Response:
        await self._submit(await self._patient(request), [], [id_named(request.match_info["id"])])
        return web.json_response({"acknowledged": True})

    async def discard(self, request: web.Request) -> web.Response:
        _, upload = await self._upload(request, lambda _document, _zone: [])
        return _receipt(request, upload)

    async def find_nothing(self, request: web.Request) -> web.Response:
        await self._patient(request)
        return web.json_response([])

    async def _upload(self, request: web.Request, reader: Reader) -> tuple[Person, Upload]:
        patient = await self._patient(request)
        body = await read_body(request, MAX_REQUEST_BYTES)
        upload = await asyncio.to_thread(read_upload, body, reader, patient.preferences.zone)
        if upload.damaged:
            log.warning("patient %d: skipped %d damaged documents of an upload", patient.id, upload.damaged)
        return patient, upload

    def _replaced(self, patient: Person, records: revisions.Records, is_put: bool) -> set[str]:
        with self._db.read() as connection:
            if not is_put:
                return revisions.edited(connection, patient.id, UPLOADER_SOURCE, records)
            # What a PUT replaces may still be on its way to the store, so only an exact repeat retracts nothing.
            stored = refs.stored_under(connection, patient.id, UPLOADER_SOURCE, records)
            return {ref for ref, events in records.items() if stored.get(ref) != set(events)}

    async def _submit(self, patient: Person, entries: Sequence[Entry], retract: Collection[str] = ()) -> None:
        for envelope in revisions.envelopes(patient.id, UPLOADER_SOURCE, self._clock(), entries, retract):
            await self._intake.submit(envelope)

    async def _patient(self, request: web.Request) -> Person:
        patient = await self._caller(request)
        if patient is None:
            raise RefusedError(401, "Unauthorized: the API secret is missing, wrong, or was replaced by a newer one")
        return patient

    async def _caller(self, request: web.Request) -> Person | None:
        presented = request.headers.get("api-secret") or request.query.get("secret") or request.query.get("token")
        patient = await asyncio.to_thread(self._owner, presented.strip()) if presented else None
        self._rate.spend(patient.id if patient else request.remote)
        return patient

    def _owner(self, presented: str) -> Person | None:
        with self._db.read() as connection:
            patient_id = upload_secrets.owner(connection, presented)
            return None if patient_id is None else people.by_id(connection, patient_id)


def _receipt(request: web.Request, upload: Upload) -> web.Response:
    """Loop takes a POST for failed unless the reply has an item for each document."""
    items = [{"_id": each} for each in upload.ids]
    return web.json_response(items[0] if request.method == "PUT" and len(items) == 1 else items)
