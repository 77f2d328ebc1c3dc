"""Finding a time zone from a tap, a city, a country or the time on the person's clock."""

import re
from contextlib import suppress
from functools import cache
from zoneinfo import ZoneInfo

from babel import Locale
from babel.core import get_global
from babel.dates import get_timezone_location

from bot.chat.logbook.parser import folded
from bot.chat.turn import MisunderstoodError, Rows, Turn, in_rows
from bot.delivery.posts import Button
from bot.wording.localizer import LANGUAGES, Localizer, translatable
from core.clock import DAY, MINUTE, local, minute_of_day, zone_named
from core.errors import InputError

COMMON = {
    "en": (
        *("Europe/London", "Europe/Berlin", "America/New_York", "America/Chicago"),
        *("America/Denver", "America/Los_Angeles", "Asia/Kolkata", "Australia/Sydney"),
    ),
    "es": (
        *("Europe/Madrid", "Atlantic/Canary", "America/Mexico_City", "America/Bogota"),
        *("America/Lima", "America/Santiago", "America/Argentina/Buenos_Aires", "America/New_York"),
    ),
}
OTHER_NAMES = {"uk": "GB", "england": "GB", "scotland": "GB", "wales": "GB", "usa": "US", "us": "US", "eeuu": "US"}
MOST_OFFERED = 12
CLOCKS_AGREE_MINUTES = 7
QUESTION = translatable("Which time zone are you in? Tap one, or type your country, or the time on your clock now.")


def common_buttons(turn: Turn, prefix: str) -> Rows:
    return _buttons(turn, list(COMMON[turn.localizer.language]), prefix)


async def settle(turn: Turn, text: str, prefix: str) -> str | None:
    """The zone that the text names. If it could be several, this offers them as buttons and returns None."""
    found = matching(text, turn.now)
    if not found:
        raise MisunderstoodError(
            turn.localizer.say(
                "I do not know that place. Type your country, or the time on your clock now, such as 14:35."
            )
        )
    if len(found) == 1:
        return found[0]
    await turn.say(turn.localizer.say("Which of these keeps the same time as you?"), _buttons(turn, found, prefix))
    return None


def matching(text: str, now: int) -> list[str]:
    """One zone for each way of keeping time, the best known first."""
    if clock := re.fullmatch(r"([01]?\d|2[0-3])[:.]([0-5]\d) ?([ap]m)?", folded(text)):
        hour = int(clock[1]) % 12 + 12 * (clock[3] == "pm") if clock[3] else int(clock[1])
        found = [zone for zone in _best_known() if _shows(zone, now, hour * 60 + int(clock[2]))]
    else:
        found = _places().get(folded(text), [])
    if not found:
        with suppress(InputError):
            return [zone_named(text).key]
    rank = {zone: place for place, zone in enumerate(_best_known())}
    by_offsets: dict[object, str] = {}
    for zone in sorted(found, key=lambda zone: rank.get(zone, len(rank))):
        offsets = tuple(local(now + days * DAY, ZoneInfo(zone)).utcoffset() for days in range(0, 365, 7))
        by_offsets.setdefault(offsets, zone)
    return list(by_offsets.values())[:MOST_OFFERED]


def city(zone: str, localizer: Localizer) -> str:
    return str(get_timezone_location(ZoneInfo(zone), localizer.language, return_city=True)) if "/" in zone else zone


def _buttons(turn: Turn, zones: list[str], prefix: str) -> Rows:
    labels = {zone: f"{city(zone, turn.localizer)} {local(turn.now, ZoneInfo(zone)):%H:%M}" for zone in zones}
    return in_rows([Button(label, f"{prefix}:{zone}") for zone, label in labels.items()], 2)


def _shows(zone: str, now: int, minute: int) -> bool:
    apart = abs(minute_of_day(now, ZoneInfo(zone)) - minute)
    return min(apart, abs(DAY // MINUTE - apart)) <= CLOCKS_AGREE_MINUTES


@cache
def _best_known() -> list[str]:
    principal = get_global("windows_zone_mapping").values()
    named = [zone for zone in (*COMMON["en"], *COMMON["es"], *principal) if not zone.startswith("Etc/")]
    return list(dict.fromkeys(filter(_exists, named)))


@cache
def _places() -> dict[str, list[str]]:
    """The zones of each city and country, by its name in every language that Glycast speaks."""
    by_country = {code: list(filter(_exists, zones)) for code, zones in get_global("territory_zones").items()}
    places = {name: by_country[code] for name, code in OTHER_NAMES.items()}
    for language in LANGUAGES:
        for code, zones in by_country.items():
            if code.isalpha() and code != "ZZ":  # a country, not a region or "unknown"
                places |= {folded(city(zone, Localizer(language))): [zone] for zone in zones}
                places[folded(Locale(language).territories.get(code, code))] = zones
    return places


def _exists(zone: str) -> bool:
    try:
        return bool(zone_named(zone))
    except InputError:
        return False
