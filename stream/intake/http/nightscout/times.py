"""Times as Nightscout writes them. Apps tell their records apart by the millisecond."""

import re
from datetime import UTC, datetime, timedelta

_EPOCH = datetime.fromtimestamp(0, UTC)
_MILLISECOND = timedelta(milliseconds=1)
_UNESCAPED_PLUS = re.compile(r"(?<=:\d\d) (?=\d\d:?\d\d$)|(?<=\.\d{3}) (?=\d\d:?\d\d$)")


def iso(milliseconds: int) -> str:
    return (_EPOCH + milliseconds * _MILLISECOND).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def milliseconds_in(value: object) -> int | None:
    """Of Unix milliseconds or ISO 8601 text, which is in UTC unless it says otherwise. None for anything else."""
    text = _UNESCAPED_PLUS.sub("+", str(value).strip())
    if re.fullmatch(r"\d{4}(-\d\d)?", text):  # a year or a month, as a bound
        text = (text + "-01-01")[:10]
    try:
        if re.fullmatch(r"[\d.eE+]+", text):
            return int(float(text))
        moment = datetime.fromisoformat(text)
        return (moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH) // _MILLISECOND
    except (ValueError, OverflowError):
        return None
