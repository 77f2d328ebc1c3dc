from datetime import UTC, datetime

import pytest

from core.formats import Ambiguous, DateOrder, Options, read
from core.formats.parsed import DateOrderInferred
from tests.exports import as_events, lines, readings, zipped

OVER_MIDNIGHT = readings(8, datetime(2024, 3, 4, 23, tzinfo=UTC), minutes=15)
DIARY = readings(9, datetime(2024, 3, 4, 4, tzinfo=UTC), minutes=8 * 60)


def table(pairs, spelling):
    return lines("time,CGM mg/dL", *(f"{time:{spelling} %H:%M},{value}" for time, value in pairs))


@pytest.mark.parametrize("pairs", [OVER_MIDNIGHT, DIARY, DIARY[::-1]], ids=["midnight", "diary", "newest first"])
@pytest.mark.parametrize("spelling", ["%d/%m/%Y", "%m/%d/%Y"])
def test_the_order_in_which_the_rows_run_on_is_used_and_noted(pairs, spelling):
    parsed = read(table(pairs, spelling))
    assert (parsed.events, parsed.notes) == (as_events(sorted(pairs)), (DateOrderInferred(spelling[1] == "d"),))


@pytest.mark.parametrize(
    "pairs", [OVER_MIDNIGHT[:3], DIARY[::3], DIARY[:5]], ids=["one day", "a row a day", "two days"]
)
def test_weak_continuity_is_still_asked_about(pairs):
    with pytest.raises(Ambiguous):
        read(table(pairs, "%d/%m/%Y"))


def test_a_stated_order_outranks_continuity():
    events = read(table(OVER_MIDNIGHT, "%d/%m/%Y"), Options(date_order=DateOrder.MONTH_FIRST)).events
    assert datetime.fromtimestamp(events[0].time, UTC).month == 4


def test_one_file_of_a_zip_settles_the_order_for_the_others():
    parts = {"a.csv": table(DIARY[:1], "%m/%d/%Y"), "b.csv": table(readings(2), "%m/%d/%Y")}
    assert read(zipped(parts)).events == as_events([*DIARY[:1], *readings(2)])
