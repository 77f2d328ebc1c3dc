"""The `_id` of a document, worked out from the document alone: when the reply goes out, it may not be stored yet."""

import hashlib
import re
from collections.abc import Sequence

from core.events import Event

ID_LENGTH = 24  # MongoDB's, on which xDrip+ insists
_OBJECT_ID = re.compile(f"[0-9a-fA-F]{{{ID_LENGTH}}}")
_NAMING_FIELDS = ("_id", "identifier", "syncIdentifier")


def id_named(name: str) -> str:
    """The same for a name and for the id that it gives, so an uploader may go on using either."""
    if _OBJECT_ID.fullmatch(name):
        return name.lower()
    return hashlib.sha256(name.encode(errors="replace")).hexdigest()[:ID_LENGTH]


def id_of_uuid(uuid: str) -> str:
    """The id under which xDrip+ puts the treatment that has this uuid."""
    if len(uuid) < ID_LENGTH:
        return hashlib.md5(uuid.encode(errors="replace"), usedforsecurity=False).hexdigest()[:ID_LENGTH]
    return id_named(uuid if len(uuid) == ID_LENGTH else uuid.replace("-", "")[:ID_LENGTH])


def own_id(document: object) -> str | None:
    """The id of a document that names itself."""
    fields = document if isinstance(document, dict) else {}
    for field in _NAMING_FIELDS:
        if isinstance(name := fields.get(field), str) and name:
            return id_named(name)
    uuid = fields.get("uuid")
    return id_of_uuid(uuid) if isinstance(uuid, str) and uuid else None


def id_of(document: object, events: Sequence[Event]) -> str:
    """A document that has no name is known by when it happened and what kinds of thing it holds."""
    starts = {event.kind: min(each.time for each in events if each.kind is event.kind) for event in events}
    return own_id(document) or id_named(" ".join(f"{kind}@{time}" for kind, time in starts.items()))
