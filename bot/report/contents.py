"""A report's input data, and the figures that several sections need. There is no wording and no I/O here."""

from dataclasses import dataclass, field
from functools import cached_property

from bot.report.scorecard import Journal, LivePattern, live_patterns
from core.analysis.metrics import Metrics, measure
from core.clock import DAY, HOUR, MINUTE, day_of
from core.events import READINGS, Kind
from core.history import History
from core.series import Series
from models.patterns import paper

RECORDS_REACH_BACK = 90 * DAY  # two weeks hold too few meals to judge a pattern by
LEAST_WEAR_TO_COMPARE = 0.35


@dataclass(frozen=True)
class Contents:
    """`record` may reach back before the period, for comparison. `journal` is None if the alerts are not known."""

    name: str
    record: History
    start: int
    end: int
    options: paper.Options = field(default_factory=paper.Options)
    daily_pages: bool = False
    journal: Journal | None = None

    @cached_property
    def history(self) -> History:
        return self.record.between(self.start, self.end)

    @cached_property
    def by_hand(self) -> Series:
        return self.history[Kind.FINGERSTICK].joined(self.history[Kind.SCAN])

    @cached_property
    def metrics(self) -> Metrics | None:
        """None where the sensor gave fewer readings than were taken by hand."""
        glucose = self.history.glucose
        return measure(glucose, self.start, self.end) if len(glucose) >= len(self.by_hand) else None

    @cached_property
    def previous(self) -> Metrics | None:
        """Of the equally long period before, if enough of it was seen."""
        before = measure(self.record.glucose, 2 * self.start - self.end, self.start)
        return before if before and before.wear >= LEAST_WEAR_TO_COMPARE else None

    @cached_property
    def description(self) -> paper.Description:
        return paper.describe(self.history, self.options)

    @cached_property
    def live_patterns(self) -> list[LivePattern]:
        return live_patterns(self.journal.check_ins) if self.journal else []

    @property
    def is_empty(self) -> bool:
        return not any(len(self.history[kind]) for kind in READINGS)

    @property
    def days(self) -> int:
        return max(round((self.end - self.start) / DAY), 1)

    @property
    def calendar(self) -> range:
        """The local days that the period touches."""
        return range(day_of(self.start, self.record.zone), day_of(self.end - 1, self.record.zone) + 1)


def end_after(newest_reading: int) -> int:
    """The next quarter hour, so that a record that runs to 23:55 ends with its day."""
    quarter = 15 * MINUTE
    return (newest_reading // quarter + 1) * quarter


def start_of(record: History, end: int, days: int | None) -> int:
    """`days` before the end, or the first reading if that came later: wear is not counted before it."""
    first = min((int(record[kind].time[0]) for kind in READINGS if len(record[kind])), default=0)
    asked = 0 if days is None else end - days * DAY
    return asked if first >= end or first < asked + HOUR else first
