import re

import pytest

from bot.chat.account.choices import SETTINGS
from bot.chat.context import MisunderstoodError
from bot.wording.localizer import Localizer
from core.preferences import Preferences, TargetGroup
from core.units import Unit
from tests.forecasting import patient


async def test_a_high_limit_typed_as_10_is_read_in_the_patients_unit_echoed_and_refused_if_implausible(world, sam):
    ana = world.patient("Ana", unit=Unit.MMOL_L)
    for phone in (ana, sam):
        await phone.say("/settings")
        await phone.tap("High limit")
    assert "✓ High limit: 10.0 mmol/L" in await ana.say("10")
    assert "I read that as 10 mg/dL, and changed nothing" in await sam.say("10")
    assert (ana.person.preferences.high_mg_dl, sam.person.preferences.high_mg_dl) == (180.2, 240)
    assert "✓ High limit: 200 mg/dL" in await sam.say("200")


async def test_every_setting_can_be_changed_by_buttons_alone(sam):
    await sam.say("/settings")
    taps = {
        "Time zone": "Berlin",
        "Low limit": "80",
        "High limit": "200",
        "Quiet hours": "22:00–07:00",
        "Bedtime": "22:30",
        "Mealtimes": "14:30",
        "Serving": "15 g",
        "Report targets": "Pregnancy",
        "Weekly report": "Off",
        "Unit": "mmol/L",
        "Language": "Español",
    }
    for setting, choice in taps.items():
        await sam.tap(setting)
        assert all(message.edited for message in (await sam.tap(choice)).messages)
    assert sam.person.preferences == Preferences(
        language="es",
        unit=Unit.MMOL_L,
        timezone="Europe/Berlin",
        low_mg_dl=80,
        high_mg_dl=200,
        quiet_minutes=(22 * 60, 7 * 60),
        bedtime_minute=22 * 60 + 30,
        meal_minutes=(8 * 60, 14 * 60 + 30, 21 * 60),
        serving_grams=15,
        target_group=TargetGroup.PREGNANCY,
        report_weekday=None,
    )


async def test_the_diabetes_type_is_hidden_while_it_changes_nothing_and_its_old_buttons_work(sam):
    assert "Diabetes" not in await sam.say("/settings")
    assert "it changes nothing" in await sam.press("setting:diabetes_type")
    await sam.tap("Type 2")
    assert sam.person.preferences.diabetes_type == 2


async def test_a_meal_typed_while_a_question_is_open_is_logged(sam):
    await sam.press("setting:bedtime_minute")
    assert "Logged 15 g" in await sam.say("15g")


async def test_forged_choices_change_nothing(sam):
    for data in ("low_mg_dl:1", "language:fr", "timezone:Mars", "report_features:x", "serving_grams:nan", "unit:x"):
        await sam.press(f"setting:{data}")
    assert sam.person.preferences == Preferences()


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("quiet_minutes", "10pm to 6:30am", (1320, 390)),
        ("quiet_minutes", "de 23 a 7", (1380, 420)),
        ("quiet_minutes", "Off", None),
        ("bedtime_minute", "24:00", 0),
        ("meal_minutes", "20:00, 7.45 and 13h", (465, 780, 1200)),
        ("low_mg_dl", "3,3 mmol", 60),
    ],
)
def test_typed_values_are_read(name, text, value):
    assert SETTINGS[name].read(Localizer(), text) == value


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("quiet_minutes", "7-7"),
        ("quiet_minutes", "22"),
        ("bedtime_minute", "25"),
        ("bedtime_minute", "15g"),
        ("meal_minutes", "830"),
        ("low_mg_dl", "54"),
    ],
)
def test_unreadable_values_are_refused(name, text):
    with pytest.raises(MisunderstoodError):
        SETTINGS[name].read(Localizer(), text)


async def test_a_night_limit_is_set_and_given_up(sam):
    await sam.press("setting:night_low_mg_dl")
    assert "✓ Night low limit: 82 mg/dL" in await sam.say("82")
    await sam.tap("Night low limit")
    await sam.tap("As by day")
    assert sam.person.preferences == Preferences()


async def test_each_sensitivity_is_shown_with_what_it_would_have_done(world, sam):
    assert "Once I have 3 days" in await sam.press("setting:low_soon_sensitivity")
    history = patient(0)
    sam.has_history(history.events())
    world.clock.now = int(history.glucose.time[-1])
    text = (await sam.press("setting:low_soon_sensitivity")).text
    fewer, balanced, more = map(int, re.findall(r"Would have sounded: (\d+)", text))
    assert 0 < fewer <= balanced <= more and fewer < more
    assert text.count("Lows warned of") == 3
