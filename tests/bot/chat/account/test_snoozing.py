from core.clock import MINUTE


async def test_a_snooze_from_an_alert_outlives_a_restart_and_lets_an_urgent_low_through(world, sam):
    await sam.wears_sensor(66)
    assert list((await sam.tap("Snooze")).buttons) == ["15 min", "30 min", "1 h", "Cancel"]
    assert "snoozed until 13:00" in await sam.tap("1 h")
    await world.restart()
    for mg_dl in (65, 64, 63):
        world.clock.now += 15 * MINUTE
        assert not (await sam.wears_sensor(mg_dl)).messages
    world.clock.now += 5 * MINUTE
    assert "URGENT LOW" in await sam.wears_sensor(50)


async def test_no_button_snoozes_an_urgent_low_or_snoozes_for_ever(sam):
    assert "no longer works" in await sam.press("snooze:urgent_low:60")
    assert "until 13:00" in await sam.press("snooze:low:999999")


async def test_snoozes_are_listed_and_can_be_ended(sam):
    await sam.say("/snooze")
    await sam.tap("Lasting high")
    await sam.tap("2 h")
    assert "“Lasting high” is snoozed until 14:00" in await sam.say("/snooze")
    await sam.tap("End all")
    assert "snoozed until" not in await sam.say("/snooze")


async def test_acknowledging_an_urgent_low_stops_its_repeats(world, sam):
    await sam.wears_sensor(50)
    world.clock.now += 10 * MINUTE
    assert "URGENT LOW" in await sam.wears_sensor(49)
    await sam.tap("I am treating it")
    world.clock.now += 10 * MINUTE
    assert not (await sam.wears_sensor(48)).messages
