"""Brings the texts in the source into the catalogues: `python -m bot.wording.extraction [AREA]...`"""

import ast
from collections.abc import Collection, Iterator
from fnmatch import fnmatchcase
from itertools import takewhile
from pathlib import Path
from typing import Any, BinaryIO, cast

import click
from babel.messages import Catalog, Message
from babel.messages.extract import extract_from_file
from babel.messages.pofile import write_po

from bot.wording import catalogues
from bot.wording.languages import LANGUAGES, SOURCE_LANGUAGE

ROOT = Path(__file__).parents[2]

# The files that are searched. Those outside bot/ hold the causes of refusals that a patient can meet.
SOURCES = (
    "bot/**/*.py",
    "bot/**/templates/*.html",
    "core/formats/**/*.py",
    "core/events.py",
    "stream/jobs/importing.py",
)
KEYWORDS: dict[str, Any] = {
    **dict.fromkeys(("count", "translatable_plural"), (1, 2)),
    **dict.fromkeys(("say", "translatable", "Cause", "InputError", "TooLarge")),
}

# A file's texts go to the first area with a pattern that matches its path. A * also matches slashes.
AREAS = {
    "imports": (
        "bot/chat/logbook/files*",
        "bot/wording/imports*",
        "core/formats/*",
        "core/events.py",
        "stream/jobs/importing*",
    ),
    "logbook": ("bot/chat/logbook/*", "bot/wording/logbook*", "bot/wording/emergency*"),
    "incidents": ("bot/chat/incidents/*", "bot/wording/incidents*"),
    "alarms": ("bot/apprise/*", "bot/chat/alarms/*", "bot/wording/alarms*"),
    "third_person": ("bot/wording/third_person*",),
    "outage": ("bot/wording/outage*",),
    "settings": ("bot/chat/modes/*", "bot/chat/account/choices*", "bot/chat/account/settings*"),
    "sources": ("bot/chat/account/connecting*", "bot/delivery/source_notices*", "bot/wording/sources*"),
    "alerts": (
        "bot/chat/account/snoozing*",
        "bot/delivery/*",
        "bot/wording/alerts*",
        "bot/wording/doses*",
        "bot/wording/low_soon*",
        "bot/wording/why*",
    ),
    "outlooks": (
        "bot/charts/forecast*",
        "bot/charts/meal*",
        "bot/charts/path*",
        "bot/chat/questions/why*",
        "bot/chat/questions/outlooks*",
        "bot/chat/questions/patterns*",
        "bot/wording/chances*",
        "bot/wording/day*",
        "bot/wording/night*",
        "bot/wording/outlook*",
        "bot/wording/patterns*",
        "bot/wording/pre_meal*",
    ),
    "report": ("bot/charts/*", "bot/chat/questions/reports*", "bot/report/*"),
    "web": ("bot/web/*", "bot/wording/access*"),
    "chat": ("*",),  # the default
}


def area_of(path: str) -> str:
    return next(area for area, patterns in AREAS.items() if any(fnmatchcase(path, pattern) for pattern in patterns))


def python_texts(
    source: BinaryIO, keywords: Collection[str], *_tags: object, **_options: object
) -> Iterator[tuple[int, str, tuple[str, ...], list[str]]]:
    """The literals that open each call of a keyword, in the shape that Babel asks of an extractor.

    Babel's own extractor for Python misses some calls inside calls.
    """
    for node in ast.walk(ast.parse(source.read())):
        if not isinstance(node, ast.Call):
            continue
        name = getattr(node.func, "attr", None) or getattr(node.func, "id", "")
        if name in keywords:
            values = (argument.value if isinstance(argument, ast.Constant) else None for argument in node.args)
            if literals := tuple(takewhile(lambda value: isinstance(value, str), values)):
                yield node.lineno, name, cast(tuple[str, ...], literals), []


def extract(root: Path = ROOT) -> dict[str, Catalog]:
    """The untranslated texts of each area. A text that two areas use is in both."""
    templates = {area: Catalog() for area in AREAS}
    for path in sorted(path for pattern in SOURCES for path in root.glob(pattern)):
        extractor: Any = python_texts if path.suffix == ".py" else "jinja2.ext:babel_extract"
        for _line, text, _comments, _context in extract_from_file(extractor, path, KEYWORDS):
            templates[area_of(path.relative_to(root).as_posix())].add(text)
    return templates


def update(language: str, templates: dict[str, Catalog], locales: Path = catalogues.LOCALES) -> None:
    """Rewrite the catalogues of these areas only. A text that any area has translated keeps that translation."""
    existing = catalogues.read(language, locales)
    known = {each.id: each.string for catalogue in existing.values() for each in catalogue if is_translated(each)}
    (locales / language).mkdir(exist_ok=True)
    for area, template in templates.items():
        catalogue = existing[area] if area in existing else _new_catalogue(language, area)
        catalogue.update(template, no_fuzzy_matching=True, update_creation_date=False)
        for message in catalogue:
            if message.id in known and not is_translated(message) and not message.fuzzy:
                message.string = known[message.id]
        with (locales / language / f"{area}.po").open("wb") as file:
            write_po(file, catalogue, width=0, no_location=True, sort_output=True, ignore_obsolete=True)


def is_translated(message: Message) -> bool:
    forms = message.string if isinstance(message.string, tuple | list) else [message.string]
    return bool(message.id) and all(forms) and not message.fuzzy


def _new_catalogue(language: str, area: str) -> Catalog:
    return catalogues.empty(
        language,
        header_comment=f"# The {area} texts. README.md, beside this file, has the terms to use.",
        project="Glycast",
        version=area,
        msgid_bugs_address="none",
        last_translator="see README.md",
        language_team=language,
    )


@click.command()
@click.argument("areas", nargs=-1, type=click.Choice(list(AREAS)))
def main(areas: tuple[str, ...]) -> None:
    """Update the catalogues of the AREAS, or of all, in every language."""
    templates = {area: template for area, template in extract().items() if area in (areas or AREAS)}
    for language in LANGUAGES.keys() - {SOURCE_LANGUAGE}:
        update(language, templates)


if __name__ == "__main__":
    main()
