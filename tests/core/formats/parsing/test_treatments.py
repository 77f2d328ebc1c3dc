import pytest

from core.clock import MINUTE
from core.events import in_order
from core.formats.parsing.treatments import resolve
from core.formats.vendors.nightscout import basal_schedule, read_treatment
from tests.exports import START, at

BASAL = [{"time": "00:00", "value": 0.6}, {"time": "09:30", "value": "0.9"}]  # START is 09:00 in Madrid
PROFILE = {"defaultProfile": "Day", "store": {"Day": {"timezone": "Europe/Madrid", "basal": BASAL}}}


def events_of(documents, profile=None):
    treatments = {
        number: read_treatment({"created_at": START.timestamp() + minute * MINUTE, **fields})
        for number, (minute, fields) in enumerate(documents)
    }
    return in_order(event for own in resolve(treatments, basal_schedule(profile)).values() for event in own)


def temp(minute, **fields):
    return minute, {"eventType": "Temp Basal", "duration": 30, **fields}


@pytest.mark.parametrize(
    ("documents", "rates"),
    [
        ([temp(0, absolute=0)], [(0, 0), (30, 0.9)]),
        ([temp(0, percent=-50, duration=20)], [(0, 0.3), (20, 0.6)]),
        ([temp(0, absolute=0, duration=120), temp(5, absolute=2)], [(0, 0), (5, 2), (35, 0.9)]),
        ([temp(0, absolute=2), temp(10, absolute=0, duration=0)], [(0, 2), (10, 0.6)]),
        ([temp(0, absolute=2), temp(30, rate=1)], [(0, 2), (30, 1), (60, 0.9)]),
        ([(0, {"eventType": "Suspend Pump"}), (50, {"eventType": "Resume Pump"})], [(0, 0), (50, 0.9)]),
    ],
)
def test_a_temporary_rate_gives_way_to_the_next_or_to_the_schedule(documents, rates):
    assert events_of(documents, PROFILE) == [at(minute, "basal_rate", rate) for minute, rate in rates]


def test_without_a_schedule_the_recent_rates_stand_in_for_it():
    documents = [temp(0, absolute=0.5), temp(5, absolute=0.7), temp(10, absolute=3), temp(15, absolute=0)]
    assert events_of(documents)[-1] == at(45, "basal_rate", 0.7)


@pytest.mark.parametrize(
    ("documents", "meals"),
    [
        ([(0, {"carbs": 60}), (20, {"carbs": -20})], [(0, 40)]),
        ([(0, {"carbs": 60}), (10, {"carbs": 5}), (20, {"carbs": -20}), (30, {"carbs": 8})], [(0, 45), (30, 8)]),
        ([(0, {"carbs": 60}), (300, {"carbs": -20})], [(0, 60)]),
        ([(0, {"carbs": 10}), (5, {"carbs": -50})], []),
        ([(0, {"carbs": 40, "duration": 60}), (20, {"carbs": -20, "duration": 40})], [(0, 10), (15, 10)]),
    ],
)
def test_negative_carbs_are_taken_from_the_latest_carbs(documents, meals):
    assert events_of(documents) == [at(minute, "carbs", grams) for minute, grams in meals]


@pytest.mark.parametrize("profile", [None, {}, {"basal": [{"time": "x"}]}, {"basal": [{"time": "0:0", "value": -1}]}])
def test_a_profile_without_readable_rates_gives_no_schedule(profile):
    assert basal_schedule(profile) is None
