import asyncio

import pytest

from core.events import Kind
from glycast.demo.simulation import MONDAY
from stream.engine import self_test
from stream.engine.envelope import Entry, Envelope
from stream.engine.intake_queue import IntakeQueue, Waiting
from stream.engine.submission import UnavailableError


def put(queue, patient, value, kind=Kind.GLUCOSE):
    envelope = Envelope(patient=patient, received=MONDAY, source="api", events=(Entry(MONDAY, kind, value),))
    queue.put(Waiting(envelope, None))


async def take(queue, patients):
    return [(each.envelope.patient, each.envelope.events[-1].value) for each in await queue.take(patients)]


async def test_a_patient_with_a_low_goes_first_with_their_envelopes_in_order():
    queue = IntakeQueue(100)
    for patient, mg_dl in ((1, 120), (2, 80), (3, 70), (2, 69), (2, 75), (1, 125)):
        put(queue, patient, mg_dl)
    put(queue, 4, 20, Kind.CARBS)
    assert await take(queue, 2) == [(2, 80), (2, 69), (2, 75), (1, 120), (1, 125)]
    assert await take(queue, 5) == [(3, 70), (4, 20)]


async def test_an_emptied_queue_waits_for_the_next():
    queue = IntakeQueue(100)
    put(queue, 1, 50)
    await take(queue, 1)
    taking = asyncio.create_task(take(queue, 1))
    await asyncio.sleep(0)
    assert not taking.done()
    put(queue, 2, 100)
    assert await taking == [(2, 100)]


async def test_a_full_queue_refuses_all_but_a_real_low():
    queue = IntakeQueue(1)
    put(queue, 1, 120)
    with pytest.raises(UnavailableError, match="overloaded"):
        put(queue, 2, 120)
    with pytest.raises(UnavailableError, match="overloaded"):
        queue.put(Waiting(self_test.envelope_for("name", MONDAY), None))
    put(queue, 3, 50, Kind.FINGERSTICK)
    assert await take(queue, 5) == [(3, 50), (1, 120)]
    put(queue, 2, 120)
