"""Choosing what the report holds, and getting it."""

from aiohttp import web
from aiohttp.helpers import content_disposition_header

from bot.report import MOST_DAYS, USUAL_DAYS, patient_report
from bot.web.pages import HEADERS
from bot.web.visit import Visit
from core.errors import InputError
from core.features.names import PAPER_FEATURES

SECTION = "report"
PERIODS_DAYS = (7, 14, 30, 90, 180, 365)
FORMATS = {"pdf": "application/pdf", "html": "text/html; charset=utf-8"}
# The report is one file with its styles inside. The sandbox keeps it from acting as this page.
_HTML_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:; sandbox"


async def choose(visit: Visit) -> web.Response:
    """The choices are kept, so the weekly report follows them too."""
    ticked = visit.fields.getall("feature", [])
    features = tuple(each.value for each in PAPER_FEATURES if each in ticked)
    if not features:
        return await visit.refused(SECTION, visit.localizer.say("Choose at least one feature."))
    await visit.prefer(
        report_features=None if features == PAPER_FEATURES else features,
        report_daily_pages=bool(visit.text("daily_pages")),
    )
    if (kind := visit.text("format")) not in FORMATS:
        return await visit.done(
            SECTION, visit.localizer.say("Saved. Your weekly report will follow these choices too.")
        )
    return visit.pages.redirect(f"/report?days={_days(visit)}&format={kind}")


async def produce(visit: Visit) -> web.Response:
    services, wants_pdf = visit.services, visit.text("format") != "html"
    name, data = await services.pool.run(patient_report, visit.patient.id, _days(visit), services.clock(), wants_pdf)
    is_pdf = name.endswith(".pdf")  # not on a machine that cannot make one
    headers = {
        **HEADERS,
        "Content-Type": FORMATS["pdf" if is_pdf else "html"],
        "Content-Disposition": content_disposition_header("attachment" if wants_pdf else "inline", filename=name),
    }
    if not is_pdf:
        headers["Content-Security-Policy"] = f"{_HTML_POLICY}; frame-ancestors 'none'"
    return web.Response(body=data, headers=headers)


def _days(visit: Visit) -> int:
    days = visit.text("days") or str(USUAL_DAYS)
    if not days.isdecimal() or not 1 <= int(days) <= MOST_DAYS:
        raise InputError("a report covers 1 to {most} days", most=MOST_DAYS)
    return int(days)
