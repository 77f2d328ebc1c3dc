from core.analysis.daily_totals import DayTotals, day_totals
from core.clock import DAY, HOUR
from core.events import Event, Kind
from core.history import History
from glycast.demo.simulation import MONDAY


def totals(*entries):
    return day_totals(
        History.of(Event(MONDAY + int(h * HOUR), kind, value) for h, kind, value in entries), MONDAY // DAY
    )


def test_a_day_adds_up_food_boluses_and_the_basal_rate_as_it_changes():
    rates = [(hour, Kind.BASAL_RATE, rate) for hour, rate in ((-2, 1), (6, 0), (8, 0.5), (25, 9))]
    day = totals(*rates, (8, Kind.CARBS, 40), (11, Kind.LOW_TREATMENT, 15), (8, Kind.BOLUS, 4), (9, Kind.BOLUS, None))
    assert (day, day.all_units) == (DayTotals(55, 4, 6 + 8), 18)


def test_what_is_not_known_is_not_taken_for_zero():
    assert totals((3, Kind.BASAL_RATE, 1), (8, Kind.CARBS, None)) == DayTotals(None, None, None)
    assert totals((-20, Kind.BASAL_RATE, 1), (8, Kind.BOLUS, 4)).all_units is None
    assert totals((22, Kind.LONG_INSULIN, 18)) == DayTotals(None, None, 18)
