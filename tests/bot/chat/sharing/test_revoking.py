import io
import zipfile

import pytest

from bot.chat import routes
from core.clock import MINUTE
from core.store import grants
from core.store.grants import Role
from tests.chat import NOON
from tests.harness import add_person


@pytest.fixture(autouse=True)
def cheap_reports(monkeypatch):
    monkeypatch.setattr("bot.report.rendering.html", lambda _, contents: "a report")
    monkeypatch.setattr("bot.report.rendering.pdf", str.encode)


async def test_a_clinician_subscribes_reads_a_report_and_loses_access_at_once(world, sam):
    await sam.wears_sensor(120, 130)
    doctor = world.stranger("Dr Ruiz")
    assert "Every Monday" in await doctor.sign_up(await sam.invite("clinician"))
    assert "Dr Ruiz accepted your invite, as your clinician" in await sam.read()
    await doctor.tap("Change the day")
    await doctor.tap("Friday")
    summary = await doctor.say("/patients")
    assert "every Friday" in summary and "1. Sam" in summary
    assert (await doctor.tap("Sam")).files

    assert "Dr Ruiz, clinician since 12 Jan" in await sam.say("/share")
    assert "Nobody else can see your data" in await sam.tap("Remove Dr Ruiz")
    assert "Sam no longer shares" in await doctor.read()
    refused = await doctor.tap("Sam")
    assert "does not share" in refused and not refused.files
    assert "Sam" not in await doctor.say("/patients")


async def test_a_follower_hears_of_urgent_lows_until_they_leave(world, sam):
    mum = world.patient("Mum")
    assert "You now follow Sam" in await mum.say(f"/start {await sam.invite('follower')}")
    await sam.wears_sensor(50)
    assert "URGENT: Sam is very low" in await mum.read()
    await mum.say("/share")
    await mum.tap("Leave Sam")
    await mum.tap("Yes, leave")
    assert "Mum has left" in await sam.read()
    world.clock.now += 10 * MINUTE
    assert "URGENT LOW" in await sam.wears_sensor(49)
    assert not (await mum.read()).messages


async def test_a_clinician_can_page_through_200_patients(world):
    doctor = world.patient("Dr Ruiz")
    for number in range(200):
        patient = add_person(world.services.db, f"Patient {number}")
        world.change(grants.add, patient.id, doctor.person.id, Role.CLINICIAN, NOON + number)
    assert "Leave Patient 9" in (await doctor.say("/share")).buttons
    assert "Leave Patient 10" in (await doctor.tap("Next")).buttons
    assert "Leave Patient 199" in (await doctor.press("share:99")).buttons


@pytest.mark.parametrize("role", [None, Role.FOLLOWER, "revoked"])
async def test_no_command_or_forged_button_reaches_another_persons_data(world, role):
    victim, doctor, eve = world.patient("Victoria"), world.patient("Doctor"), world.patient("Eve")
    them, me = victim.person.id, eve.person.id
    await victim.wears_sensor(173, 173)
    own_buttons = [*(await victim.say("137g")).buttons.values(), *(await victim.say("/delete")).buttons.values()]
    world.change(grants.add, them, doctor.person.id, Role.CLINICIAN, NOON)
    if role:
        world.change(grants.add, them, me, Role.FOLLOWER if role is Role.FOLLOWER else Role.CLINICIAN, NOON)
    if role == "revoked":
        assert "Victoria" in await eve.say("/patients")
        world.change(grants.revoke, them, me, NOON)
    before = victim.logged(), victim.person

    for command in routes.COMMANDS:
        eve.user.say(f"/{command} {them}")
        eve.user.say(f"/{command}")
    for name in ("report", "patients", "share", "revoke", "leave", "why", "undo", "ack", "snooze:low", "settings"):
        for number in (them, doctor.person.id, f"{them}:{me}", -1, 10**30):
            eve.user.press(f"{name}:{number}")
    eve.user.press(f"leave:{doctor.person.id}:sure")
    for data in own_buttons:
        eve.user.press(data)
    reply = await eve.read()

    seen = [word for word in reply.text.split() if len(word) < 20]  # without the random secrets
    for name, attachment in reply.files.items():
        assert "victoria" not in name
        if name.endswith(".zip"):
            with zipfile.ZipFile(io.BytesIO(attachment)) as zipped:
                seen += [zipped.read(part).decode() for part in zipped.namelist()]
    assert len(reply.messages) > 2 * len(routes.COMMANDS)
    for private in ("173", "137", "Doctor", *([] if role is Role.FOLLOWER else ["Victoria"])):
        assert private not in " ".join(seen)
    assert (victim.logged(), victim.person) == before
    assert world.query(grants.exists, them, doctor.person.id, Role.CLINICIAN)
