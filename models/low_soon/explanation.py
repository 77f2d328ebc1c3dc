"""The facts behind a warning, as plain values to store and to put into words."""

from typing import Literal

import numpy as np
from msgspec import Struct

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
    rule: Literal["general", "personal"] | None = None  # the one that held; None if the warning did not rest on one
    rule_under_mg_dl: float | None = None  # with all else as it was, the rule holds from `mg_dl` up to here
    doses: DoseEffect | None = None


def explain(
    history: History, moment: int, forecast: Forecast, row: int, probability: float, rule: Rule, *, personal: bool
) -> Reason:
    """`row` is the moment's row in `forecast`, and `personal` says whether `rule` is the patient's own."""
    moments = np.array([moment])
    now, before = history.glucose.trace(moments, np.array([0, TREND_MINUTES * MINUTE]))[0].tolist()
    terms = read_terms(history, moments, rule.terms())
    held = bool(rule.holds(terms)[0])
    return Reason(
        mg_dl=now,
        change_mg_dl=None if np.isnan(before) else now - before,
        expected_mg_dl=float(forecast.mg_dl[row, HALF_HOUR_COLUMN]),
        lower_mg_dl=float(forecast.lower[row, HALF_HOUR_COLUMN]),
        probability=probability,
        rule=("personal" if personal else "general") if held else None,
        rule_under_mg_dl=_holds_under(rule, terms, now) if held else None,
    )


def _holds_under(rule: Rule, terms: dict[str, Floats], now: float) -> float | None:
    """The glucose level at which the rule would stop holding. A reader can use that, and not the rule's arithmetic."""
    levels = np.arange(np.floor(now) + 1, HIGHEST_MG_DL)
    holds = rule.holds(terms | {GLUCOSE_NOW: levels})
    return None if holds.all() else float(levels[holds.argmin()])
