"""A chart at the width of the page and, for a screen, at the width of a phone too."""

from collections.abc import Callable

from bot.report.contents import Contents
from bot.report.parts import Picture


def picture(contents: Contents, draw: Callable[..., bytes], description: str) -> Picture:
    return Picture(draw(), description, draw(narrow=True) if contents.for_screen else None)
