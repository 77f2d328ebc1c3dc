"""A report's input data, and the figures that several sections need. There is no wording and no I/O here."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from zoneinfo import ZoneInfo

from bot.report.scorecard import Journal, LivePattern, live_patterns
from core.analysis.clock_shifts import ClockShift
from core.analysis.findings import findings
from core.analysis.metrics import Metrics, measure
from core.analysis.tallies import Tally, by_hand, is_by_hand
from core.analysis.targets import Targets, targets_for
from core.clock import DAY, HOUR, MINUTE, day_of, midnight
from core.events import READINGS
from core.history import History
from core.preferences import TargetGroup
from core.series import Series
from core.units import Unit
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
    group: TargetGroup = TargetGroup.STANDARD
    unit: Unit = Unit.MG_DL  # the reader's, which decides the side of a limit that a value is on
    clock_shifts: Sequence[tuple[str, ClockShift]] = ()  # each with the name of the file that was moved
    for_screen: bool = False  # adds charts for the width of a phone

    @cached_property
    def targets(self) -> Targets:
        return targets_for(self.group, self.unit)

    @cached_property
    def findings(self) -> list[Tally]:
        return findings(self.history, self.end, self.targets)

    @cached_property
    def history(self) -> History:
        return self.record.between(self.start, self.end)

    @cached_property
    def by_hand(self) -> Series:
        return by_hand(self.history)

    @cached_property
    def metrics(self) -> Metrics | None:
        """None where the sensor gave fewer readings than were taken by hand."""
        return None if is_by_hand(self.history) else measure(self.history.glucose, self.start, self.end, self.targets)

    @cached_property
    def previous(self) -> Metrics | None:
        """Of the equally long period before, if enough of it was seen."""
        before = measure(self.record.glucose, *self.period_before, self.targets)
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
        return 1 if self.end - self.start <= DAY else len(self.calendar)

    @property
    def period_before(self) -> tuple[int, int]:
        return self.start - self.days * DAY, self.start

    @property
    def calendar(self) -> range:
        """The local days that the period touches."""
        return range(day_of(self.start, self.record.zone), day_of(self.end - 1, self.record.zone) + 1)


def end_after(newest_reading: int) -> int:
    """The next quarter hour, so that a record that runs to 23:55 ends with its day."""
    quarter = 15 * MINUTE
    return (newest_reading // quarter + 1) * quarter


def start_of_days(days: int, end: int, zone: ZoneInfo) -> int:
    """The midnight that opens so many dates, the last of which may be under way. One day is the last 24 hours."""
    return end - DAY if days == 1 else midnight(day_of(end - 1, zone) - days + 1, zone)


def start_of(record: History, end: int, days: int | None) -> int:
    """The start of the last so many days, or the first reading if that came later: wear is not counted before it."""
    first = min((int(record[kind].time[0]) for kind in READINGS if len(record[kind])), default=0)
    asked = 0 if days is None else start_of_days(days, end, record.zone)
    return asked if first >= end or first < asked + HOUR else first
