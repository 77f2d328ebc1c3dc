"""Which tallies a report states. `benchmarks/findings.py` chooses the rules, and docs/report.md has their records."""

from collections.abc import Iterator, Sequence
from itertools import islice

from msgspec import Struct
from scipy.special import bdtrc

from core.analysis.risk import BLOCK_AFTER_MEAL
from core.analysis.tallies import FindingKind, Tallies, Tally
from core.analysis.targets import STANDARD, Range, Targets
from core.clock import MINUTE, MINUTES_A_DAY
from core.history import History

MOST_FINDINGS = 3
SAME_HIGH_MINUTES = 60  # an hour high is all that either kind counts
OVERALL = frozenset(kind for kind in FindingKind if kind.endswith("_overall"))
# A missed target for lows is too grave to wait for a second time.
ALWAYS_STATED = (FindingKind.VERY_LOW_OVERALL, FindingKind.METER_VERY_LOW_OVERALL, FindingKind.LOW_OVERALL)
_HIGHS_BY_TIME = (FindingKind.HIGH_AT_TIME, FindingKind.HIGH_AFTER_MEAL)


class Rule(Struct, frozen=True):
    """What a tally needs in order to be stated."""

    least_times: int = 1
    least_share: float = 0
    by_luck_at_most: float = 1  # the chance of so many times, at the patient's rate at other times
    times_target: float = 1  # for an overall kind: how many times its target the share must exceed

    def admits(self, tally: Tally) -> bool:
        if tally.times < self.least_times or tally.share < self.least_share:
            return False
        if tally.kind in OVERALL:
            return tally.share > self.times_target * tally.usual
        by_luck = bdtrc(tally.times - 1, tally.occasions, tally.usual)
        return tally.share > tally.usual and bool(by_luck <= self.by_luck_at_most)

    def strongest(self, tallies: Sequence[Tally]) -> Tally | None:
        admitted = filter(self.admits, tallies)
        return max(admitted, key=lambda tally: (tally.times, tally.share, tally.weight), default=None)


# ALWAYS_STATED, and the kinds that showed again two times in three on patients that did not choose their rule.
RULES = {
    FindingKind.VERY_LOW_OVERALL: Rule(),
    FindingKind.METER_VERY_LOW_OVERALL: Rule(),
    FindingKind.LOW_OVERALL: Rule(),
    FindingKind.METER_LOW_OVERALL: Rule(least_times=3),
    FindingKind.VERY_HIGH_OVERALL: Rule(least_times=3),
    FindingKind.METER_VERY_HIGH_OVERALL: Rule(least_times=3),
    FindingKind.HIGH_AT_TIME: Rule(least_times=4, least_share=0.3, by_luck_at_most=0.01),
    FindingKind.METER_HIGH_AT_TIME: Rule(least_times=6, least_share=0.3, by_luck_at_most=0.05),
    FindingKind.HIGH_AFTER_MEAL: Rule(least_times=4, least_share=0.3, by_luck_at_most=0.05),
}


def findings(period: History, end: int, targets: Targets = STANDARD, most: int = MOST_FINDINGS) -> list[Tally]:
    """The gravest first, and one of each kind at most."""
    return list(islice(_stated(Tallies(period, targets, end)), most))


def _stated(tallies: Tallies) -> Iterator[Tally]:
    very_low = None
    for kind in FindingKind:
        if kind in RULES and (found := RULES[kind].strongest(tallies.of(kind))):
            if found.band is Range.VERY_LOW:
                very_low = found
            elif found.band is Range.LOW and very_low and (very_low.minute is not None or found.minute is None):
                continue  # it would add neither gravity nor a time of day
            elif kind in _HIGHS_BY_TIME and kind is _repeated_high(tallies):
                continue
            yield found


def _repeated_high(tallies: Tallies) -> FindingKind | None:
    """Of two findings about one high, the one that counts fewer days. On a tie, naming the meal says more."""
    at_time, after_meal = (RULES[kind].strongest(tallies.of(kind)) for kind in _HIGHS_BY_TIME)
    if not (at_time and after_meal and _may_be_same_high(at_time, after_meal)):
        return None
    return at_time.kind if at_time.times <= after_meal.times else after_meal.kind


def _may_be_same_high(at_time: Tally, after_meal: Tally) -> bool:
    """Whether the window and the hours after the meal overlap by enough to count one high twice."""
    opens, meal = at_time.minute or 0, after_meal.minute or 0
    window = {minute % MINUTES_A_DAY for minute in range(opens, opens + at_time.hours * 60)}
    after = {minute % MINUTES_A_DAY for minute in range(meal, meal + BLOCK_AFTER_MEAL // MINUTE)}
    return len(window & after) >= SAME_HIGH_MINUTES
