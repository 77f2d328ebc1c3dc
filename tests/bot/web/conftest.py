import re
from contextlib import AsyncExitStack

import aiohttp
import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer, unused_port

from bot.web import login_link, routes
from stream.intake.http.requests import named_errors
from tests.harness import add_person, make_services
from tests.sources import serving


class Visitor:
    """A browser without the browser: it keeps its cookie, and sends forms as the last page gave them."""

    def __init__(self, site, person, http):
        self.site, self.person, self.http, self.csrf = site, person, http, ""

    async def go(self, method, path, **options):
        url = path if path.startswith("http") else f"{self.site.url}/web{path}"
        async with self.http.request(method, url, **options) as self.response:
            self.body = await self.response.read()
        self.status, page = self.response.status, self.body.decode(errors="replace")
        self.hidden = dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', page))
        self.csrf = self.hidden.get("csrf", self.csrf)
        return page

    async def post(self, path, **fields):
        return await self.go("POST", path, data={"csrf": self.csrf, **fields})

    async def upload(self, name, data):
        form = aiohttp.FormData({"csrf": self.csrf}, quote_fields=False)
        form.add_field("file", data, filename=name)
        return await self.go("POST", "/files", data=form)


class Site:
    def __init__(self, world, stack):
        self.world, self.db, self.clock, self._stack = world, world.db, world.clock, stack
        self.url, self.routes = world.services.public_url, routes(world.services, world.access)

    def link(self, person):
        with self.db.write() as connection:
            return login_link(connection, person.id, self.url, self.clock())

    async def stranger(self, person=None):
        http = aiohttp.ClientSession(cookie_jar=aiohttp.CookieJar(unsafe=True))
        return Visitor(self, person, await self._stack.enter_async_context(http))

    async def visitor(self, name="Sam", **preferences):
        visitor = await self.stranger(add_person(self.db, name, **preferences))
        await visitor.go("POST", self.link(visitor.person))
        return visitor


@pytest.fixture
async def site(db):
    async with AsyncExitStack() as stack:
        port = unused_port()
        world = await stack.enter_async_context(serving(make_services(db, public_url=f"http://127.0.0.1:{port}")))
        site, app = Site(world, stack), web.Application(middlewares=[named_errors])
        app.add_routes(site.routes)
        await stack.enter_async_context(TestServer(app, port=port))
        yield site


@pytest.fixture
async def sam(site):
    return await site.visitor()
