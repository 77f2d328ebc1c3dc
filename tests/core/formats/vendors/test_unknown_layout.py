import pytest

from core.errors import InputError
from core.formats import read
from tests.exports import lines


@pytest.mark.parametrize(
    ("header", "app"),
    [("Timestamp,Bolus Volume Delivered (U)", "CareLink"), ("Time,Bolex Insulin Delivered", "Tandem")],
)
def test_a_vendors_table_in_an_unknown_layout_is_not_read_as_a_spreadsheet(header, app):
    with pytest.raises(InputError, match=f"{app}, but its columns"):
        read(lines(header, "2024-03-14 08:00,0.075"))
