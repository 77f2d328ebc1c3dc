from core.formats import read
from tests import exports
from tests.exports import at, lines


def test_xdrip_is_day_first_and_its_notes_may_hold_semicolons():
    parsed = read(exports.xdrip([]) + lines("12.03.2024;08:00;;95;40;4;pizza; 2 slices"))
    assert parsed.events == [at(-2880, "bolus", 4), at(-2880, "carbs", 40), at(-2880, "fingerstick", 95)]
