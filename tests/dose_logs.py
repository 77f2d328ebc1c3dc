"""Made-up logs of meals and doses, for the days before the timeline's first."""

from core.clock import DAY, HOUR, MINUTE
from core.events import Event, Kind
from glycast.demo.simulation import MONDAY

MEALS = ((8, 40), (13, 60), (19, 80))  # hour, grams


def dosed_days(days=10, grams_per_unit=10, *, meals=True, doses=True, until=MONDAY):
    events = []
    for midnight in range(until - days * DAY, until, DAY):
        for hour, grams in MEALS:
            events += [Event(midnight + hour * HOUR, Kind.CARBS, grams)] * meals
            events += [Event(midnight + hour * HOUR, Kind.BOLUS, grams / grams_per_unit)] * doses
    return events


def micro_boluses(start, end):
    """As a closed loop gives them: every 20 minutes, and seldom twice the same."""
    times = range(start + MINUTE, end, 20 * MINUTE)
    return [Event(time, Kind.BOLUS, 0.1 + 0.1 * (number % 4)) for number, time in enumerate(times)]
