from datetime import UTC, datetime

from core.clock import UTC_ZONE
from core.formats.event_file import event_lines
from core.store import events
from glycast.demo.simulation import simulate


def stored(phone):
    return phone.world.query(events.between, phone.person.id)


async def test_a_file_is_imported_once_raises_no_alert_and_gives_a_report(sam, monkeypatch):
    monkeypatch.setattr("bot.report.rendering.pdf", lambda page: page.encode())
    history = simulate(2)
    data = "".join(event_lines(history, UTC_ZONE)).encode()
    reply = await sam.send_file("export.csv", data)
    assert len(reply.messages) == 2 and "sensor readings" in reply
    assert "of these already" in await sam.send_file("again.csv", data)
    assert len(stored(sam)) == len(history)

    assert "from 1 to" in await sam.say("/report 0")
    assert b"Sam" in next(iter((await sam.say("/report 3 days")).files.values()))


async def test_what_a_file_leaves_open_is_asked_by_buttons_that_outlive_a_restart(world, sam):
    asked = await sam.send_file("mine.csv", b"Time,Glucose\n02/03/2023 10:00,25\n02/03/2023 10:05,26\n")
    assert stored(sam) == []
    await world.restart()
    for _ in range(2):
        asked = await sam.tap("Month first" if "Month first" in asked.buttons else "mmol/L")
    first = min(stored(sam), key=lambda event: event.time)
    assert (first.time, round(first.value)) == (datetime(2023, 2, 3, 10, tzinfo=UTC).timestamp(), 450)


async def test_a_file_that_cannot_be_read_or_fetched_is_refused_with_the_cause(world, sam):
    assert "Nothing was imported" in await sam.send_file("photo.jpg", b"\xff\xd8\xff\x00" * 50)
    assert "up to 20 MB" in await sam.send_file("big.csv", bytes(20_000_001))
    world.telegram.fail(400, "getFile")
    assert "did not hand that file over" in await sam.send_file("a.csv", b"a")
    assert "no longer have that file" in await sam.press("file:MG_DL:")
