"""Refuses a vendor's table that its own reader does not know, so that it is not read by guessing at its columns."""

from core.formats.parsed import Format
from core.formats.parsing.table import Header, unknown_layout

_OWN_HEADINGS = {
    Format.CARELINK: r"^bwz |^bolus volume selected",
    Format.LIBREVIEW: r"^non numeric (rapid|long) acting",
    Format.TANDEM: r"^bolex|^bolus ?delivery ?method",
    Format.TIDEPOOL: r"^tidepool (data|wizard) type",
    Format.GLOOKO: r"^(extended delivery|verzogerte abgabe)",
    Format.MYSUGR: r"^insulin injection units",
}


def refuse(header: Header) -> None:
    for format, pattern in _OWN_HEADINGS.items():
        if header.columns(pattern):
            raise unknown_layout(format)
