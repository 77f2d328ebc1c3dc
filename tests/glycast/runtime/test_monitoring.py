import json
import resource
import sys

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer

from bot.wording.localizer import Localizer
from glycast.demo.loopback_telegram import LoopbackTelegram
from glycast.runtime.monitoring import TroubleReporter
from tests.processes import Glycast, eventually

FULL = {"alerts": "the disk is full"}


async def messages_for(states, telegram_works=lambda second: True):
    """`states` gives the causes at each second at which they are looked at."""
    sent = []

    async def send(text):
        if telegram_works(second):
            sent.append((second, text))
        return telegram_works(second)

    reporter = TroubleReporter(send, Localizer(), "serve", 120)
    for second, causes in states.items():
        await reporter.note(causes, second)
    return sent


async def test_brief_trouble_is_not_reported():
    assert await messages_for({0: FULL, 100: FULL, 105: {}, 200: FULL, 300: {}, 900: {}}) == []


async def test_lasting_trouble_is_reported_hourly_and_its_end_once_it_holds():
    sent = await messages_for({0: FULL, 120: FULL, 200: {}, 205: FULL, 3720: FULL, 3900: {}, 4020: {}, 5000: {}})
    assert [second for second, _ in sent] == [120, 3720, 4020]
    assert "• the disk is full" in sent[0][1] and "after about 65 min" in sent[2][1]


async def test_trouble_that_kept_telegram_from_working_is_reported_afterwards():
    ((_, text),) = await messages_for({0: FULL, 300: FULL, 600: {}, 720: {}}, lambda second: second >= 600)
    assert "works again, after about 10 min" in text


class Hurried(Glycast):
    module = "tests.clinic.hurried"


@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
async def test_while_the_database_takes_no_writes_the_heartbeat_stops_and_the_operator_is_told(tmp_path):
    beats, app = [], web.Application()

    async def beat(request):
        beats.append(request.path)
        return web.Response()

    app.router.add_get("/secret-check", beat)
    async with LoopbackTelegram() as telegram, TestServer(app) as monitor:
        operator = telegram.user()
        settings = {
            "telegram_token": telegram.access.token,
            "telegram_url": telegram.access.url,
            "heartbeat_url": monitor.make_url("/secret-check"),
            "operator_chat_id": operator.chat_id,
            "operator_after_seconds": 1,
        }
        async with Hurried(tmp_path, "serve", **settings) as service:
            await eventually(lambda: beats)
            ready = json.loads((await service.get("/readyz"))[1])
            assert ready == {"database": True, "chat": True, "sender": True, "alerts": True}

            limits = resource.prlimit(service.process.pid, resource.RLIMIT_FSIZE)
            resource.prlimit(service.process.pid, resource.RLIMIT_FSIZE, (1, limits[1]))  # no file can be written
            await operator.next("the disk cannot be read or written", 120)
            so_far, (status, body) = len(beats), await service.get("/readyz")
            assert status == 503 and "the disk cannot be read or written" in json.loads(body)["causes"]["alerts"]
            assert await service.metric("glycast_ready") == 0
            assert len(beats) == so_far

            resource.prlimit(service.process.pid, resource.RLIMIT_FSIZE, limits)
            await operator.next("works again", 120)
            await eventually(lambda: len(beats) > so_far)
            assert await service.metric("glycast_events_stored_total") == 0
    assert "secret-check" not in service.log.read_text()


async def test_a_service_without_a_bot_is_ready_as_in_the_first_release_and_says_that_it_alerts_nobody(tmp_path):
    async with Glycast(tmp_path, "serve") as service:
        status, body = await service.get("/readyz")
        assert (status, json.loads(body)) == (200, {"database": True})
        assert "nobody is alerted" in service.log.read_text()
