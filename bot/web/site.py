"""The web page's routes and their authentication: login links, sessions and the CSRF check."""

import hmac
import logging
from collections.abc import Awaitable, Callable
from importlib.resources import files as package_files

from aiohttp import web
from aiohttp.http_exceptions import HttpProcessingError
from aiohttp.typedefs import Handler
from multidict import MultiMapping
from sqlalchemy import Connection

from bot.services import Services
from bot.web import files, home, reports, sources
from bot.web.links import HOME
from bot.web.pages import HEADERS, Pages
from bot.web.request import PageRequest
from bot.wording.languages import LANGUAGES, SOURCE_LANGUAGE
from bot.wording.localizer import Localizer
from core.errors import InputError
from core.failures import redacted_traceback
from core.formats.parsing.limits import MAX_FILE_BYTES, MEGABYTE
from core.store import people, web_sessions
from core.store.people import Person
from stream.intake.http.requests import RateLimit, RefusedError
from stream.intake.sources import Access

log = logging.getLogger(__name__)

COOKIE = "glycast_session"
LARGEST_FORM_BYTES = 100_000
SLOW_BURST = 20  # imports, reports and attempts to connect, for each patient
SLOW_PER_SECOND = 1 / 15

Action = Callable[[PageRequest], Awaitable[web.Response]]


def routes(services: Services, access: Access) -> list[web.RouteDef]:
    auth = _AuthMiddleware(services, access)
    slow = RateLimit(SLOW_BURST, SLOW_PER_SECOND)
    return [
        web.get(f"{HOME}/style.css", _stylesheet),
        web.get(f"{HOME}/login/{{link}}", auth.show_login),
        web.post(f"{HOME}/login/{{link}}", auth.log_in),
        web.get(HOME, auth.protect(home.show), allow_head=False),
        web.post(f"{HOME}/logout", auth.protect(_sign_out)),
        web.post(f"{HOME}/language", auth.protect(home.set_language)),
        web.post(f"{HOME}/files", auth.protect(files.upload, slow, MAX_FILE_BYTES + LARGEST_FORM_BYTES)),
        web.post(f"{HOME}/files/answer", auth.protect(files.answer, slow)),
        web.post(f"{HOME}/files/delete", auth.protect(files.delete, slow)),
        web.post(f"{HOME}/sources", auth.protect(sources.connect, slow)),
        web.post(f"{HOME}/sources/disconnect", auth.protect(sources.disconnect)),
        web.post(f"{HOME}/uploader", auth.protect(sources.new_secret)),
        web.post(f"{HOME}/report", auth.protect(reports.choose)),
        web.get(f"{HOME}/report", auth.protect(reports.produce, slow), allow_head=False),
    ]


class _AuthMiddleware:
    def __init__(self, services: Services, access: Access) -> None:
        self._services, self._access = services, access
        self._rate = RateLimit()

    async def show_login(self, request: web.Request) -> web.Response:
        """Show only a button, so that a link preview neither uses the link up nor learns whose it is."""
        if await self._services.db.query(web_sessions.link_owner, request.match_info["link"], self._services.clock()):
            return self._anonymous_pages(request).render("login")
        return self._forbidden(request)

    async def log_in(self, request: web.Request) -> web.Response:
        link, services = request.match_info["link"], self._services
        # Reading first keeps made-up links away from the write lock.
        owner = await services.db.query(web_sessions.link_owner, link, services.clock())
        may_enter = owner is not None and not _is_cross_site(request)
        session = await services.db.change(web_sessions.start, link, services.clock()) if may_enter else None
        if session is None:
            return self._forbidden(request)
        pages = self._anonymous_pages(request)
        response = pages.redirect()
        is_secure = services.public_url.startswith("https:")
        response.set_cookie(COOKIE, session, path=pages.home, secure=is_secure, httponly=True, samesite="Lax")
        return response

    def protect(self, action: Action, rate: RateLimit | None = None, most_bytes: int = LARGEST_FORM_BYTES) -> Handler:
        """Wrap an action in the session check, the CSRF check, a rate limit and the error pages."""

        async def handle(request: web.Request) -> web.Response:
            session = request.cookies.get(COOKIE, "")
            patient = await self._services.db.query(_session_owner, session, self._services.clock())
            if patient is None:
                return self._forbidden(request)
            localizer = Localizer.of(patient.preferences)
            pages = Pages(self._services.public_url, localizer)
            try:
                page_request = PageRequest(
                    self._services, self._access, session, patient, await _fields(request, most_bytes)
                )
                is_ours = not _is_cross_site(request) and hmac.compare_digest(
                    page_request.text("csrf").encode(), page_request.csrf.encode()
                )
                if request.method == "POST" and not is_ours:
                    return pages.message(403, localizer.say("That form is out of date, and nothing was changed."))
                (rate or self._rate).spend(patient.id)
                return await action(page_request)
            except web.HTTPRequestEntityTooLarge:
                limit = localizer.number(MAX_FILE_BYTES / MEGABYTE)
                return pages.message(
                    413, localizer.say("That is too large. A file may have up to {limit} MB.", limit=limit)
                )
            except RefusedError as error:
                return pages.message(
                    error.status, localizer.say("That is a lot at once. Please try again in a minute.")
                )
            except InputError as error:
                return pages.message(
                    400, localizer.say("That did not work: {cause}", cause=localizer.explain(error.cause))
                )
            except Exception as error:
                log.error("the page failed for patient %d: %s", patient.id, redacted_traceback(error))
                return pages.message(500, localizer.say("Something went wrong on our side. Please try again."))

        return handle

    def _forbidden(self, request: web.Request) -> web.Response:
        pages = self._anonymous_pages(request)
        text = pages.localizer.say("To open this page you need a new link. Send /web to the bot to get one.")
        return pages.message(403, text, leads_home=False)

    def _anonymous_pages(self, request: web.Request) -> Pages:
        wanted = (part.strip()[:2].lower() for part in request.headers.get("Accept-Language", "").split(","))
        return Pages(
            self._services.public_url, Localizer(next((code for code in wanted if code in LANGUAGES), SOURCE_LANGUAGE))
        )


def _session_owner(connection: Connection, session: str, now: int) -> Person | None:
    person_id = web_sessions.owner(connection, session, now)
    return None if person_id is None else people.by_id(connection, person_id)


def _is_cross_site(request: web.Request) -> bool:
    return request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")


async def _fields(request: web.Request, most_bytes: int) -> MultiMapping[object]:
    if request.method != "POST":
        return request.query
    if (request.content_length or 0) > most_bytes:
        raise web.HTTPRequestEntityTooLarge(most_bytes, request.content_length or 0)
    try:
        return await request.clone(client_max_size=most_bytes).post()
    except (ValueError, LookupError, HttpProcessingError, web.RequestPayloadError):
        raise InputError("the form arrived damaged or cut short") from None


async def _sign_out(request: PageRequest) -> web.Response:
    await request.services.db.change(web_sessions.end_all, request.patient.id)
    response = request.pages.message(
        200, request.localizer.say("You are signed out, on every device."), leads_home=False
    )
    response.del_cookie(COOKIE, path=request.pages.home)
    return response


async def _stylesheet(_request: web.Request) -> web.Response:
    css = (package_files("bot.web") / "templates" / "style.css").read_text(encoding="utf-8")
    return web.Response(text=css, content_type="text/css", headers=HEADERS)
