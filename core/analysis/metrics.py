"""The measures of the international consensus on continuous glucose monitoring (2019), with the GRI and risk indices.

Each reading weighs as much as the time it stands for, so a change of sensor or a burst of readings tilts nothing.
"""

from enum import StrEnum

import numpy as np
from msgspec import Struct
from numpy.lib.stride_tricks import sliding_window_view

from core.arrays import Bools, Floats, Ints
from core.clock import DAY, MINUTE
from core.series import Series
from core.units import HIGH_MG_DL, LOW_MG_DL, URGENT_LOW_MG_DL

VERY_HIGH_MG_DL = 250
HIGHEST_CV = 0.36
ENOUGH_DAYS = 14
ENOUGH_WEAR = 0.7

SENSOR_INTERVALS = np.array([1, 5, 15]) * MINUTE
LATE_BY = 1.4  # a reading that comes this many intervals after the last is late; any later, and one was missed
NEIGHBOURS = 12  # intervals on either side that show which sensor is worn


class Range(StrEnum):
    VERY_LOW = "very_low"  # under 54
    LOW = "low"  # 54 to 69
    IN_RANGE = "in_range"  # 70 to 180
    HIGH = "high"  # 181 to 250
    VERY_HIGH = "very_high"  # over 250


class Target(Struct, frozen=True):
    """The time in these ranges together should be under `share`, or over it if `at_least`."""

    ranges: tuple[Range, ...]
    share: float
    at_least: bool = False


TARGETS = {
    Range.VERY_LOW: Target((Range.VERY_LOW,), 0.01),
    Range.LOW: Target((Range.VERY_LOW, Range.LOW), 0.04),
    Range.IN_RANGE: Target((Range.IN_RANGE,), 0.70, at_least=True),
    Range.HIGH: Target((Range.HIGH, Range.VERY_HIGH), 0.25),
    Range.VERY_HIGH: Target((Range.VERY_HIGH,), 0.05),
}
GRI_WEIGHTS = {Range.VERY_LOW: 3.0, Range.LOW: 2.4, Range.HIGH: 0.8, Range.VERY_HIGH: 1.6}


class Metrics(Struct, frozen=True):
    """Of one period. `wear`, `cv` and the values of `time_in` are shares, from 0 to 1."""

    readings: int
    days: float
    wear: float
    time_in: dict[Range, float]
    mean_mg_dl: float
    sd_mg_dl: float
    lbgi: float
    hbgi: float

    @property
    def cv(self) -> float:
        return self.sd_mg_dl / self.mean_mg_dl

    @property
    def gmi_percent(self) -> float:
        """The glucose management indicator: the HbA1c that this mean suggests."""
        return 3.31 + 0.02392 * self.mean_mg_dl

    @property
    def gri(self) -> float:
        """The glycaemia risk index, from 0 to 100."""
        return min(100 * sum(weight * self.time_in[band] for band, weight in GRI_WEIGHTS.items()), 100.0)

    @property
    def is_representative(self) -> bool:
        return round(self.days) >= ENOUGH_DAYS and self.wear >= ENOUGH_WEAR  # rounded, as a clock change takes an hour

    def share(self, target: Target) -> float:
        return sum(self.time_in[band] for band in target.ranges)

    def meets(self, target: Target) -> bool:
        return self.share(target) > target.share if target.at_least else self.share(target) < target.share


def measure(glucose: Series, start: int, end: int) -> Metrics | None:
    """The metrics from `start` up to, but not including, `end`. None if there is no reading."""
    period = glucose.between(start, end)
    if not len(period):
        return None
    seconds = np.minimum(seconds_covered(period), end - period.time)

    def mean(values: Floats | Bools) -> float:
        return float(np.average(values, weights=seconds))

    mg_dl = period.value
    low_risk, high_risk = risks(mg_dl)
    return Metrics(
        readings=len(period),
        days=(end - start) / DAY,
        wear=int(seconds.sum()) / (end - start),
        time_in={band: mean(inside) for band, inside in ranges(mg_dl).items()},
        mean_mg_dl=mean(mg_dl),
        sd_mg_dl=mean((mg_dl - mean(mg_dl)) ** 2) ** 0.5,
        lbgi=mean(low_risk),
        hbgi=mean(high_risk),
    )


def ranges(mg_dl: Floats) -> dict[Range, Bools]:
    return {
        Range.VERY_LOW: mg_dl < URGENT_LOW_MG_DL,
        Range.LOW: (mg_dl >= URGENT_LOW_MG_DL) & (mg_dl < LOW_MG_DL),
        Range.IN_RANGE: (mg_dl >= LOW_MG_DL) & (mg_dl <= HIGH_MG_DL),
        Range.HIGH: (mg_dl > HIGH_MG_DL) & (mg_dl <= VERY_HIGH_MG_DL),
        Range.VERY_HIGH: mg_dl > VERY_HIGH_MG_DL,
    }


def symmetrised(mg_dl: Floats) -> Floats:
    """Kovatchev's scale: 0 at 112.5 mg/dL, and as far down to 20 as up to 600."""
    return 1.509 * (np.log(mg_dl) ** 1.084 - 5.381)


def risks(mg_dl: Floats) -> tuple[Floats, Floats]:
    """The low and the high risk of each value. Their means are the LBGI and the HBGI."""
    scaled = symmetrised(mg_dl)
    return 10 * np.minimum(scaled, 0) ** 2, 10 * np.maximum(scaled, 0) ** 2


def seconds_covered(glucose: Series) -> Ints:
    """How long each reading stands for: until the next one or, before a gap, for one interval of its sensor.

    This looks at later readings, so it is for hindsight and not for a live feature.
    """
    if len(glucose) < 2:
        return np.full(len(glucose), SENSOR_INTERVALS[1])
    gaps = np.diff(glucose.time)
    around = sliding_window_view(np.pad(gaps, (NEIGHBOURS, NEIGHBOURS + 1), mode="reflect"), 2 * NEIGHBOURS + 1)
    interval = SENSOR_INTERVALS[(LATE_BY * SENSOR_INTERVALS[:-1]).searchsorted(np.median(around, axis=1))]
    until_next = np.append(gaps, interval[-1])
    return np.where(until_next <= LATE_BY * interval, until_next, interval)
