import asyncio
import gzip
import time

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer
from click.testing import CliRunner

from bot.telegram.status import Trouble
from core.events import Event, Kind
from core.store import alarm_paths, events
from glycast.cli import main
from glycast.demo.loopback_telegram import LoopbackTelegram
from glycast.runtime import diagnosis
from tests.harness import add_person
from tests.processes import free_port
from tests.released.make import FOLDER


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def doctor(**settings):
    return CliRunner().invoke(main, ["doctor"], env={f"GLYCAST_{k.upper()}": str(v) for k, v in settings.items()})


def test_with_nothing_set_up_it_says_what_to_do_and_creates_nothing(tmp_path):
    (tmp_path / ".env").touch()
    (tmp_path / ".env").chmod(0o644)
    result = doctor(port=free_port())
    assert result.exit_code == 1
    for advice in ("chmod 600 .env", "makes a new database", "@BotFather", "Start `glycast serve`"):
        assert advice in result.output
    assert [path.name for path in tmp_path.iterdir()] == [".env"]


@pytest.mark.parametrize(
    ("causes", "status", "said"),
    [
        ({}, 0, "self-test passes"),
        ({"alerts": "the database is not available: the disk is full"}, 1, "Free some space"),
    ],
)
async def test_it_passes_on_what_the_running_service_says(db, causes, status, said):
    async def ready(_request):
        return web.json_response(
            {"database": True, "alerts": not causes, "causes": causes}, status=503 if causes else 200
        )

    app = web.Application()
    app.router.add_get("/readyz", ready)
    async with LoopbackTelegram() as telegram, TestServer(app) as service:
        bot = {"telegram_token": telegram.access.token, "telegram_url": telegram.access.url}
        result = await asyncio.to_thread(doctor, database_url=db.url, port=service.port, **bot)
    assert (result.exit_code, said in result.output) == (status, True), result.output
    assert telegram.access.token not in result.output


@pytest.mark.parametrize(
    ("is_ready", "answer", "said"), [(True, 200, "address answers"), (True, 404, "answered 404"), (False, 200, None)]
)
async def test_it_tries_the_heartbeat_only_while_the_self_test_passes(db, is_ready, answer, said):
    calls = []

    async def ready(_request):
        return web.json_response({"database": True, "alerts": is_ready}, status=200 if is_ready else 503)

    async def heartbeat(request):
        calls.append(request)
        return web.Response(status=answer)

    app = web.Application()
    app.add_routes([web.get("/readyz", ready), web.get("/secret", heartbeat)])
    async with TestServer(app) as server:
        url = server.make_url("/secret")
        result = await asyncio.to_thread(doctor, database_url=db.url, port=server.port, heartbeat_url=url)
    assert len(calls) == is_ready and "/secret" not in result.output
    assert said is None or said in result.output


def test_it_warns_until_there_is_a_recent_reading_and_a_confirmed_alarm_path(db):
    def warnings():
        output = doctor(database_url=db.url, port=free_port()).output
        return "No patient has a reading" in output, "Nobody has an alarm path" in output

    patient, now = add_person(db, chat_id=1).id, int(time.time())
    with db.write() as connection:
        events.add(connection, [events.Row(patient, Event(now - 100_000, Kind.GLUCOSE, 100), "api")])
        path = alarm_paths.add(connection, patient, alarm_paths.PathKind.NTFY, "sealed", "code", now)
    assert warnings() == (True, True)
    with db.write() as connection:
        events.add(connection, [events.Row(patient, Event(now, Kind.FINGERSTICK, 100), "api")])
        alarm_paths.confirm(connection, path, "code")
    assert warnings() == (False, False)


def test_it_examines_a_database_that_is_not_upgraded_yet(tmp_path):
    (tmp_path / "old.db").write_bytes(gzip.decompress((FOLDER / "0.1.0.db.gz").read_bytes()))
    output = doctor(database_url=f"sqlite:///{tmp_path}/old.db", port=free_port()).output
    assert "The database answers." in output and "Nobody has an alarm path" in output


def test_without_a_settings_file_it_asks_whether_the_folder_is_right():
    assert "There is no .env here" in doctor(port=free_port()).output


def test_each_trouble_with_telegram_has_its_own_advice():
    assert all(diagnosis.advice_for(trouble) == diagnosis.ADVICE.get(trouble) for trouble in Trouble)


def test_it_prints_a_persons_chat_number(db):
    add_person(db, chat_id=4711)
    env = {"GLYCAST_DATABASE_URL": db.url}
    assert CliRunner().invoke(main, ["doctor", "--chat-of", "1"], env=env).output == "4711\n"
    assert "has no chat" in CliRunner().invoke(main, ["doctor", "--chat-of", "2"], env=env).output
