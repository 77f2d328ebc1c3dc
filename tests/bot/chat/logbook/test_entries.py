from core.clock import HOUR, MINUTE
from core.events import Event, Kind
from core.units import Unit
from tests.chat import NOON


async def test_an_entry_is_echoed_with_the_outlook_and_can_be_undone(sam):
    await sam.wears_sensor(120, 121, 122, 123)
    echo = await sam.say("60g 6u 20 min ago")
    assert "Logged 60 g of carbs and 6 U of rapid insulin at 11:40." in echo
    assert "In 30 min" in echo and "Chances until 16:30" in echo
    assert sam.logged() == [Event(NOON - 20 * MINUTE, Kind.BOLUS, 6), Event(NOON - 20 * MINUTE, Kind.CARBS, 60)]
    await sam.say("10g")

    assert "Undone: 60 g" in await sam.press(echo.buttons["Undo"])
    assert sam.logged() == [Event(NOON, Kind.CARBS, 10)]


async def test_the_outlook_takes_in_what_was_just_logged(sam):
    await sam.wears_sensor(120, 121, 122, 123)

    def in_an_hour(reply):
        return int(reply.text.split("In 60 min: about ")[1].split()[0])

    before = in_an_hour(await sam.say("/now"))
    assert in_an_hour(await sam.say("90g")) > before


async def test_an_unusual_amount_or_a_question_asks_first_and_an_impossible_one_is_refused(sam):
    assert "unusual amount" in await sam.say("45u")
    await sam.tap("Cancel")
    assert "never advise a dose" in await sam.say("should I take 4u?")
    assert "cannot be right" in await sam.say("9000g")
    assert sam.logged() == []
    await sam.say("250g 26,25u")
    await sam.tap("Yes, log it")
    assert [event.value for event in sam.logged()] == [26.25, 250]


async def test_commands_without_an_amount_ask_for_it(world, sam):
    await sam.say("/meal")
    await sam.tap("45 g")
    await sam.say("/insulin")
    await sam.tap("long-acting")
    assert "nothing was logged" in await sam.say("1/2")
    await sam.say("18")
    world.clock.now += HOUR
    await sam.press("meal")
    await sam.tap("Not counted")
    assert [(event.kind, event.value) for event in sam.logged()] == [
        (Kind.CARBS, 45),
        (Kind.LONG_INSULIN, 18),
        (Kind.CARBS, None),
    ]


async def test_a_bare_number_is_never_guessed_at_even_after_an_old_question(world, sam):
    await sam.say("/insulin")
    world.clock.now += HOUR
    assert "What is 20?" in await sam.say("20")
    assert sam.logged() == []
    await sam.tap("20 g")
    assert sam.logged() == [Event(NOON + HOUR, Kind.CARBS, 20)]


async def test_a_meter_reading_is_in_the_patients_unit_and_brings_the_next_days_outlook(world, sam):
    ana = world.patient("Ana", unit=Unit.MMOL_L)
    reply = await ana.say("/bg 5,8")
    assert "5.8 mmol/L" in reply and "next 24 hours" in reply
    assert "cannot be in mg/dL" in await sam.say("/bg 5.8")
    await sam.tap("Yes")
    assert ana.logged() == sam.logged() == [Event(NOON, Kind.FINGERSTICK, 104.5)]


async def test_a_message_that_waited_is_logged_at_its_own_time_and_raises_no_alert(world, sam):
    await world.stop()
    sam.user.say("45g 10 min ago")
    sam.user.say("/bg 48")
    world.clock.now += 3 * HOUR
    world.start()
    assert "URGENT" not in await sam.read()
    assert sam.logged() == [Event(NOON - 10 * MINUTE, Kind.CARBS, 45), Event(NOON, Kind.FINGERSTICK, 48)]


async def test_a_redelivered_message_or_tap_logs_nothing_twice(world, sam):
    await sam.say("4u")
    message = sam.last
    await sam.say("/meal")
    await sam.tap("30 g")
    before = sam.logged()
    world.clock.now += 10 * MINUTE
    await world.restart()
    world.telegram.redeliver(message)
    world.telegram.redeliver(sam.last)
    await sam.read()
    assert sam.logged() == before and len(before) == 2


async def test_a_second_copy_is_named_as_one_and_has_no_undo(sam):
    await sam.say("4u")
    again = await sam.say("4u")
    assert "Already in your log" in again and not again.buttons


async def test_editing_a_message_corrects_its_entry(sam):
    await sam.say("54g")
    sam.user.edit(sam.last, "45g")
    assert "Changed to 45 g" in await sam.read()
    sam.user.edit(sam.last, "/delete")
    assert not (await sam.read()).messages
    assert sam.logged() == [Event(NOON, Kind.CARBS, 45)]


async def test_asking_for_a_dose_is_answered_with_a_refusal_and_no_amounts(sam):
    reply = await sam.say("how much insulin should I take?")
    assert "never advise a dose" in reply and "4.5u" not in reply
    assert not sam.logged()
