"""Bytes to events: every export that Glycast reads, with the format detected."""

from core.formats.options import Ambiguous, DateOrder, Options
from core.formats.parsed import Format, Note, Parsed, SkippedLine
from core.formats.reading import read

__all__ = ["Ambiguous", "DateOrder", "Format", "Note", "Options", "Parsed", "SkippedLine", "read"]
