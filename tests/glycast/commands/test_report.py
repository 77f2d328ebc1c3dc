import pytest
from click.testing import CliRunner

from bot.report import rendering
from bot.wording.languages import LANGUAGES
from core.clock import UTC_ZONE
from core.errors import InputError
from core.events import Event, Kind
from core.formats.event_file import event_lines
from glycast.commands.report import report
from glycast.demo.simulation import MONDAY, simulate
from models.patterns import paper
from tests.reports import readings, words_of


@pytest.fixture
def run(tmp_path):
    def running(*flags, records=None, out="report.html"):
        files = []
        for number, events in enumerate(records or [readings(2)]):
            files.append(tmp_path / f"export-{number}.csv")
            files[-1].write_text("".join(event_lines(events, UTC_ZONE)))
        arguments = [*map(str, files), "--out", str(tmp_path / out), *flags]
        CliRunner().invoke(report, arguments, catch_exceptions=False, standalone_mode=False)
        return (tmp_path / out).read_bytes()

    return running


def test_overlapping_files_make_one_record(run):
    meter = readings(4, kind=Kind.FINGERSTICK, minutes=360)
    text = words_of(run(records=[meter[4:], meter[:10]]).decode())
    assert "export-0" in text
    assert "16 readings" in text


def test_the_flags_reach_the_report(run):
    flags = "--days 4 --name Ana --display-unit mmol/l --daily-pages --features glucose,hour"
    flags += " --depth 2 --leaf-share 0.2 --impurity-limit 0.4"
    text = words_of(run(*flags.split(), records=[simulate(5, sensor_minutes=15)]).decode())
    for expected in ("Ana", "6 Jan – 9 Jan 2026", "mmol/L", "Day by day", "Depth: 2", "20% at least", "0.4 at most"):
        assert expected in text
    assert "features were used: Glucose now; Time of day." in text


def test_the_scorecard_comes_from_a_replay_and_says_so(run):
    text = words_of(run("--scorecard", records=[simulate(2, sensor_minutes=15)]).decode())
    assert "These alerts were never sent" in text
    assert "Alerts that came true" in text


@pytest.mark.skipif(not rendering.can_make_pdf(), reason="needs Pango")
def test_the_ending_chooses_the_format(run):
    assert run("--language", "es", out="report.PDF").startswith(b"%PDF")


def test_without_pango_it_says_what_to_install(run, monkeypatch):
    monkeypatch.setattr(rendering, "can_make_pdf", lambda: False)
    with pytest.raises(InputError, match="libpango"):
        run(out="report.pdf")


@pytest.mark.parametrize(
    ("flags", "choices", "cause"),
    [
        (["--features", "mood"], {}, "'mood' is not a feature"),
        (["--leaf-share", "nan"], {}, "leaf share"),
        ([], {"out": "report.docx"}, "must end in .pdf or .html"),
        ([], {"out": "nowhere/report.html"}, "there is no folder"),
        ([], {"records": [[Event(MONDAY, Kind.CARBS, 40.0)]]}, "no glucose reading"),
    ],
)
def test_bad_input_names_its_cause(run, flags, choices, cause):
    with pytest.raises(InputError, match=cause):
        run(*flags, **choices)


def test_the_flags_offer_every_language_and_the_papers_defaults():
    flags, defaults = {flag.name: flag for flag in report.params}, paper.Options()
    assert set(flags["language"].type.choices) == set(LANGUAGES)
    for name in ("depth", "leaf_share", "impurity_limit"):
        assert flags[name].default == getattr(defaults, name)
