"""Charts, which are drawn in the background and follow their text through the outbox."""

from collections.abc import Callable

from bot import posts
from bot.chat.turn import Turn
from bot.posts import Post
from core.clock import HOUR
from core.store import people
from stream.background import Bench


def send_chart(turn: Turn, filename: str, draw: Callable[..., bytes], *arguments: object) -> None:
    """`draw(voice, *arguments)` gives the PNG."""
    turn.later(turn.services.background.run, _queue, turn.person.id, filename, draw, (turn.voice, *arguments), turn.now)


def _queue(
    bench: Bench, person_id: int, filename: str, draw: Callable[..., bytes], arguments: tuple[object, ...], now: int
) -> None:
    png, post = draw(*arguments), Post("", filename=filename, silent=True)
    with bench.db.write() as connection:
        if people.by_id(connection, person_id):
            posts.queue(connection, person_id, post, now, attachment=png, useful_for=HOUR)
