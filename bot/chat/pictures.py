"""Charts, which are drawn in the background and follow their text through the outbox."""

from bot import posts
from bot.chat.turn import Turn
from bot.posts import Post
from core.clock import HOUR
from core.store import people
from stream.background import Bench


def send_chart(turn: Turn, name: str, *arguments: object) -> None:
    """`bot.charts.<name>_png(voice, *arguments)`. It is named, so that only the workers load the drawing library."""
    turn.later(turn.services.background.run, _draw, turn.person.id, name, (turn.voice, *arguments), turn.now)


def _draw(bench: Bench, person_id: int, name: str, arguments: tuple[object, ...], now: int) -> None:
    from bot import charts

    png = getattr(charts, f"{name}_png")(*arguments)
    with bench.db.write() as connection:
        if people.by_id(connection, person_id):
            post = Post("", filename=f"{name}.png", silent=True)
            posts.queue(connection, person_id, post, now, attachment=png, useful_for=HOUR)
