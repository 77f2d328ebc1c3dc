"""What the templates lay out. Every text here is already worded, and plain: the templates escape it."""

from collections.abc import Sequence

from msgspec import Struct

from bot.report.evidence import Verdict
from bot.report.tree_layout import Drawing
from core.analysis.metrics import Range
from core.analysis.risk import Risk

NOTHING = "–"


class Table(Struct, frozen=True):
    """The columns in `words` are set to the left, and the others as figures."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    words: tuple[int, ...] = (0,)
    ends_in_total: bool = False


class Picture(Struct, frozen=True):
    svg: bytes
    description: str
    narrow_svg: bytes | None = None  # for the width of a phone


class Panel(Struct, frozen=True):
    """One of a row of small charts: a day, or a meal."""

    title: str
    picture: Picture
    aside: str = ""  # beside the title
    lines: Sequence[str] = ()
    figures: Sequence[tuple[str, str]] = ()  # each a label and a value


class Figure(Struct, frozen=True):
    label: str
    value: str
    unit: str = ""
    note: str = ""
    change: str = ""
    colour: Range | None = None


class Card(Struct, frozen=True):
    """A pattern with its conditions, figures and verdict."""

    risk: Risk
    title: str
    conditions: Sequence[str]
    figures: Sequence[Figure]
    verdict: Verdict
    badge: str
    evidence: str


class Part(Struct, frozen=True):
    """One piece of a section. The fields that are set are laid out in this order."""

    title: str = ""
    text: str = ""
    warnings: Sequence[str] = ()
    figures: Sequence[Figure] = ()
    picture: Picture | None = None
    days: Sequence[Panel] = ()
    meals: Sequence[Panel] = ()
    drawing: Drawing | None = None
    cards: Sequence[Card] = ()
    table: Table | None = None
    terms: Sequence[tuple[str, str]] = ()
    note: str = ""


class Section(Struct, frozen=True):
    title: str
    parts: Sequence[Part]
    lead: str = ""
    opens_page: bool = False


class RangeRow(Struct, frozen=True):
    band: Range
    name: str
    limits: str
    share: float
    shown: str
    detail: str
    target: str = ""
    together: str = ""  # the share that the target is about, where that takes in the next range too
    met: bool | None = None
    change: str = ""


class Headline(Struct, frozen=True):
    """A finding: a sentence, and what it counts."""

    band: Range
    sentence: str
    detail: str


class Headlines(Struct, frozen=True):
    title: str
    findings: Sequence[Headline]
    notes: Sequence[str]


class FirstPage(Struct, frozen=True):
    headlines: Headlines
    caveats: Sequence[str]
    ranges_title: str
    ranges_headings: Sequence[str]
    ranges: Sequence[RangeRow]  # the highest first
    ranges_note: str
    figures: Sequence[Figure]
    parts: Sequence[Part]
