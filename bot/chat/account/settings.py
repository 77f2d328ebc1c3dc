"""/settings: a menu that changes in place."""

from functools import partial

from bot.chat import guide
from bot.chat.account import zones
from bot.chat.account.choices import SETTINGS, Setting
from bot.chat.logbook import entries
from bot.chat.turn import MisunderstoodError, Turn, in_rows
from bot.delivery.posts import Button
from core.store import grants

ZONE_BUTTONS = "setting:timezone"


async def show_menu(turn: Turn, _text: str = "", saved: str = "") -> None:
    localizer, settings = turn.localizer, await _offered(turn)
    lines = [saved or localizer.say("Settings"), "", *(_line(turn, name) for name in settings)]
    buttons = [Button(localizer.say(setting.title), f"setting:{name}") for name, setting in settings.items()]
    await turn.show("\n".join(lines), in_rows(buttons, 2))


async def ask(turn: Turn, name: str) -> None:
    localizer, setting = turn.localizer, (await _offered(turn)).get(name)
    if setting is None:
        return await guide.stale_button(turn)
    buttons = [
        Button(setting.show(localizer, setting.read(localizer, text)), f"setting:{name}:{text}")
        for text in setting.offer(localizer)
    ]
    rows = zones.common_buttons(turn, ZONE_BUTTONS) if name == "timezone" else in_rows(buttons, setting.across)
    turn.expected = partial(_typed, name) if setting.typed else None
    text = "\n\n".join([_line(turn, name), localizer.say(setting.question, unit=localizer.unit)])
    return await turn.show(text, [*rows, [Button(localizer.say("← Back"), "settings")]])


async def choose(turn: Turn, name: str, text: str) -> None:
    setting = (await _offered(turn)).get(name)
    if setting is None:
        return await guide.stale_button(turn)
    value = await zones.settle(turn, text, ZONE_BUTTONS) if name == "timezone" else setting.read(turn.localizer, text)
    if name == "timezone" and value is None:
        turn.expected = partial(_typed, name)
        return None
    await turn.prefer(**{name: value})
    return await show_menu(turn, saved=f"✓ {_line(turn, name)}")


async def _typed(name: str, turn: Turn, text: str) -> None:
    try:
        await choose(turn, name, text)
    except MisunderstoodError:
        if not entries.is_entry(turn, text):
            raise
        await entries.free_text(turn, text)  # they have left the question and gone to lunch


async def _offered(turn: Turn) -> dict[str, Setting]:
    held = await turn.services.db.query(grants.held_by, turn.person.id)
    is_clinician = any(grant.role is grants.Role.CLINICIAN for grant in held)
    return {
        name: setting
        for name, setting in SETTINGS.items()
        if (setting.for_guests or not turn.sign_up.guest) and (is_clinician or name != "summary_weekday")
    }


def _line(turn: Turn, name: str) -> str:
    setting = SETTINGS[name]
    return (
        f"{turn.localizer.say(setting.title)}: {setting.show(turn.localizer, getattr(turn.person.preferences, name))}"
    )
