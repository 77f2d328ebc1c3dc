import numpy as np

from bot.web import charts
from bot.wording.localizer import Localizer
from core.clock import DAY, HOUR, MINUTE
from core.events import Event, Kind
from core.history import History
from core.series import Series


def test_close_entries_are_added_up_but_never_long_acting_with_rapid_insulin():
    entries = [(8 * HOUR, Kind.BOLUS, 4), (9 * HOUR, Kind.BOLUS, 1.5), (9 * HOUR, Kind.LONG_INSULIN, 20)]
    entries += [(12 * HOUR, Kind.CARBS, None), (12 * HOUR + MINUTE, Kind.LOW_TREATMENT, 15), (18 * HOUR, Kind.BOLUS, 3)]
    lanes = charts.timeline(Localizer(), History.of(Event(*each) for each in entries), 0, DAY).lanes
    assert lanes == {"carbs": [(50, "Σ15+?")], "insulin": [(33.33, "Σ5.5"), (75, "3")], "other": [(37.5, "◆")]}


def test_a_profile_leaves_the_hours_without_readings_blank():
    times = np.concatenate([np.arange(0, 6 * HOUR, 300), np.arange(18 * HOUR, DAY, 300)])
    chart = charts.profile(Localizer(), Series.of(times, np.where(times < 12 * HOUR, 70.0, 180.0)), is_meter=False)
    night, evening = (np.array(run.split(), float).reshape(-1, 2) for run in chart.shapes["line"].split("M")[1:])
    assert (night[-1, 0], evening[0, 0]) == (25, 75)
    assert [{*night[:, 1]}, {*evening[:, 1]}] == [{limit.position} for limit in chart.limits]
