"""Whether a pattern has held on days that its tree had not seen."""

from enum import IntEnum

from scipy.special import bdtrc

LEAST_TRIALS = 5
BY_LUCK_AT_MOST = 0.05
WORTHWHILE_MARGIN = 0.1


class Verdict(IntEnum):
    """The best evidence first."""

    HELD = 0
    UNDECIDED = 1
    NOT_TRIED = 2
    NO_BETTER = 3


def verdict(came_true: int, times: int, usual: float) -> Verdict:
    """To hold, a pattern must beat the patient's usual rate by a margin, and by more than luck would explain."""
    if times < LEAST_TRIALS:
        return Verdict.UNDECIDED
    if came_true / times < usual + WORTHWHILE_MARGIN:
        return Verdict.NO_BETTER
    so_many_by_luck = bdtrc(came_true - 1, times, usual)
    return Verdict.HELD if so_many_by_luck <= BY_LUCK_AT_MOST else Verdict.UNDECIDED
