from bot import posts
from core.clock import DAY
from core.store import outbox, people
from glycast.demo.simulation import MONDAY


def test_a_message_is_held_by_one_sender_until_its_claim_runs_out(db):
    with db.write() as connection:
        posts.queue(
            connection, people.add(connection, "Sam", 1, people.Preferences(), MONDAY).id, posts.Post("hi"), MONDAY
        )
        ids = [each.id for each in outbox.ready(connection, MONDAY, 10)]
        claims = [outbox.claim(connection, ids, MONDAY + later, MONDAY + later + 30) for later in (0, 29, 30)]
        outbox.close(connection, ids[0], MONDAY + 31)
        assert [[each.attempts for each in claimed] for claimed in claims] == [[1], [], [2]]
        assert outbox.ready(connection, MONDAY + DAY, 10) == []
