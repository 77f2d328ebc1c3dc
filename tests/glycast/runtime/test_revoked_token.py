import json
import time
from contextlib import closing

import aiohttp

from bot.delivery.addresses import Address, seal
from core.clock import UTC_ZONE, local
from core.store import alarm_paths, people
from core.store.alarm_paths import PathKind
from core.store.database import Database
from glycast.demo import loopback_telegram
from glycast.demo.loopback_telegram import LoopbackTelegram
from tests.alarm_servers import AlarmServers
from tests.harness import add_person
from tests.processes import Glycast, eventually, free_port

KEY, TOPIC = "k" * 32, "glycast-secret-topic"


async def test_with_the_token_revoked_intake_goes_on_ntfy_rings_and_readiness_says_why(tmp_path, monkeypatch):
    async with LoopbackTelegram() as telegram, AlarmServers() as servers:
        sam, now, port = telegram.user(), int(time.time()), free_port()
        with closing(Database(f"sqlite:///{tmp_path}/glycast.db")) as db:
            db.upgrade()
            person = add_person(db, chat_id=sam.chat_id, now=now)
            with db.write() as connection:
                token = people.renew_token(connection, person.id)
                path_id = alarm_paths.add(connection, person.id, PathKind.NTFY, seal(Address(TOPIC), KEY), "1", now)
                alarm_paths.confirm(connection, path_id, "1")
        settings = {
            "telegram_token": telegram.access.token,
            "telegram_url": telegram.access.url,
            "telegram_webhook_url": f"http://127.0.0.1:{port}/telegram",
            "ntfy_url": servers.url,
            "secret_key": KEY,
        }
        async with Glycast(tmp_path, "serve", port=port, log_level="debug", **settings) as service:
            sam.say("/cancel")
            await sam.next("Cancelled")
            await eventually(service.is_ready)

            monkeypatch.setattr(loopback_telegram, "TOKEN", "2:new")
            reading = {"time": local(int(time.time()), UTC_ZONE).isoformat(), "kind": "glucose", "value": 45}
            async with aiohttp.ClientSession(service.url, headers={"Authorization": f"Bearer {token}"}) as phone:
                assert (await phone.post("/api/events", json=reading)).status == 200
            alarm = await servers.next()
            assert alarm.to == TOPIC and alarm.text.startswith("URGENT LOW: 45 mg/dL")
            await eventually(lambda: "Telegram refuses the token" in service.log.read_text())
            status, body = await service.get("/readyz")
            assert (status, json.loads(body)["causes"]["sender"]) == (503, "Telegram refuses the token")
            assert await service.stop() == 0
    for private in (TOPIC, telegram.access.token, "mg/dL"):
        assert private not in service.log.read_text()
