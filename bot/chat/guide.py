"""/help, and what to say when a message leads nowhere."""

import re
from difflib import get_close_matches

from bot.chat.turn import Turn
from bot.wording import commands


def command_in(text: str) -> tuple[str | None, str]:
    """The command, if the text starts with one, and the rest."""
    match = re.fullmatch(r"/([a-z_]+)(?:@\w+)?\s*(.*)", text, re.DOTALL | re.IGNORECASE)
    return (match[1].lower(), match[2]) if match else (None, text)


async def show_help(turn: Turn, _text: str = "") -> None:
    await turn.say(commands.guest_help(turn.localizer) if turn.sign_up.guest else commands.patient_help(turn.localizer))


async def unknown_command(turn: Turn, _text: str) -> None:
    command, _ = command_in(turn.incoming.text)
    if meant := get_close_matches(command or "", list(commands.menu(turn.localizer)), 1):
        await turn.say(turn.localizer.say("I do not know that command. Did you mean /{command}?", command=meant[0]))
    else:
        await turn.say(turn.localizer.say("I do not know that command. /help lists them all."))


async def cancel(turn: Turn, _text: str = "") -> None:
    await turn.show(turn.localizer.say("Cancelled. Nothing was changed."))


async def stale_button(turn: Turn) -> None:
    await turn.say(turn.localizer.say("That button no longer works. /help shows what I can do."))


async def ignore(_turn: Turn) -> None:
    """Editing an old command does not run it again."""
