"""The home page, and its language switch."""

import msgspec
from aiohttp import web

from bot.report import USUAL_DAYS
from bot.web.reports import PERIODS_DAYS
from bot.web.request import Notice, PageRequest
from bot.wording.languages import LANGUAGES
from bot.wording.localizer import Localizer
from bot.wording.patterns import feature_name
from bot.wording.sources import SERVICE_NAMES, status_text
from core.clock import local
from core.errors import InputError
from core.features.names import PAPER_FEATURES
from core.store import events, imports, sources, upload_secrets, web_sessions
from core.store.imports import Import


async def show(request: PageRequest) -> web.Response:
    services, patient, localizer = request.services, request.patient, request.localizer
    notice = await services.db.change(web_sessions.take_notice, request.session)
    newest = await services.db.query(events.newest_time, patient.id)
    chosen = patient.preferences.report_features or PAPER_FEATURES
    return request.render(
        "home",
        patient=patient,
        notice=notice and msgspec.json.decode(notice, type=Notice),
        languages={code: language.name for code, language in LANGUAGES.items()},
        newest=newest and f"{_day(newest, localizer)}, {localizer.clock(newest)}",
        periods=[(days, localizer.count("{n} day", "{n} days", days), days == USUAL_DAYS) for days in PERIODS_DAYS],
        features=[(each, feature_name(localizer, each), each in chosen) for each in PAPER_FEATURES],
        files=[(each, _extent(each, localizer)) for each in reversed(await services.db.query(imports.of, patient.id))],
        followed=[
            (each, status_text(localizer, each, services.clock()))
            for each in await services.db.query(sources.of, patient.id)
        ],
        service_names=SERVICE_NAMES,
        has_secret=await services.db.query(upload_secrets.exists, patient.id),
    )


async def set_language(request: PageRequest) -> web.Response:
    if (language := request.text("language")) not in LANGUAGES:
        raise InputError("the language is not one of {choices}", choices=", ".join(LANGUAGES))
    await request.set_preferences(language=language)
    return request.pages.redirect()


def _extent(file: Import, localizer: Localizer) -> str:
    first, last = _day(file.first, localizer), _day(file.last, localizer)
    return localizer.count(
        "{n} record, {first} to {last}", "{n} records, {first} to {last}", file.event_count, first=first, last=last
    )


def _day(instant: int, localizer: Localizer) -> str:
    return localizer.date(local(instant, localizer.zone).date())
