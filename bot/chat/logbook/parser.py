"""Reading a log entry as people type it, in any of the languages: `45g`, `4,5u`, `60g 6u 20 min ago`.

Words that mean nothing here, such as the name of a dish, are passed over. Whatever could make the entry wrong is not:
it either raises UnclearError or marks the entry as doubtful.
"""

import re
from dataclasses import dataclass, field
from enum import Enum, auto
from zoneinfo import ZoneInfo

from bot.wording.languages import LANGUAGES, in_any_language
from bot.wording.normalizing import normalize
from core.clock import DAY, HOUR, MINUTE, at_minute, day_of
from core.events import AMOUNT_OPTIONAL, Kind
from core.preferences import Preferences
from core.units import Unit

LONGEST_TEXT = 300
MOST_AHEAD = HOUR  # a meal may be announced shortly before it starts
MOST_BEHIND = 2 * DAY
EARLIEST_LUNCH_HOUR = 11

_DECIMAL = r"\d+(?:[.,'’]\d+)?|(?<!\w)[.,]\d+"
_UNITS = {
    "grams": in_any_language(lambda words: words.grams),
    "servings": in_any_language(lambda words: words.servings),
    "units": in_any_language(lambda words: words.insulin_units),
    "mg_dl": "mg/?dl|mg",
    "mmol_l": "mmol/?l|mmol",
}
_KIND_OF_UNIT: dict[str | None, Kind] = {
    "grams": Kind.CARBS,
    "servings": Kind.CARBS,
    "units": Kind.BOLUS,
    "mg_dl": Kind.FINGERSTICK,
    "mmol_l": Kind.FINGERSTICK,
}
_AMOUNT = (
    rf"(?P<number>{_DECIMAL}) ?(?:(?:{'|'.join(f'(?P<{unit}>{words})' for unit, words in _UNITS.items())})(?![a-z]))?"
)
_LONG_INSULIN_NAMES = "lantus|levemir|tresiba|toujeo|a?basaglar|semglee|nph|degludec|detemir|insulatard"
_RAPID_INSULIN_NAMES = "humalog|novorapid|novolog|fiasp|apidra|lyumjev"
_LABELS = {
    Kind.CARBS: in_any_language(lambda words: words.carbs),
    Kind.LONG_INSULIN: in_any_language(lambda words: words.long_insulin) + f"|{_LONG_INSULIN_NAMES}",
    Kind.BOLUS: in_any_language(lambda words: words.rapid_insulin) + f"|{_RAPID_INSULIN_NAMES}",
    Kind.FINGERSTICK: in_any_language(lambda words: words.glucose),
}
_TOKEN = re.compile("|".join([_AMOUNT, *(rf"\b(?P<{kind}>{words})\b" for kind, words in _LABELS.items())]))
_MEAL = (
    f"(?P<morning>{in_any_language(lambda words: words.morning_meals)})"
    f"|(?P<afternoon>{in_any_language(lambda words: words.later_meals)})"
    f"|{in_any_language(lambda words: words.untimed_meals)}"
)
_BEYOND_METER = {"lo": "20 mg/dl", "hi": "600 mg/dl"}  # what a meter shows past the ends of its range
_CLAUSE_END = rf"[;+\n]|, |\b{in_any_language(lambda words: words.conjunctions)}\b"

