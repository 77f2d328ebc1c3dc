from bot.report import rendering
from bot.report.contents import Contents
from bot.report.scorecard import Journal
from bot.wording.localizer import Localizer
from core.clock import DAY
from core.events import Kind
from core.history import History
from core.units import Unit
from glycast.demo.simulation import MONDAY, simulate
from tests.bot.report.test_scorecard import LOW, checked
from tests.browser import chromium_phone
from tests.reports import daily

SHOWN_WIDTHS = "return [...document.querySelectorAll('picture img')].map(each => each.naturalWidth / each.width)"


def test_the_html_report_fits_a_phone_without_shrinking_its_charts(tmp_path):
    events = simulate(8, sensor_minutes=15) + daily(Kind.KETONES, 9, 1.8, days=[5]) + daily(Kind.EXERCISE, 17, 60)
    events += daily(Kind.LOW_TREATMENT, 11, 15, days=[4, 6])
    choices = {
        "journal": Journal(check_ins=[checked(LOW, LOW, time=MONDAY + 5 * DAY)] * 5),
        "unit": Unit.MMOL_L,
        "for_screen": True,
    }
    contents = Contents("Sam", History.of(events), MONDAY + 4 * DAY, MONDAY + 8 * DAY, **choices)
    page = tmp_path / "report.html"
    page.write_text(rendering.html(Localizer("es", Unit.MMOL_L), contents))
    with chromium_phone(tmp_path) as phone:
        phone.browser.get(page.as_uri())
        assert "Hallazgos" in phone.look()  # which fails if the page is wider than the screen
        shrunk_by = phone.browser.execute_script(SHOWN_WIDTHS)
    assert len(shrunk_by) == 2
    assert max(shrunk_by) < 1.1
