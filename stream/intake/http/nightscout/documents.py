"""Reading an upload. An uploader repeats a refused request for ever, so whatever can be read is taken."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo

from core.errors import InputError
from core.events import Event
from core.formats.parsing.limits import check_json_depth
from stream.intake.http.nightscout.ids import id_of
from stream.intake.http.requests import RefusedError

MOST_DOCUMENTS = 200_000  # about as many real ones as fit in the largest request
_C_NOT_A_NUMBER = re.compile(rb'(?<=":)-?(?:nan|inf)\b')  # Juggluco writes its JSON with printf

Reader = Callable[[object, ZoneInfo], list[Event]]


@dataclass
class Upload:
    ids: list[str] = field(default_factory=list)  # one for each document, damaged ones and repeats included
    records: dict[str, list[Event]] = field(default_factory=dict)
    damaged: int = 0


def read_upload(body: bytes, reader: Reader, zone: ZoneInfo) -> Upload:
    upload = Upload()
    for document in _documents(body):
        try:
            events = reader(document, zone)
        except InputError:
            upload.ids.append(id_of(document, []))
            upload.damaged += 1
        else:
            upload.ids.append(id_of(document, events))
            upload.records[upload.ids[-1]] = events
    return upload


def _documents(body: bytes) -> list[object]:
    check_json_depth(body)
    try:
        # Lenient on purpose: a NaN, a raw line break or a stray byte in a note must not cost the whole batch.
        parsed = json.loads(_C_NOT_A_NUMBER.sub(b"null", body).decode("utf-8-sig", errors="replace"), strict=False)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the JSON cannot be read: {error}") from None
    documents = parsed if isinstance(parsed, list) else [parsed]
    if len(documents) > MOST_DOCUMENTS:
        raise RefusedError(413, f"{len(documents)} documents in one request; the limit is {MOST_DOCUMENTS}")
    return documents
