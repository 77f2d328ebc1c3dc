"""The facts behind a warning, as plain values to store and to put into words."""

from typing import Literal

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from core.arrays import Floats
from core.clock import MINUTE
from core.history import History
from models.common.doses import DoseEffect
from models.forecast import HORIZON_MINUTES, Forecast
from models.low_soon.rule import Rule
from models.low_soon.terms import GLUCOSE_NOW, read_terms

TREND_MINUTES = 15
HALF_HOUR_COLUMN = HORIZON_MINUTES.index(30)
HIGHEST_MG_DL = 400


class Reason(Struct, frozen=True):
    mg_dl: float
    change_mg_dl: float | None  # over the last TREND_MINUTES
    expected_mg_dl: float  # in 30 minutes
    lower_mg_dl: float  # the band's edge then
    probability: float
    rule: Literal["general", "personal"] | None = None  # that held; only release 0.1.0 stored "general"
    rule_under_mg_dl: float | None = None  # with all else as it was, the rule holds from `mg_dl` up to here
    doses: DoseEffect | None = None


def explain(
    history: History, moment: int, forecast: Forecast, row: int, probability: float, own_rule: Rule | None
) -> Reason:
    """`row` is the moment's row in `forecast`. The general rule is never named: it holds for nearly any warning."""
    moments = np.array([moment])
    now, before = history.glucose.trace(moments, np.array([0, TREND_MINUTES * MINUTE]))[0].tolist()
    reason = Reason(
        mg_dl=now,
        change_mg_dl=None if np.isnan(before) else now - before,
        expected_mg_dl=float(forecast.mg_dl[row, HALF_HOUR_COLUMN]),
        lower_mg_dl=float(forecast.lower[row, HALF_HOUR_COLUMN]),
        probability=probability,
    )
    if own_rule and own_rule.holds(terms := read_terms(history, moments, own_rule.terms()))[0]:
        return replace(reason, rule="personal", rule_under_mg_dl=_holds_under(own_rule, terms, now))
    return reason


def _holds_under(rule: Rule, terms: dict[str, Floats], now: float) -> float | None:
    """The glucose level at which the rule would stop holding. A reader can use that, and not the rule's arithmetic."""
    levels = np.arange(np.floor(now) + 1, HIGHEST_MG_DL)
    holds = rule.holds(terms | {GLUCOSE_NOW: levels})
    return None if holds.all() else float(levels[holds.argmin()])
