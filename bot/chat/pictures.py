"""Charts, which are drawn in the background and follow their text through the outbox."""

from collections.abc import Callable

from bot import posts
from bot.chat.context import ChatContext
from bot.posts import Post
from core.clock import HOUR
from core.store import people
from stream.jobs.pool import WorkerContext


def send_chart(chat: ChatContext, filename: str, draw: Callable[..., bytes], *arguments: object) -> None:
    """`draw(localizer, *arguments)` gives the PNG."""
    chat.later(chat.services.pool.run, _queue, chat.person.id, filename, draw, (chat.localizer, *arguments), chat.now)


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
