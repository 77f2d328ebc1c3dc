from core.store import chat_updates, people
from tests.harness import add_person


def test_updates_come_back_once_in_order_and_go_when_handled_erased_or_cut_off_too_often(db):
    leaving = add_person(db, chat_id=7)
    with db.write() as connection:
        for update_id, chat_id in ((4, None), (1, 8), (1, 8), (2, 7), (3, 8)):
            chat_updates.add(connection, update_id, chat_id, str(update_id), 0)
        chat_updates.remove(connection, 3)
        people.erase(connection, leaving.id)
        assert [chat_updates.resume(connection, 3) for _ in range(3)] == [["1", "4"], ["1", "4"], []]
