"""The readers of every supported format, in the order in which they are tried.

The first reader that recognises its input wins, so a stricter one stands above a looser one.
"""

from core.formats.parsed import Format
from core.formats.parsing.builder import ImportBuilder
from core.formats.parsing.documents import Document, DocumentReader
from core.formats.parsing.table import TableReader
from core.formats.vendors import (
    carelink,
    contour,
    dexcom,
    glooko,
    juggluco,
    libre,
    mylife,
    mysugr,
    nightscout,
    spreadsheet,
    tandem,
    tidepool,
    unknown_layout,
    xdrip,
)

TABLE_READERS: tuple[TableReader, ...] = (
    carelink.layout,
    dexcom.layout,
    libre.layout,
    xdrip.layout,
    tidepool.layout,
    juggluco.layout,
    tandem.layout,
    mysugr.layout,
    contour.layout,
    mylife.layout,
    glooko.layout,
    # These stay last, because the spreadsheet readers would also accept most vendors' headers.
    unknown_layout.refuse,
    spreadsheet.long_layout,
    spreadsheet.wide_layout,
)


def _add_entry(document: Document, builder: ImportBuilder) -> None:
    if value := nightscout.read_entry(document, builder.options.zone):
        builder.entry_values[builder.line] = value


def _add_treatment(document: Document, builder: ImportBuilder) -> None:
    if treatment := nightscout.read_treatment(document, builder.options.zone):
        builder.treatments[builder.line] = treatment


def _add_profile(document: Document, builder: ImportBuilder) -> None:
    """Nightscout lists the newest first."""
    builder.basal_schedule = builder.basal_schedule or nightscout.basal_schedule(document, builder.options.zone)


DOCUMENT_READERS: tuple[DocumentReader, ...] = (
    DocumentReader(Format.NIGHTSCOUT, lambda document: document.has("store"), _add_profile),
    DocumentReader(Format.NIGHTSCOUT, nightscout.is_treatment, _add_treatment),
    DocumentReader(Format.NIGHTSCOUT, nightscout.is_entry, _add_entry),
    DocumentReader(Format.TIDEPOOL, tidepool.is_datum, tidepool.add_document),
    # This one stays last, because it accepts any document with a `carbs` or an `insulin` field.
    DocumentReader(Format.NIGHTSCOUT, nightscout.has_carbs_or_insulin, _add_treatment),
)
