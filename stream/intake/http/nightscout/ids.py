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


def id_of(document: object, events: Sequence[Event]) -> str:
    """A document that has no name is known by when it happened and what kinds of thing it holds."""
    fields = document if isinstance(document, dict) else {}
    for field in _NAMING_FIELDS:
        if isinstance(name := fields.get(field), str) and name:
            return id_named(name)
    if isinstance(uuid := fields.get("uuid"), str) and uuid:
        return id_of_uuid(uuid)
    return id_named(" ".join(f"{event.kind}@{event.time}" for event in events))
