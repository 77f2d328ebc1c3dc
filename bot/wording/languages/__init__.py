"""The languages that Glycast speaks. Each has a module here, and all but English have catalogues in ../locales/."""

from collections.abc import Callable

from bot.wording.languages import en, es
from bot.wording.languages.language import Language, Vocabulary

SOURCE_LANGUAGE = "en"
LANGUAGES: dict[str, Language] = {"en": en.ENGLISH, "es": es.SPANISH}  # by two-letter code


def in_any_language(words: Callable[[Vocabulary], str]) -> str:
    """A regular expression for these words in every language, since people mix languages when they type."""
    return "(?:" + "|".join(filter(None, (words(language.vocabulary) for language in LANGUAGES.values()))) + ")"
