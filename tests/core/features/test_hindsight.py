from core.analysis.periods import valid_periods
from core.clock import DAY, HOUR, MINUTE
from core.events import Event, Kind
from core.features.hindsight import hindsight_rows
from core.features.names import PAPER_FEATURES, Feature
from core.history import History
from glycast.demo.simulation import MONDAY

TUESDAY = MONDAY + DAY


def table(odd):
    """Two days with meals at 08:00, 11:00 and 20:00, level at 100 but for the odd readings of Tuesday, by hour."""
    times = range(MONDAY, MONDAY + 2 * DAY, 15 * MINUTE)
    readings = [Event(time, Kind.GLUCOSE, odd.get((time - TUESDAY) / HOUR, 100)) for time in times]
    meals = [Event(day + hour * HOUR, Kind.CARBS, 40) for day in (MONDAY, TUESDAY) for hour in (8, 11, 20)]
    history = History.of(readings + meals)
    return hindsight_rows(history, valid_periods(history)[0])


def column(rows, hour, feature):
    return rows[rows.time == TUESDAY + hour * HOUR].values[:, PAPER_FEATURES.index(feature)].tolist()


def test_a_reading_in_two_blocks_is_unfolded_into_two_rows():
    rows = table({})
    assert [column(rows, hour, Feature.BLOCK_NUMBER) for hour in (3, 7, 10, 14, 16)] == [[0], [1], [1, 2], [2], [0]]
    assert [column(rows, hour, Feature.OVERLAPPED) for hour in (7, 10)] == [[0], [1, 1]]


def test_the_labels_are_those_of_the_next_block_and_a_severe_high_is_also_a_high():
    rows = table({14: 65, 22: 241})
    assert rows[rows.time == TUESDAY + 3 * HOUR].labels.tolist() == [[False, False, False]]
    assert rows[rows.time == TUESDAY + 10 * HOUR].labels.tolist() == [[True, False, False], [False, True, True]]


def test_a_value_on_a_limit_is_not_beyond_it():
    assert not table({7: 70, 14: 180}).labels.any()


def test_a_previous_block_that_is_still_running_is_read_only_up_to_the_row():
    rows = table({11.5: 190})
    assert column(rows, 11, Feature.BLOCK_HIGHEST) == [100, 100]
    assert column(rows, 13, Feature.BLOCK_HIGHEST) == [190]


def test_rows_without_a_previous_day_or_a_next_block_are_left_out():
    rows = table({})
    assert (rows.time[0], rows.time[-1], rows.blocks) == (TUESDAY, TUESDAY + 18 * HOUR - 15 * MINUTE, 3)
