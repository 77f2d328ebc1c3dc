import numpy as np

from core.analysis.mornings import dawns, night_lows
from core.clock import HOUR, MINUTE
from core.events import Event, Kind
from core.history import History
from glycast.demo.simulation import MONDAY


def night(levels, meals=(), unseen=(0, 0)):
    """Glucose runs straight between the levels, which are given by the hour."""
    hours = [minute / 60 for minute in range(-120, 12 * 60, 5) if not unseen[0] < minute / 60 < unseen[1]]
    values = np.interp(hours, list(levels), list(levels.values()))
    events = [Event(MONDAY + round(h * HOUR), Kind.GLUCOSE, v) for h, v in zip(hours, values.tolist(), strict=True)]
    return History.of(events + [Event(MONDAY + round(hour * HOUR), Kind.CARBS, 30.0) for hour in meals])


def test_a_dawn_rise_is_measured_from_the_lowest_reading_to_breakfast():
    (dawn,) = dawns(night({0: 130, 3: 100, 6: 135, 7: 250}, meals=[6]))
    assert (dawn.rise_mg_dl, dawn.rose) == (35, True)


def test_a_breakfast_that_was_not_logged_is_no_dawn_rise():
    (dawn,) = dawns(night({0: 100, 7: 110, 8: 250}))
    assert not dawn.rose


def test_a_night_with_food_a_low_or_a_gap_is_not_judged():
    rising = {0: 100, 7: 160}
    assert len(dawns(night(rising))) == 1
    assert dawns(night(rising, meals=[2])) == []
    assert dawns(night({0: 100, 3: 60, 7: 160})) == []
    assert dawns(night(rising, unseen=(1, 5))) == []
    assert dawns(night(rising, unseen=(6, 8))) == []


def test_a_high_after_a_night_low_is_a_rebound_and_says_whether_food_was_logged():
    levels = {1: 100, 2: 55, 3: 55, 5: 220}
    (alone,), (fed,) = night_lows(night(levels)), night_lows(night(levels, meals=[2.5]))
    assert (alone.rebounded, alone.treated, alone.low.extreme_mg_dl) == (True, False, 55)
    assert (fed.rebounded, fed.treated) == (True, True)


def test_a_high_after_breakfast_is_no_rebound_whether_or_not_it_was_logged():
    levels = {3: 100, 4: 55, 5: 100, 7: 110, 8: 260}
    for meals in ([7], []):
        (low,) = night_lows(night(levels, meals))
        assert (low.highest_mg_dl < 120, low.treated) == (True, False)


def test_what_followed_a_low_is_unknown_if_it_was_not_seen():
    (unseen,) = night_lows(night({1: 100, 2: 55, 3: 100}, unseen=(3, 9)))
    (late,) = night_lows(night({4: 100, 5: 55, 8: 55, 9: 250}))
    assert unseen.highest_mg_dl is None
    assert late.highest_mg_dl is None


def test_a_low_counts_for_the_night_only_if_it_reaches_into_it():
    (across_midnight,) = night_lows(night({-1: 100, -0.5: 55, 1: 55, 2: 100}))
    assert across_midnight.low.start < MONDAY - 30 * MINUTE
    assert night_lows(night({-2: 55, -1: 55, -0.5: 100, 8: 100, 9: 55, 10: 100})) == []


def test_a_low_treatment_counts_as_food_around_a_night_low():
    history = night({0: 120, 2: 55, 3: 55, 4: 220, 8: 220})
    (low,) = night_lows(history.extended([Event(MONDAY + 2 * HOUR, Kind.LOW_TREATMENT, None)]))
    assert (low.rebounded, low.treated) == (True, True)
