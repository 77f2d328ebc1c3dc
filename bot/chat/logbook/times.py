"""The time in a typed entry: `20 min ago`, `at 13:10`, `anoche a las 11`."""

import re
from zoneinfo import ZoneInfo

from bot.chat.logbook.numbers import DECIMAL, to_float
from bot.chat.logbook.problems import ParseProblem, UnclearError
from bot.wording.languages import LANGUAGES, in_any_language, phrases_of
from bot.wording.languages.language import Meaning
from core.clock import DAY, HOUR, MINUTE, at_minute, day_of

MOST_AHEAD = HOUR  # a meal may be announced shortly before it starts
MOST_BEHIND = 2 * DAY
EARLIEST_LUNCH_HOUR = 11
NIGHT_ENDS_HOUR = 6

_HOURS, _MINUTES = phrases_of(Meaning.HOURS), phrases_of(Meaning.MINUTES, Meaning.METRES)
_AND = in_any_language(lambda words: words.conjunctions)
_HOURS_AND_MINUTES = (
    rf"(?P<hours>{DECIMAL}) ?{_HOURS}(?: ?(?:{_AND} )?(?P<and_minutes>\d\d?) ?{_MINUTES}|(?P<tail>\d\d))"
)
_SPAN = rf"(?:{_HOURS_AND_MINUTES}|(?P<whole_hours>{DECIMAL}) ?{_HOURS}|(?P<minutes>\d+) ?{_MINUTES})"
_SPANS = (
    *((re.compile(language.vocabulary.ago.replace("{span}", _SPAN)), -1) for language in LANGUAGES.values()),
    *((re.compile(language.vocabulary.from_now.replace("{span}", _SPAN)), 1) for language in LANGUAGES.values()),
)
_HALF_OF_DAY = r"(?: ?(?P<half>[ap])\.?m\b\.?)"
_AT = rf"(?:\b{in_any_language(lambda words: words.at)} |@ ?)"
_UNIT = phrases_of(Meaning.GRAMS, Meaning.UNITS, Meaning.MG_DL, Meaning.MMOL_L, Meaning.MG, Meaning.CARBS)
_CLOCKS = (
    re.compile(rf"{_AT}?(?<![\d.,])(?P<hour>\d\d?):(?P<minute>\d\d)(?!\d)(?:{_HALF_OF_DAY}| ?hs?\b)?"),
    re.compile(rf"{_AT}?(?<![\d.,])(?P<hour>\d\d?)(?:\.(?P<minute>\d\d))?{_HALF_OF_DAY}"),
    re.compile(
        rf"{_AT}(?P<hour>[01]?\d|2[0-3])(?:[.h]?(?P<minute>(?<=[.h])\d\d|(?<=\d\d)\d\d))?(?P<half>)"
        rf"(?: ?hs?\b| ?o'?clock|\b)(?![.,]\d| ?{_UNIT}\b)"
    ),
)
_READING_IS = re.compile(rf"\b{phrases_of(Meaning.READING, Meaning.SUGAR, Meaning.KETONES)}(?: [a-z]{{2,3}})? $")
_MORNING_MEAL, _LATER_MEAL = (rf"\b{phrases_of(meal)}\b" for meal in (Meaning.MORNING_MEAL, Meaning.LATER_MEAL))


def take_time(text: str, sent: int, zone: ZoneInfo) -> tuple[int | None, str]:
    """The time that the text gives, if any, and the text without it. A length of time is left, in minutes."""
    time = None
    for pattern, sign in _SPANS:
        if span := pattern.search(text):
            time, text = sent + sign * _seconds(span), _without(span)
            break
    else:
        clocks = (clock for pattern in _CLOCKS for clock in pattern.finditer(text))
        if clock := next((each for each in clocks if not _is_reading(each)), None):
            time, text = _at_clock(clock, sent, zone)
    if re.search(r"\d:\d", text):
        raise UnclearError(ParseProblem.TIME)
    return time, re.sub(rf"{_HOURS_AND_MINUTES}\b", lambda span: f"{_seconds(span) // MINUTE} min", text)


def _without(match: re.Match[str]) -> str:
    return f"{match.string[: match.start()]} {match.string[match.end() :]}"


def _is_reading(clock: re.Match[str]) -> bool:
    """In "bg is at 12" the number is the reading."""
    return not (clock["minute"] or clock["half"]) and bool(_READING_IS.search(clock.string[: clock.start()]))


def _seconds(span: re.Match[str]) -> int:
    parts = span.groupdict()
    hours = to_float(parts["hours"] or parts.get("whole_hours") or "0")
    return round(hours * HOUR) + int(parts.get("minutes") or parts["and_minutes"] or parts["tail"] or 0) * MINUTE


def _at_clock(clock: re.Match[str], sent: int, zone: ZoneInfo) -> tuple[int, str]:
    """The latest time that the clock showed this. "At 1:10" may be by a 12-hour clock, and "at 01:10" may not."""
    hour, minute = int(clock["hour"]), int(clock["minute"] or 0)
    if hour > (12 if clock["half"] else 23) or minute > 59:
        raise UnclearError(ParseProblem.TIME)
    text, last_night = re.subn(rf"\b{in_any_language(lambda words: words.last_night)}\b", " ", _without(clock))
    text, yesterday = re.subn(rf"\b{in_any_language(lambda words: words.yesterday)}\b", " ", text)
    text, morning = re.subn(rf"\b{in_any_language(lambda words: words.before_noon)}\b", " ", text)
    text, later = re.subn(rf"\b{in_any_language(lambda words: words.after_noon)}\b", " ", text)
    hours = [hour]
    if clock["half"]:
        hours = [hour % 12 + 12 * (clock["half"] == "p")]
    elif last_night and hour <= 12:
        hours = [hour % 12 if hour % 12 < NIGHT_ENDS_HOUR else hour + 12]
    elif 0 < hour < 12 and not (clock["hour"].startswith("0") or morning or re.search(_MORNING_MEAL, text)):
        if (later and hour >= NIGHT_ENDS_HOUR) or (re.search(_LATER_MEAL, text) and hour < EARLIEST_LUNCH_HOUR):
            hours = [hour + 12]
        elif not yesterday:
            hours = [hour, hour + 12]
        elif later:
            hours = [hour + 12]
    today = day_of(sent, zone)
    days = [today - 1] if yesterday or (last_night and hours[0] >= 12) else [today - 1, today, today + 1]
    times = [at_minute(day, hour * 60 + minute, zone) for day in days for hour in hours]
    return max(time for time in times if time <= sent + MOST_AHEAD), text
