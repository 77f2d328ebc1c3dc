"""Connecting and disconnecting sources, and the secret for an uploader."""

from aiohttp import web

from bot.web.visit import Visit
from bot.wording import sources as words
from core.errors import InputError
from core.store import sources as followed
from core.store import upload_secrets
from core.store.sources import Service
from stream.intake import sources
from stream.intake.sources.accounts import DEXCOM_REGIONS

SECTION = "sources"


async def connect(visit: Visit) -> web.Response:
    services, service = visit.services, _service(visit)
    try:
        await sources.connect(services.db, visit.access, visit.patient.id, _account(visit, service), services.clock())
    except sources.SourceError as error:
        cause = words.problem_text(visit.localizer, service, error.problem)
        return await visit.refused(SECTION, visit.localizer.say("Not connected."), cause)
    return await visit.done(SECTION, words.connected_text(visit.localizer, service))


async def disconnect(visit: Visit) -> web.Response:
    service = _service(visit)
    await visit.services.db.change(followed.remove, visit.patient.id, service)
    return await visit.done(SECTION, words.disconnected_text(visit.localizer, service))


async def new_secret(visit: Visit) -> web.Response:
    """Shown in the answer to the form, and not as a notice, which would have to be stored."""
    secret = await visit.services.db.change(upload_secrets.renew, visit.patient.id)
    setups = words.setups(visit.localizer, visit.services.public_url, secret)
    return visit.render("uploader", setups=setups, warning=words.secret_warning(visit.localizer))


def _service(visit: Visit) -> Service:
    try:
        return Service(visit.text("service"))
    except ValueError:
        raise InputError("the source is not one of {choices}", choices=", ".join(Service)) from None


def _account(visit: Visit, service: Service) -> sources.Account:
    name, password = visit.text("name").strip(), visit.text("password")
    if service is Service.NIGHTSCOUT:
        return sources.NightscoutSite(name, password)
    if service is Service.LIBRELINKUP:
        return sources.LibreAccount(name, password, visit.text("wearer"))
    if (region := visit.text("region")) not in DEXCOM_REGIONS:
        raise InputError("the region is not one of {choices}", choices=", ".join(DEXCOM_REGIONS))
    return sources.DexcomAccount(name, password, region)
