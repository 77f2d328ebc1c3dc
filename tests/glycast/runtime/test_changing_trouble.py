from bot.wording.localizer import Localizer
from glycast.runtime.monitoring import TroubleReporter

FULL, LOCKED = {"alerts": "the disk is full"}, {"alerts": "the database is locked by another process"}


async def test_a_new_cause_is_reported_soon_and_causes_that_take_turns_only_once_each():
    sent = {}

    async def send(text):
        sent[second] = text
        return True

    reporter = TroubleReporter(send, Localizer(), "serve", 120)
    for second, causes in {0: LOCKED, 120: LOCKED, 130: FULL, 240: FULL, 400: LOCKED, 600: FULL}.items():
        await reporter.note(causes, second)
    assert list(sent) == [120, 240] and "the disk is full" in sent[240]
