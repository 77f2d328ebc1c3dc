"""Reading export files into events. `read` detects the format.

Imports point down: `reading`, then `delimited` and `json_file`, then `registry`, `vendors` and `parsing`.
"""

from core.formats.options import Ambiguous, DateOrder, Options
from core.formats.parsed import Format, Note, Parsed, SkippedLine
from core.formats.reading import read, read_capped

__all__ = ["Ambiguous", "DateOrder", "Format", "Note", "Options", "Parsed", "SkippedLine", "read", "read_capped"]
