import pytest

from core.ketones import KetoneBand, ketone_band


@pytest.mark.parametrize(
    ("band", "values"), list(zip(KetoneBand, [(0, 0.5), (0.56, 1.5), (1.6, 2.9), (3.0, 8)], strict=True))
)
def test_each_band_holds_the_values_that_show_within_it(band, values):
    assert {ketone_band(mmol_l) for mmol_l in values} == {band}
