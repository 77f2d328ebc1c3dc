"""Charts, which are drawn in the background and follow their text through the outbox."""

from collections.abc import Callable

from bot.chat.turn import Turn
from bot.delivery import posts
from bot.delivery.posts import Post
from core.clock import HOUR
from core.store import people
from stream.jobs.pool import WorkerContext


def send_chart(turn: Turn, filename: str, draw: Callable[..., bytes], *arguments: object) -> None:
    """`draw(localizer, *arguments)` gives the PNG."""
    turn.later(turn.services.pool.run, _queue, turn.person.id, filename, draw, (turn.localizer, *arguments), turn.now)


def _queue(
    context: WorkerContext,
    person_id: int,
    filename: str,
    draw: Callable[..., bytes],
    arguments: tuple[object, ...],
    now: int,
) -> None:
    png, post = draw(*arguments), Post("", filename=filename, silent=True)
    with context.db.write() as connection:
        if people.by_id(connection, person_id):
            posts.queue(connection, person_id, post, now, attachment=png, useful_for=HOUR)
