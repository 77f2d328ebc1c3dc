"""Which tallies a report states. `benchmarks/findings.py` chooses the rules, and docs/report.md has their records."""

from collections.abc import Iterator, Sequence
from itertools import islice

from msgspec import Struct
from scipy.special import bdtrc

from core.analysis.tallies import FindingKind, Tallies, Tally
from core.analysis.targets import STANDARD, Targets
from core.history import History

MOST_FINDINGS = 3
OVERALL = frozenset(kind for kind in FindingKind if kind.endswith("_overall"))
ALWAYS_STATED = (
    FindingKind.VERY_LOW_OVERALL,
    FindingKind.METER_VERY_LOW_OVERALL,
)  # too grave to wait for a second time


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


# Only the kinds that showed again two times in three, on patients other than those that the rule was chosen on.
RULES = {
    FindingKind.VERY_LOW_OVERALL: Rule(),
    FindingKind.METER_VERY_LOW_OVERALL: Rule(),
    FindingKind.LOW_AT_TIME: Rule(least_times=7, least_share=0.3, by_luck_at_most=0.05),
    FindingKind.METER_LOW_OVERALL: Rule(least_times=3),
    FindingKind.VERY_HIGH_OVERALL: Rule(least_times=3),
    FindingKind.METER_VERY_HIGH_OVERALL: Rule(least_times=3),
    FindingKind.HIGH_AT_TIME: Rule(least_times=4, least_share=0.3, by_luck_at_most=0.01),
    FindingKind.METER_HIGH_AT_TIME: Rule(least_times=6, least_share=0.3, by_luck_at_most=0.05),
}


def findings(period: History, end: int, targets: Targets = STANDARD, most: int = MOST_FINDINGS) -> list[Tally]:
    """The gravest first, and one of each kind at most."""
    return list(islice(_stated(Tallies(period, targets, end)), most))


def _stated(tallies: Tallies) -> Iterator[Tally]:
    said: set[FindingKind] = set()
    for kind in FindingKind:
        if kind is FindingKind.METER_LOW_OVERALL and FindingKind.METER_VERY_LOW_OVERALL in said:
            continue  # much the same readings
        if kind in RULES and (found := RULES[kind].strongest(tallies.of(kind))):
            said.add(kind)
            yield found
