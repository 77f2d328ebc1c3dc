"""The names of the days of the week."""

from datetime import date, timedelta

from bot.wording.localizer import Localizer

A_MONDAY = date(2024, 1, 1)


def weekday_name(localizer: Localizer, weekday: int | None) -> str:
    return localizer.say("Off") if weekday is None else localizer.date(A_MONDAY + timedelta(days=weekday), "EEEE")
