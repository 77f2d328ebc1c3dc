"""Writing the event file: CSV with the header `time,kind,value`. `core.formats` reads it."""

from collections.abc import Iterable, Iterator
from zoneinfo import ZoneInfo

from core.clock import local
from core.events import Event

HEADER = "time,kind,value"


def event_lines(events: Iterable[Event], zone: ZoneInfo) -> Iterator[str]:
    """Times carry their offset, so that the repeated autumn hour reads back as it was."""
    yield HEADER + "\n"
    for event in events:
        value = "" if event.value is None else f"{event.value:.10g}"
        yield f"{local(event.time, zone).isoformat()},{event.kind},{value}\n"
