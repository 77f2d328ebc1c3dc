import asyncio
import io
import re

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer
from pypdf import PdfReader

from bot.report import rendering
from bot.report.contents import Contents, end_after, start_of
from bot.wording.localizer import Localizer
from core.clock import DAY, WEEK
from core.events import READINGS, Event, Kind
from core.history import History
from core.units import Unit
from glycast.demo.simulation import MONDAY, simulate
from tests.reports import readings, words_of

needs_pango = pytest.mark.skipif(not rendering.can_make_pdf(), reason="needs Pango")
MARKUP = '<img src="x"></style>{{ 7*7 }}'


def contents(events, days=None, name="Sam", **choices):
    record, end = History.of(events), end_after(max(event.time for event in events if event.kind in READINGS))
    return Contents(name, record, start_of(record, end, days), end, **choices)


def words(events, **choices):
    return words_of(rendering.html(Localizer(), contents(events, **choices)))


@pytest.fixture(scope="module")
def fortnight():
    return contents(simulate(28, seed=1), days=14, name=MARKUP)


@pytest.fixture(scope="module")
def page(fortnight):
    return rendering.html(Localizer(), fortnight)


def test_page_one_gives_the_figures_and_their_change():
    levels = [50] * 2 + [100] * 16 + [200] * 4 + [300] * 2
    text = words(readings(14) + readings(14, levels, start=MONDAY + 2 * WEEK), days=14)
    assert "19 Jan – 1 Feb 2026 14 days" in text
    assert "In range 70–180 mg/dL 66.7% 16 h 00 min a day >70% ✕ −33.3" in text
    assert "Low 54–69 mg/dL 0% 0 min a day <4% ✕ 8.3% in all* ±0" in text
    assert "Average 129 mg/dL +9" in text
    assert "GMI 6.4 % +0.2 46 mmol/mol" in text
    assert "Risk index (GRI) 52 +52" in text
    assert "Under 54 mg/dL 56 +56 30 min on average" in text
    assert "may not be typical" not in text


def test_every_pattern_is_given_with_the_papers_figures_and_marked_in_its_tree(fortnight, page):
    text, patterns = words_of(page), fortnight.description.patterns
    assert patterns
    for number, pattern in enumerate(patterns, start=1):
        assert text.count(f"Pattern {number} ") == 2
        assert re.search(rf"Samples {pattern.samples} \S+ Positives {pattern.positives} \S+ Negatives", text)
    assert page.count('class="tree"') == 3
    assert "were kept from the trees" in text


def test_patterns_of_a_short_record_are_said_to_describe_the_past_only():
    text = words(simulate(7, seed=1, sensor_minutes=15))
    assert "Describes the past only" in text
    assert "may not be typical" in text


def test_the_file_is_self_contained_and_a_name_stays_text(page):
    assert MARKUP not in page
    assert MARKUP in words_of(page)
    assert {source[:5] for source in re.findall(r'(?:src|href)="([^"]*)', page)} == {"data:"}
    assert "url(" not in page


def test_a_report_in_mmol_has_no_mg_dl(fortnight):
    text = words_of(rendering.html(Localizer(unit=Unit.MMOL_L), fortnight))
    assert "3.9–10.0 mmol/L" in text
    assert "10.1–13.9 mmol/L" in text
    assert "mg/dL" not in text


def test_without_meals_it_says_why_there_are_no_patterns():
    text = words(readings(4))
    assert "No meals were logged" in text
    assert "Decision trees" not in text
    assert "Dawn rises" in text


def test_a_meter_gets_shares_of_readings_and_no_claim_about_time():
    text = words(readings(10, [60, 120, 130, 200], kind=Kind.FINGERSTICK, minutes=360), daily_pages=True)
    assert "In range 70–180 mg/dL 50% 20 readings" in text
    assert "Mon 5 Jan 2026 60 (00:00) · 120 (06:00)" in text
    assert "Time in ranges" not in text
    assert "mmol/mol" not in text


def test_a_single_reading_makes_a_report():
    assert "Average 400 mg/dL" in words([Event(MONDAY, Kind.GLUCOSE, 400.0)], daily_pages=True)


def test_a_daily_page_gives_each_blocks_statistics():
    noon = MONDAY + DAY // 2
    text = words(
        [*readings(1, [100, 140]), Event(noon, Kind.CARBS, 45), Event(noon, Kind.BOLUS, None)], daily_pages=True
    )
    assert "1 · meal at 12:00 45 g 1 entry 120 20 100 140" in text
    assert "Whole day · MAGE 40 45 g 1 entry 120 20 100 140" in text


@needs_pango
@pytest.mark.parametrize(("language", "unit"), [("en", Unit.MG_DL), ("es", Unit.MMOL_L)])
def test_page_one_is_one_page_and_all_are_numbered_and_named(fortnight, language, unit):
    localizer = Localizer(language, unit)
    pages = [
        each.extract_text() for each in PdfReader(io.BytesIO(rendering.pdf(rendering.html(localizer, fortnight)))).pages
    ]
    assert localizer.say("Findings") in pages[0]
    assert localizer.say("Each day") in pages[0]
    assert localizer.say("After each meal") in pages[1]
    for number, text in enumerate(pages, start=1):
        assert f"{number} / {len(pages)}" in text
        assert MARKUP in text


@needs_pango
async def test_making_a_pdf_fetches_nothing(tmp_path):
    asked = []

    async def note(request):
        asked.append(request.path)
        return web.Response()

    app, sheet = web.Application(), tmp_path / "sheet.css"
    app.router.add_get("/{name}", note)
    sheet.write_text("p::after { content: 'fetched' }")
    async with TestServer(app, host="127.0.0.1") as server:
        page = f'<link rel="stylesheet" href="{sheet.as_uri()}"><img src="{server.make_url("/a.png")}"><p>plain</p>'
        document = await asyncio.to_thread(rendering.pdf, page)
    assert asked == []
    assert PdfReader(io.BytesIO(document)).pages[0].extract_text().strip() == "plain"


@needs_pango
def test_making_a_pdf_logs_no_warning(caplog):
    rendering.pdf(rendering.html(Localizer(), contents(readings(1))))
    assert caplog.messages == []
