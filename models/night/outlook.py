"""One night's chances and the facts behind them, as plain values to store and to word."""

from enum import StrEnum

import numpy as np
from msgspec import Struct

from core.arrays import Floats
from models.blend import Blend, is_elevated
from models.night.features import Column, Evening

MOST_REASONS = 3


class Factor(StrEnum):
    GLUCOSE = "glucose"  # mg/dL
    CHANGE_15_MIN = "change_15_min"  # mg/dL
    CHANGE_60_MIN = "change_60_min"  # mg/dL
    MEAN_3_H = "mean_3_h"  # mg/dL
    HIGHEST_6_H = "highest_6_h"  # mg/dL
    MEAN_24_H = "mean_24_h"  # mg/dL
    LOWEST_24_H = "lowest_24_h"  # mg/dL
    TIME_LOW = "time_low"  # a share of up to three weeks
    INSULIN = "insulin"  # units
    CARBS = "carbs"  # grams
    DIPPED_NIGHTS = "dipped_nights"  # nights
    OFF_TARGET_NIGHTS = "off_target_nights"  # nights
    NIGHT_MEAN = "night_mean"  # mg/dL


COLUMNS = {
    Factor.GLUCOSE: (Column.GLUCOSE, Column.NEAR_LOW),
    Factor.CHANGE_15_MIN: (Column.CHANGE_15_MIN,),
    Factor.CHANGE_60_MIN: (Column.CHANGE_60_MIN,),
    Factor.MEAN_3_H: (Column.MEAN_3_H,),
    Factor.HIGHEST_6_H: (Column.HIGHEST_6_H,),
    Factor.MEAN_24_H: (Column.MEAN_24_H,),
    Factor.LOWEST_24_H: (Column.LOWEST_24_H, Column.TIME_LOW_24_H),
    Factor.TIME_LOW: (Column.TIME_LOW_3_WEEKS,),
    Factor.INSULIN: (Column.INSULIN,),
    Factor.CARBS: (Column.CARBS,),
    Factor.DIPPED_NIGHTS: (Column.LOW_NIGHTS, Column.DIPPED_NIGHTS, Column.NIGHT_LOWEST),
    Factor.OFF_TARGET_NIGHTS: (Column.OFF_TARGET_NIGHTS, Column.NIGHT_SWING),
    Factor.NIGHT_MEAN: (Column.HIGH_NIGHTS, Column.NIGHT_MEAN),
}


class Reason(Struct, frozen=True):
    factor: Factor
    value: float
    nights: int = 0  # how many earlier nights the value is of


class Chance(Struct, frozen=True):
    """The reasons, strongest first, raise the chance if `elevated`, and else keep it down."""

    probability: float
    usual: float
    elevated: bool
    reasons: tuple[Reason, ...]


class Outlook(Struct, frozen=True):
    low: Chance
    high: Chance
    off_target: Chance
    mg_dl: float | None  # None if there is no fresh reading


def explain(blend: Blend, evening: Evening, probability: Floats, row: int) -> Outlook:
    facts, cells, usual = _facts(evening, row), evening.rows()[row], evening.usual()[row]
    groups = {factor: COLUMNS[factor] for factor in facts}

    def chance(outcome: int) -> Chance:
        tonight, usually = float(probability[row, outcome]), float(usual[outcome])
        elevated = is_elevated(tonight, usually)
        factors = blend.drivers(cells, outcome, groups, upward=elevated)
        return Chance(tonight, usually, elevated, tuple(facts[factor] for factor in factors[:MOST_REASONS]))

    now = facts.get(Factor.GLUCOSE)
    return Outlook(chance(0), chance(1), chance(2), now.value if now else None)


def _facts(evening: Evening, row: int) -> dict[Factor, Reason]:
    """All that the patient could check. Having logged nothing is no fact about insulin or food."""
    now, quarter_ago, hour_ago = evening.recent_mg_dl[row]
    values = {
        Factor.GLUCOSE: now,
        Factor.CHANGE_15_MIN: now - quarter_ago,
        Factor.CHANGE_60_MIN: now - hour_ago,
        Factor.MEAN_3_H: evening.mean_3_h[row],
        Factor.HIGHEST_6_H: evening.highest_6_h[row],
        Factor.MEAN_24_H: evening.mean_24_h[row],
        Factor.LOWEST_24_H: evening.lowest_24_h[row],
        Factor.TIME_LOW: evening.time_low_3_weeks[row],
        Factor.INSULIN: evening.insulin_units[row] or np.nan,
        Factor.CARBS: evening.carbs_grams[row] or np.nan,
    }
    facts = [Reason(factor, float(value)) for factor, value in values.items() if not np.isnan(value)]
    dipped, log_means, *_ = _seen(evening.nights.shape[row]).T
    *_, off_target = _seen(evening.nights.outcomes[row]).T
    if len(dipped):
        facts.append(Reason(Factor.DIPPED_NIGHTS, float(dipped.sum()), len(dipped)))
        facts.append(Reason(Factor.NIGHT_MEAN, float(np.exp(log_means).mean()), len(dipped)))
    if len(off_target):
        facts.append(Reason(Factor.OFF_TARGET_NIGHTS, float(off_target.sum()), len(off_target)))
    return {fact.factor: fact for fact in facts}


def _seen(nights: Floats) -> Floats:
    return nights[~np.isnan(nights[:, 0])]
