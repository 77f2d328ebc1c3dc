import json

import pytest

from core.errors import InputError
from core.formats import read
from core.formats.parsing.entry_units import EntryUnits, EntryValue

START = 1_710_403_200


def kept(*entries, minutes=5):
    """The values that are read from a file of these entries, which lists the newest first."""
    documents = [
        {"date": (START + index * minutes * 60) * 1000, **(each if isinstance(each, dict) else {"sgv": each})}
        for index, each in enumerate(entries)
    ]
    meal = {"created_at": "2024-03-14T07:00:00Z", "carbs": 1}
    return [event.value for event in read(json.dumps([*reversed(documents), meal]).encode()).events[1:]]


@pytest.mark.parametrize(
    ("entries", "values"),
    [
        ([16.4, 17.5, 18, 19.2, 20, 21, 22, 23, 24, 25], []),
        ([380, 22, 23], [380]),
        ([430, {"mbg": 24.4}], [430]),
        ([{"mbg": 24, "units": "mmol/L"}], []),
    ],
)
def test_a_high_in_mmol_l_is_no_low(entries, values):
    assert kept(*entries) == values


@pytest.mark.parametrize(
    ("entries", "values"),
    [
        ([22], [22]),
        ([180, 22], [180, 22]),
        ([45.5, 32.4, 28.1, 25], [45.5, 32.4, 28.1, 25]),
        ([40, 20, 17, 19], [40, 20, 19]),
        ([32.4, 31], [31]),
        ([45, {"sgv": 30, "units": "mmol"}], [45, 30]),
        ([{"sgv": 32.4, "units": "mg/dL"}], [32.4]),
        ([400, {"mbg": 25}], [400, 25]),
        ([{"mbg": 25.2}], [25.2]),
    ],
)
def test_what_may_be_a_real_low_is_kept(entries, values):
    assert kept(*entries) == values


def test_a_high_long_before_shows_nothing():
    assert kept(380, 22, minutes=25) == [380, 22]


def test_a_long_high_stays_one_when_a_later_poll_no_longer_reaches_its_start():
    values = [EntryValue(START + 300 * index, number) for index, number in enumerate([17, *[20] * 30])]
    units = EntryUnits()
    units.learn(values[:20])
    units.learn(values[10:])
    for value in values[10:]:
        with pytest.raises(InputError, match="sgv of 20 looks like mmol/L"):
            units.event_of(value)
