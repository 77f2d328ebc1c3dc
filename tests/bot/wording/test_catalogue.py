import io
import re
from pathlib import Path
from string import Formatter

import pytest
from babel.messages.frontend import CommandLineInterface
from babel.messages.pofile import read_po

from bot.chat.logbook import parser
from bot.wording import commands, extraction
from bot.wording.localizer import LANGUAGES, Localizer
from core.events import Kind
from core.preferences import Preferences
from tests.chat import NOON
from tests.spanish import VOICE, catalogue, foreign_in, pairs

ROOT = Path(__file__).parents[3]
_INSULIN = r"(insulin|insulina|bolus|bolo|doses?|dosis|basal|units?|unidad(es)?|\d+ ?u|\} u)\b"
_ADVICE = re.compile(
    r"(^|[.:;,!?] |\b(should|must|need to|could|debes|deberías|tienes que|puedes) )"
    r"(take|inject|give|use|add|increase|raise|reduce|lower|skip|correct|bolus"
    r"|toma|tomar|ponte|ponerte|inyéctate|inyectarte|usa|añade|aumenta|sube|subir|baja|bajar|reduce|reducir|corrige)"
    rf" ([^ .]+ ){{0,3}}?(\{{\w+)?{_INSULIN}"
)


def fields_of(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name is not None}


def test_the_catalogue_holds_every_text_and_no_other(tmp_path):
    """If this fails, run `make translations` and translate what is new."""
    keywords = re.findall(r"--keywords \S+", (ROOT / "Makefile").read_text())
    options = ["--mapping-file", ROOT / "babel.cfg", "--no-default-keywords", *" ".join(keywords).split()]
    CommandLineInterface().run(["pybabel", "-q", "extract", *map(str, [*options, "-o", tmp_path / "pot", ROOT])])
    extracted = read_po(io.BytesIO((tmp_path / "pot").read_bytes()))
    assert {message.id for message in catalogue()} == {message.id for message in extracted}
    assert not catalogue().obsolete


def test_a_text_is_found_however_its_call_is_nested():
    source = b'turn.say("-".join(logged or [localizer.say("one", x=localizer.count("{n} a", "{n} b", n))]))'
    found = extraction.texts(io.BytesIO(source), {"say", "count"})
    assert [literals for _, _, literals, _ in found] == [("one",), ("{n} a", "{n} b")]


def test_every_text_is_translated():
    assert [english for english, spanish in pairs() if not spanish] == []
    assert [message.id for message in catalogue() if message.fuzzy] == []


def test_a_translation_keeps_the_fields_the_commands_and_the_lines():
    for english, spanish in pairs():
        assert fields_of(spanish) == fields_of(english), english
        assert re.findall(r"(?<!\S)/\w+", spanish) == re.findall(r"(?<!\S)/\w+", english), english
        assert spanish.count("\n") == english.count("\n"), english


def test_no_text_advises_a_dose():
    assert [text for pair in pairs() for text in pair if _ADVICE.search(text.lower())] == []


@pytest.mark.parametrize(
    "advice", ["Take {units} U now.", "You should reduce your basal.", "Ponte 2 unidades.", "Ojo: baja la dosis."]
)
def test_advice_would_be_noticed(advice):
    assert _ADVICE.search(advice.lower())


def test_english_and_the_other_unit_would_be_noticed():
    assert foreign_in("Anoté 5.2 mmol/L (94 mg/dL) yesterday. Mira /today.") == {"5.2 mmol/L", "mg/dL", "yesterday"}


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_examples_in_the_help_can_be_typed(language):
    _, *examples = commands.how_to_log(Localizer(language)).splitlines()
    sent = NOON + 2 * 3600
    entries = [parser.read(example, sent, Preferences()) for example in examples]
    assert [(entry.amounts, (sent - entry.time) // 60) for entry in entries] == [
        ({Kind.CARBS: 45}, 0),
        ({Kind.BOLUS: 4.5}, 0),
        ({Kind.CARBS: 60, Kind.BOLUS: 6}, 20),
        ({Kind.CARBS: 50}, 50),
        ({Kind.LONG_INSULIN: 18}, 0),
    ]


def test_every_quoted_example_means_the_same_in_spanish():
    def meanings(pattern, text):
        examples = [each if re.match(r"\d+ ?[usr]", each) else f"45g {each}" for each in re.findall(pattern, text)]
        return [parser.read(example, NOON + 2 * 3600, Preferences()) for example in examples]

    quoting = [pair for pair in pairs() if re.search(r"“[^”]*\d", pair[0])]
    assert len(quoting) >= 3
    for english, spanish in quoting:
        assert meanings("«(.*?)»", spanish) == meanings("“(.*?)”", english)


def test_the_headings_of_a_patterns_figures_fit_their_columns():
    headings = ("Samples", "Positives", "Negatives", "Impurity", "Blocks", "Stated", "Observed", "Usual")
    assert max(len(VOICE.say(heading)) for heading in headings) <= 10
