import pytest

from core.errors import InputError
from core.formats import read
from tests.exports import at, lines


@pytest.mark.parametrize(
    ("header", "app"),
    [("Timestamp,BWZ Food Estimate (U)", "CareLink"), ("Time,Bolex Insulin Delivered", "Tandem")],
)
def test_a_vendors_table_in_an_unknown_layout_is_not_read_as_a_spreadsheet(header, app):
    with pytest.raises(InputError, match=f"{app}, but its columns"):
        read(lines(header, "2024-03-14 08:00,0.075"))


def test_a_data_set_that_borrows_one_heading_is_still_a_spreadsheet():
    assert read(lines("time;bolus_volume_delivered", "2024-03-14T08:00:00;2")).events == [at(0, "bolus", 2)]
