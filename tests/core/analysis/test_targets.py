import numpy as np
import pytest

from core.analysis.targets import Range, over, ranges, targets_for, under
from core.preferences import TargetGroup
from core.units import Unit


def range_of(mg_dl, targets):
    (band,) = (band for band, inside in ranges(np.array([float(mg_dl)]), targets).items() if inside[0])
    return band


@pytest.mark.parametrize("unit", Unit)
@pytest.mark.parametrize(
    ("group", "last_of_each_range"),
    [(TargetGroup.STANDARD, (2.9, 3.8, 10.0, 13.9)), (TargetGroup.PREGNANCY, (2.9, 3.4, 7.8, 13.9))],
)
def test_mmol_values_at_a_limit_fall_where_the_labels_say(unit, group, last_of_each_range):
    targets, bands = targets_for(group, unit), list(Range)
    for index, mmol_l in enumerate(last_of_each_range):
        assert range_of(Unit.MMOL_L.to_mg_dl(mmol_l), targets) is bands[index]
        assert range_of(Unit.MMOL_L.to_mg_dl(mmol_l + 0.1), targets) is bands[index + 1]


@pytest.mark.parametrize("unit", Unit)
def test_a_report_and_an_alert_put_every_value_on_the_same_side(unit):
    values = np.arange(400, 2700) / 10
    for limit in (54, 63, 70, 140, 180, 250):
        assert under(values, limit, unit).tolist() == [unit.is_under(each, limit) for each in values.tolist()]
        assert over(values, limit, unit).tolist() == [unit.is_over(each, limit) for each in values.tolist()]
