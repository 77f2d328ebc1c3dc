"""Choosing what the report holds, and getting it."""

from aiohttp import web
from aiohttp.helpers import content_disposition_header

from bot.report import MOST_DAYS, USUAL_DAYS, patient_report
from bot.web.pages import HEADERS
from bot.web.request import PageRequest
from core.errors import InputError
from core.features.names import PAPER_FEATURES

REPORT_SECTION = "report"
PERIODS_DAYS = (7, 14, 30, 90, 180, 365)
FORMATS = {"pdf": "application/pdf", "html": "text/html; charset=utf-8"}
# The report is one file with its styles inside. The sandbox keeps it from acting as this page.
_HTML_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:; sandbox"


async def choose(request: PageRequest) -> web.Response:
    """The choices are kept, so the weekly report follows them too."""
    ticked = request.fields.getall("feature", [])
    features = tuple(each.value for each in PAPER_FEATURES if each in ticked)
    if not features:
        return await request.refused(REPORT_SECTION, request.localizer.say("Choose at least one feature."))
    await request.set_preferences(
        report_features=None if features == PAPER_FEATURES else features,
        report_daily_pages=bool(request.text("daily_pages")),
    )
    if (kind := request.text("format")) not in FORMATS:
        return await request.done(
            REPORT_SECTION, request.localizer.say("Saved. Your weekly report will follow these choices too.")
        )
    return request.pages.redirect(f"/report?days={_days(request)}&format={kind}")


async def produce(request: PageRequest) -> web.Response:
    services, wants_pdf = request.services, request.text("format") != "html"
    name, data = await services.pool.run(
        patient_report, request.patient.id, _days(request), services.clock(), wants_pdf
    )
    is_pdf = name.endswith(".pdf")  # not on a machine that cannot make one
    headers = {
        **HEADERS,
        "Content-Type": FORMATS["pdf" if is_pdf else "html"],
        "Content-Disposition": content_disposition_header("attachment" if wants_pdf else "inline", filename=name),
    }
    if not is_pdf:
        headers["Content-Security-Policy"] = f"{_HTML_POLICY}; frame-ancestors 'none'"
    return web.Response(body=data, headers=headers)


def _days(request: PageRequest) -> int:
    days = request.text("days") or str(USUAL_DAYS)
    if not days.isdecimal() or not 1 <= int(days) <= MOST_DAYS:
        raise InputError("a report covers 1 to {most} days", most=MOST_DAYS)
    return int(days)
