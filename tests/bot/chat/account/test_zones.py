import pytest

from bot.chat.account.zones import matching
from tests.chat import NOON


@pytest.mark.parametrize(
    ("text", "zones"),
    [
        ("europe/madrid", ["Europe/Madrid"]),
        ("Londres", ["Europe/London"]),
        ("new york", ["America/New_York"]),
        ("Perú", ["America/Lima"]),
        ("UK", ["Europe/London"]),
        ("Germany", ["Europe/Berlin"]),
        ("España", ["Europe/Madrid", "Atlantic/Canary"]),
        ("5:31 pm", ["Asia/Kolkata"]),
        ("UTC", ["UTC"]),
        ("Narnia", []),
        ("../../etc/passwd", []),
        ("99:99", []),
    ],
)
def test_a_zone_is_found_by_city_country_or_clock(text, zones):
    assert matching(text, NOON) == zones


def test_a_clock_time_offers_zones_that_differ_only_in_summer():
    assert {"Europe/London", "Atlantic/Reykjavik"} <= set(matching("12:00", NOON))
