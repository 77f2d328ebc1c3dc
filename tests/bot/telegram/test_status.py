from bot.telegram.status import Status, Trouble
from tests.harness import Clock


def test_only_a_lasting_failure_is_a_cause():
    status = Status("chat", clock := Clock())
    status.note_failure(Trouble.UNREACHABLE)
    clock.now += 30
    assert status.cause() is None
    status.note_failure(Trouble.SERVER_ERROR)
    assert status.cause() is Trouble.SERVER_ERROR
    status.note_success()
    assert status.cause() is None


def test_two_readers_that_take_turns_are_a_cause_until_one_stops():
    status = Status("chat", clock := Clock())
    for _ in range(4):
        status.note_failure(Trouble.ANOTHER_READER)
        clock.now += 10
        status.note_success()
    assert status.cause() is Trouble.ANOTHER_READER
    clock.now += 60
    status.note_success()
    assert status.cause() is None
