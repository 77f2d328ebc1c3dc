"""Made-up records with a pattern planted in them."""

import numpy as np

from core.clock import DAY, HOUR, MINUTE, date_of
from core.events import Event, Kind
from core.history import History
from glycast.demo.simulation import MONDAY

MEAL_HOURS = (7, 13, 19)


def planted(days, peak, seed=0):
    """Glucose near 110 that goes to `peak(day, weekday, hour)` for the second hour after each meal."""
    time = np.arange(MONDAY, MONDAY + days * DAY, 15 * MINUTE)
    mg_dl = np.random.default_rng(seed).normal(110, 4, len(time)).round()
    meals = []
    for day in range(days):
        for hour in MEAL_HOURS:
            meals.append(meal := MONDAY + day * DAY + hour * HOUR)
            mg_dl[(time >= meal + HOUR) & (time < meal + 2 * HOUR)] = peak(day, date_of(meal // DAY).weekday(), hour)
    readings = [Event(instant, Kind.GLUCOSE, value) for instant, value in zip(time.tolist(), mg_dl, strict=True)]
    return History.of([*readings, *(Event(meal, Kind.CARBS, 50.0) for meal in meals)])


def high_at_weekends(_day, weekday, _hour):
    return 210 if weekday >= 5 else 140
