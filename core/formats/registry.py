"""The readers of every supported format, in the order in which they are tried.

The first reader that recognises its input wins, so a stricter one stands above a looser one.
"""

from core.formats.parsed import Format
from core.formats.parsing.documents import DocumentReader
from core.formats.parsing.table import TableReader
from core.formats.vendors import carelink, dexcom, libre, nightscout, spreadsheet, tidepool, xdrip

TABLE_READERS: tuple[TableReader, ...] = (
    carelink.layout,
    dexcom.layout,
    libre.layout,
    xdrip.layout,
    # These two stay last, because they would also accept most vendors' headers.
    spreadsheet.long_layout,
    spreadsheet.wide_layout,
)

DOCUMENT_READERS: tuple[DocumentReader, ...] = (
    DocumentReader(Format.NIGHTSCOUT, nightscout.is_treatment, nightscout.treatment_events),
    DocumentReader(Format.NIGHTSCOUT, nightscout.is_entry, nightscout.entry_events),
    DocumentReader(Format.TIDEPOOL, tidepool.is_datum, tidepool.datum_events),
    # This one stays last, because it accepts any document with a `carbs` or an `insulin` field.
    DocumentReader(Format.NIGHTSCOUT, nightscout.has_carbs_or_insulin, nightscout.treatment_events),
)
