"""The languages that Glycast speaks. Each has a module here, and all but English have catalogues in ../locales/."""

import re
from collections.abc import Callable

from bot.wording.languages import en, es
from bot.wording.languages.language import Language, Meaning, Vocabulary

SOURCE_LANGUAGE = "en"
LANGUAGES: dict[str, Language] = {"en": en.ENGLISH, "es": es.SPANISH}  # by two-letter code


def in_any_language(words: Callable[[Vocabulary], str]) -> str:
    """A regular expression for these words in every language, since people mix languages when they type."""
    return "(?:" + "|".join(filter(None, (words(language.vocabulary) for language in LANGUAGES.values()))) + ")"


def any_phrase(phrases: Callable[[Language], str]) -> str:
    """A regular expression for these comma-separated phrases in every language. A line may break after a |."""
    lists = (re.sub(r"\|\n +", "|", phrases(language)).strip() for language in LANGUAGES.values())
    listed = (phrase for each in lists for phrase in re.split(r",(?:\s+|$)", each))
    return "(?:" + "|".join(filter(None, listed)) + ")"


def phrases_of(*meanings: Meaning) -> str:
    """A regular expression for the phrases with any of these meanings, in every language."""
    return any_phrase(
        lambda language: ", ".join(language.vocabulary.phrases.get(each, "").strip() for each in meanings)
    )