_HOURS = in_any_language(lambda words: words.hours)
_MINUTES = in_any_language(lambda words: words.minutes)
_SPAN = (
    rf"(?:(?P<half>{in_any_language(lambda words: words.half_an_hour)})"
    rf"|(?P<one>{in_any_language(lambda words: words.one_hour)})"
    rf"|(?P<hours>{_DECIMAL}) ?{_HOURS}(?: ?(?P<and_minutes>\d\d?) ?{_MINUTES}|(?P<tail>\d\d))?"
    rf"|(?P<minutes>\d+) ?{_MINUTES})"
)
_SPANS = (
    *((language.vocabulary.ago.replace("{span}", _SPAN), -1) for language in LANGUAGES.values()),
    *((language.vocabulary.from_now.replace("{span}", _SPAN), 1) for language in LANGUAGES.values()),
)
_HALF_OF_DAY = r"(?: ?(?P<half>[ap])\.?m\b\.?)"
_AT = rf"(?:\b{in_any_language(lambda words: words.at)} |@ ?)"
_CLOCKS = (
    rf"{_AT}?(?<![\d.,])(?P<hour>\d\d?):(?P<minute>\d\d)(?!\d)(?:{_HALF_OF_DAY}| ?h\b)?",
    rf"{_AT}(?P<hour>\d\d?)(?:[.h](?P<minute>\d\d))?(?:{_HALF_OF_DAY}| ?h\b|\b)",
    rf"(?<![\d.,])(?P<hour>\d\d?)(?:\.(?P<minute>\d\d))?{_HALF_OF_DAY}",
)
_YESTERDAY = rf"\b{in_any_language(lambda words: words.yesterday)}\b"
_TIME_WORDS = rf"\d:|\d ?(?:h|hrs?|min|mins)\b|\b{in_any_language(lambda words: words.time_words)}\b"
_DOUBT = rf"[?¿]|n['’]t\b|\b{in_any_language(lambda words: words.doubt)}\b"
_ODD_NUMBER = r"\d[.,'’]\d{3}|\d[.,]\d+[.,]\d|\d ?/ ?\d|[-−–]\d|\de\d|\d ?x ?\d|\d{7}"


class ParseProblem(Enum):
    NOTHING = auto()  # it does not look like an entry at all
    NUMBER = auto()
    TIME = auto()
    TIME_TOO_FAR = auto()
    TWICE = auto()  # two amounts of one kind
    WHICH_INSULIN = auto()


class UnclearError(Exception):
    def __init__(self, problem: ParseProblem) -> None:
        self.problem = problem


@dataclass
class ParsedEntry:
    """`amounts` are in the units of the event file. None is a meal or dose without an amount."""

    time: int
    amounts: dict[Kind, float | None] = field(default_factory=dict)
    bare_numbers: list[float] = field(default_factory=list)  # numbers of no known kind
    doubtful: bool = False  # it may be a question or a denial


def read(text: str, sent: int, preferences: Preferences, default: Kind | None = None) -> ParsedEntry:
    """`default` is the kind of a bare number, where a command or a question has made that plain."""
    if len(text) > LONGEST_TEXT:
        raise UnclearError(ParseProblem.NOTHING)
    text = normalize(text)
    if default is Kind.FINGERSTICK:
        text = _BEYOND_METER.get(text, text)
    meal = re.search(rf"\b(?:{_MEAL})\b", text)
    if not (meal or default or re.search(r"\d", text)):
        raise UnclearError(ParseProblem.NOTHING)
    time, text = _time(text, sent, preferences.zone, meal.lastgroup if meal else None)
    if re.search(_ODD_NUMBER, text):
        raise UnclearError(ParseProblem.NUMBER)
    typed = ParsedEntry(time, doubtful=bool(re.search(_DOUBT, text)))
    for clause in re.split(_CLAUSE_END, text):
        _add_amounts(typed, list(_TOKEN.finditer(clause)), preferences, default)
    if len(typed.bare_numbers) == 1 and default and default not in typed.amounts:
        typed.amounts[default] = _converted(typed.bare_numbers.pop(), None, default, preferences)
    if not (typed.amounts or typed.bare_numbers):
        named = [Kind(token.lastgroup or "") for token in _TOKEN.finditer(text)]
        kind = named[0] if named else Kind.CARBS if meal else default
        if kind not in AMOUNT_OPTIONAL:
            raise UnclearError(ParseProblem.NOTHING)
        typed.amounts[kind] = None
        typed.doubtful |= bool(re.search(r"\w", re.sub(_MEAL, "", text)))  # "what is for lunch"
    if time > sent + (0 if Kind.FINGERSTICK in typed.amounts else MOST_AHEAD) or time < sent - MOST_BEHIND:
        raise UnclearError(ParseProblem.TIME_TOO_FAR)
    return typed


