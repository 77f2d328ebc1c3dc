import pytest

from core.clock import DAY, HOUR, MINUTE
from core.formats.parsing.spacing import taken_by_hand

METER = list(range(0, 5 * DAY, 5 * HOUR))
SENSOR = list(range(10 * DAY, 11 * DAY, 15 * MINUTE))


@pytest.mark.parametrize(
    ("by_hand", "by_sensor"),
    [
        (METER, []),
        ([], SENSOR),
        ([], SENSOR[:3]),
        ([], [*SENSOR, 11 * DAY + 6 * HOUR]),
        ([*METER, *(time + MINUTE for time in METER)], []),
        (METER, SENSOR),
    ],
    ids=[
        "meter",
        "sensor",
        "a short file",
        "a reading amid signal loss",
        "each test made twice",
        "one, then the other",
    ],
)
def test_spacing_tells_a_meter_from_a_sensor(by_hand, by_sensor):
    assert taken_by_hand([*by_sensor, *by_hand]) == set(by_hand)
