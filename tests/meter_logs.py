"""Made-up people with a meter and no sensor."""

import numpy as np

from core.clock import DAY, HOUR
from core.events import Event, Kind
from core.history import History
from glycast.demo.simulation import MONDAY


def meter_log(median_mg_dl, days=40, seed=0):
    """Four fingersticks a day, scattered around a median."""
    random = np.random.default_rng([seed, median_mg_dl])
    times = [MONDAY + day * DAY + hour * HOUR for day in range(days) for hour in (8, 12, 18, 22)]
    values = (median_mg_dl * random.lognormal(0, 0.35, len(times))).round()
    return History.of(Event(time, Kind.FINGERSTICK, value) for time, value in zip(times, values.tolist(), strict=True))