def _add_amounts(
    typed: ParsedEntry, tokens: list[re.Match[str]], preferences: Preferences, default: Kind | None
) -> None:
    labels = {at: Kind(token.lastgroup or "") for at, token in enumerate(tokens) if not token["number"]}
    insulins = [kind for kind in labels.values() if kind in (Kind.BOLUS, Kind.LONG_INSULIN)]
    amounts: list[tuple[Kind, float]] = []
    for at, token in enumerate(tokens):
        if at in labels:
            continue
        number, unit = float(re.sub("[,'’]", ".", token["number"])), token.lastgroup
        before, after = labels.get(at - 1), labels.get(at + 1)
        label = before or after if 0 in labels else after or before  # "carbs 60", "60 carbs"
        kind = _KIND_OF_UNIT.get(unit) or label
        if kind is None:
            typed.bare_numbers.append(number)
        else:
            amounts.append((Kind.BOLUS if kind in insulins else kind, _converted(number, unit, kind, preferences)))
    doses = sum(kind is Kind.BOLUS for kind, _ in amounts)
    if len(set(insulins)) == doses == 1:  # "18u long-acting Lantus"
        insulins = insulins[:1]
    if doses and insulins and len(insulins) != doses:  # in "4u lantus 20u" the name could belong to either
        raise UnclearError(ParseProblem.WHICH_INSULIN)
    for kind, amount in amounts:
        if kind is Kind.BOLUS:
            kind = insulins.pop(0) if insulins else Kind.LONG_INSULIN if default is Kind.LONG_INSULIN else kind
        if kind in typed.amounts:
            raise UnclearError(ParseProblem.TWICE)
        typed.amounts[kind] = amount


def _converted(number: float, unit: str | None, kind: Kind, preferences: Preferences) -> float:
    if kind is Kind.FINGERSTICK:
        return {"mg_dl": Unit.MG_DL, "mmol_l": Unit.MMOL_L}.get(unit or "", preferences.unit).to_mg_dl(number)
    return round(number * preferences.serving_grams, 2) if unit == "servings" else number


def _time(text: str, sent: int, zone: ZoneInfo, part_of_day: str | None) -> tuple[int, str]:
    """When it happened, and the text without the words that say so."""
    time, rest = sent, text
    for pattern, sign in _SPANS:
        if span := re.search(pattern, text):
            time, rest = sent + sign * _seconds(span), text.replace(span[0], " ", 1)
            break
    else:
        if clock := next(filter(None, (re.search(pattern, text) for pattern in _CLOCKS)), None):
            rest, yesterday = re.subn(_YESTERDAY, " ", text.replace(clock[0], " ", 1))
            time = _at_clock(clock, sent, zone, bool(yesterday), part_of_day)
    if re.search(_TIME_WORDS, rest):
        raise UnclearError(ParseProblem.TIME if re.search(r"\d", text) else ParseProblem.NOTHING)
    return time, rest


def _seconds(span: re.Match[str]) -> int:
    hours = 0.5 if span["half"] else 1 if span["one"] else float(re.sub("[,'’]", ".", span["hours"] or "0"))
    return round(hours * HOUR) + int(span["minutes"] or span["and_minutes"] or span["tail"] or 0) * MINUTE


def _at_clock(clock: re.Match[str], sent: int, zone: ZoneInfo, yesterday: bool, part_of_day: str | None) -> int:
    """The latest time that the clock showed this. "At 1:10" may be by a 12-hour clock, and "at 01:10" may not."""
    hour, minute = int(clock["hour"]), int(clock["minute"] or 0)
    if hour > (12 if clock["half"] else 23) or minute > 59:
        raise UnclearError(ParseProblem.TIME)
    hours = [hour]
    if clock["half"]:
        hours = [hour % 12 + 12 * (clock["half"] == "p")]
    elif 0 < hour < 12 and not clock["hour"].startswith("0") and part_of_day != "morning":
        if part_of_day == "afternoon" and hour < EARLIEST_LUNCH_HOUR:
            hours = [hour + 12]
        elif not yesterday:
            hours = [hour, hour + 12]
    today = day_of(sent, zone)
    days = [today - 1] if yesterday else [today - 1, today, today + 1]
    times = [at_minute(day, hour * 60 + minute, zone) for day in days for hour in hours]
    return max(time for time in times if time <= sent + MOST_AHEAD)
