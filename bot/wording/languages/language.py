"""What Glycast knows of a language besides its translations."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Vocabulary:
    """The words that people type. Each field is a regular expression, in lower case and without accents.

    The words of all languages are always understood, so a field may be empty, except `ago` and `from_now`.
    """

    # Units, after a number.
    grams: str
    servings: str
    insulin_units: str

    # What an amount is of.
    carbs: str
    rapid_insulin: str
    long_insulin: str
    glucose: str

    # Meals, which also tell whether "at 8" is before or after noon.
    morning_meals: str
    later_meals: str
    untimed_meals: str

    # Lengths of time.
    days: str
    hours: str
    minutes: str
    half_an_hour: str
    one_hour: str

    # Times. In `ago` and `from_now`, {span} stands for a length of time.
    ago: str
    from_now: str
    at: str  # before a time of day
    yesterday: str
    time_words: str  # if one is left after the time is read, the entry is refused

    # The rest.
    conjunctions: str  # between two amounts, or two times
    doubt: str  # of a question or a denial, which the chat confirms before logging
    from_to: str  # around a span of hours
    off: str  # turns a setting off


@dataclass(frozen=True, kw_only=True)
class Language:
    name: str  # in the language itself
    plural_forms: str  # as in the header of a gettext catalogue
    common_zones: tuple[str, ...]  # offered as buttons when the chat asks for a time zone
    country_aliases: Mapping[str, str]  # informal names, each with its ISO 3166 code
    vocabulary: Vocabulary
