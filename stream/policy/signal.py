"""no_data and sensor_stuck: the two ways in which a sensor can stop telling the truth."""

from collections.abc import Iterator

from core.clock import HOUR, MINUTE
from core.events import Kind
from core.series import FRESH_FOR
from stream.decisions import Level, Recovery, Silence, Topic
from stream.memory import Memory
from stream.policy.situation import Situation

SLOWEST_SENSOR = 15 * MINUTE
STUCK_AFTER = 2 * HOUR


def watch_silence(situation: Situation) -> None:
    memory = situation.memory
    if memory.sensor is None:
        return
    if Kind.GLUCOSE in situation.arrived and memory.silence_told:
        memory.silence_told = False
        if memory.last_told(Topic.LOW, Topic.URGENT_LOW) < situation.now:  # else that alert shows that they are back
            situation.propose(Topic.RECOVERED, Recovery(Topic.NO_DATA, memory.sensor))
    if not memory.silence_told and situation.now >= _overdue_at(memory):
        situation.insist(Topic.NO_DATA, Silence(memory.sensor.time), _overdue_at(memory))
        memory.silence_told = memory.last_told(Topic.NO_DATA) == situation.now


def watch_stuck(situation: Situation) -> None:
    memory, sensor = situation.memory, situation.memory.sensor
    if sensor is None or Kind.GLUCOSE not in situation.arrived or sensor.time - memory.flat_since < STUCK_AFTER:
        return
    if memory.last_told(Topic.SENSOR_STUCK) < memory.flat_since + STUCK_AFTER // 2:
        situation.insist(Topic.SENSOR_STUCK, Level(sensor, memory.flat_since), memory.flat_since)


def timers(situation: Situation) -> Iterator[int]:
    memory = situation.memory
    if memory.sensor and not memory.silence_told:
        yield _overdue_at(memory)
        # Withheld, it is sent when the snooze ends: at once, if that was cancelled.
        yield max(_overdue_at(memory), memory.snoozed_until.get(Topic.NO_DATA, 0), situation.now + 1)


def _overdue_at(memory: Memory) -> int:
    """25 minutes of silence for a 5-minute sensor, 35 for a 15-minute one."""
    return memory.sensor_heard_at + FRESH_FOR + min(memory.sensor_interval or SLOWEST_SENSOR, SLOWEST_SENSOR)
