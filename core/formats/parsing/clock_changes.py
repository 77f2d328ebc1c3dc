"""Converts a device's wall-clock times to instants, without losing readings when the clock goes back.

A clock that goes back shows some times twice. The "first pass" and the "second pass" are those two runs through them.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import pairwise, takewhile
from statistics import median
from zoneinfo import ZoneInfo

from msgspec import Struct

from core.clock import DAY, END_OF_TIME, HOUR, MINUTE
from core.events import COPY_WITHIN_SECONDS, Event, Kind, without_copies
from core.formats.parsing.copies import check_crowding

_LEAST_STEP_BACK = 10 * MINUTE
_MOST_STEP_BACK = 20 * HOUR  # a flight across the date line
_MOST_DISORDER = 0.1  # with a larger share of steps back, the order of the rows means nothing
_MOST_MINUTES_MOVED = 10
_MINUTES_AN_HOUR = HOUR // MINUTE
_NEIGHBOURS = 6  # on each side of an hour, to learn how far apart the readings are
_LEAST_SHARE_DIFFERING = 0.25
_INTERLEAVED_DENSITY = 1.4  # times the usual number of readings in an hour


class WallClockReading(Struct, gc=False):
    """A reading at the time that the device showed."""

    wall: int
    mg_dl: float
    transmitter_seconds: float | None  # the transmitter's own count of seconds, which no clock change touches
    second_pass: bool = False  # the clock was passing this time for the second time


def offsets_at(wall: int, zone: ZoneInfo) -> tuple[int, int]:
    """The offset at the first and at the second pass of a wall time. The first is the smaller in the skipped hour."""
    return _offsets_if_constant(wall // DAY, zone) or _offsets(wall, zone)


def resolve_clock_changes(
    readings: list[WallClockReading], kind: Kind, zone: ZoneInfo
) -> tuple[list[Event], list[int]]:
    """Converts one device's readings, given in the file's order, to events.

    Also returns the start of each second pass that the time zone does not explain.
    """
    _mark_steps_back(_in_measured_order(readings), zone)
    if kind is Kind.GLUCOSE:
        by_wall = sorted(readings, key=lambda reading: reading.wall)
        _mark_interleaved_autumn(by_wall, zone)
        _mark_paired_readings(by_wall)
    events, overlapping, repeats = [], [], []
    for reading in readings:
        first, second = offsets_at(reading.wall, zone)
        event = Event(reading.wall - (second if reading.second_pass and first > second else first), kind, reading.mg_dl)
        if reading.second_pass and first == second:
            repeats.append(event.time)
        if first < second or (reading.second_pass and first == second):
            overlapping.append(event)
        else:
            events.append(event)
    starts = [time for before, time in pairwise([-DAY, *sorted(repeats)]) if time - before > HOUR]
    return events + _shift_apparent_copies(overlapping, events), starts


def _in_measured_order(readings: list[WallClockReading]) -> list[WallClockReading]:
    """Oldest first, as far as the transmitter's count or the file's order tells; empty if neither does."""
    back = sum(after.wall < before.wall for before, after in pairwise(readings))
    if 2 * back > len(readings):
        readings, back = readings[::-1], sum(after.wall > before.wall for before, after in pairwise(readings))
    if back > max(1, _MOST_DISORDER * len(readings)):
        return []
    if any(reading.transmitter_seconds is None for reading in readings):
        return readings
    keys, started = [], None
    for reading in readings:
        transmitter_seconds = reading.transmitter_seconds or 0
        # A clock that went back makes the count seem to have started earlier; a new sensor's did start later.
        if started is None or not -_MOST_STEP_BACK <= reading.wall - transmitter_seconds - started <= _LEAST_STEP_BACK:
            started = reading.wall - transmitter_seconds
        keys.append(started + transmitter_seconds)
    return [readings[index] for index in sorted(range(len(readings)), key=keys.__getitem__)]


def _mark_steps_back(readings: list[WallClockReading], zone: ZoneInfo) -> None:
    for start, end in _second_passes(readings):
        second = readings[start:end]
        # Rows that were pasted twice step back too, but they repeat the values as well.
        earlier = {
            (each.wall, each.mg_dl, each.transmitter_seconds)
            for each in readings[max(0, start - 2 * len(second)) : start]
        }
        pasted = 2 * sum((each.wall, each.mg_dl, each.transmitter_seconds) in earlier for each in second) > len(second)
        in_autumn = _is_repeated(readings[start - 1].wall, zone) and _is_repeated(readings[start].wall, zone)
        if in_autumn:  # its last reading may show a later time than the first pass reached
            second = list(
                takewhile(lambda each: _is_repeated(each.wall, zone), readings[start : end + _MINUTES_AN_HOUR])
            )
        if in_autumn or (len(second) > 1 and not pasted):
            for reading in second:
                reading.second_pass = True


def _second_passes(readings: list[WallClockReading]) -> Iterator[tuple[int, int]]:
    """The index ranges from each step back of the clock until it reaches its earlier time again."""
    start = 1
    while start < len(readings):
        reached, end = readings[start - 1].wall, start + 1
        if _LEAST_STEP_BACK <= reached - readings[start].wall <= _MOST_STEP_BACK:
            while end < len(readings) and readings[end - 1].wall <= readings[end].wall <= reached + MINUTE:
                end += 1
            yield start, end
        start = end


def _mark_interleaved_autumn(readings: list[WallClockReading], zone: ZoneInfo) -> None:
    """Separates the two passes of the zone's repeated hour, in a file that was sorted by the wall clock."""
    hours = defaultdict(list)
    for index, reading in enumerate(readings):
        if _is_repeated(reading.wall, zone):
            hours[reading.wall // DAY].append(index)
    for indexes in hours.values():
        start, end = indexes[0], indexes[-1] + 1
        if any(reading.second_pass for reading in readings[start:end]):
            continue
        before, after = readings[max(0, start - _NEIGHBOURS) : start], readings[end : end + _NEIGHBOURS]
        gaps = [b.wall - a.wall for side in (before, after) for a, b in pairwise(side) if b.wall > a.wall]
        distinct = {(reading.wall, reading.mg_dl) for reading in readings[start:end]}
        if gaps and len(distinct) > max(1, _INTERLEAVED_DENSITY * HOUR / median(gaps)):
            for reading in _second_pass_of(before[-1:], readings[start:end], after[:1]):
                reading.second_pass = True


def _second_pass_of(
    before: list[WallClockReading], interleaved: list[WallClockReading], after: list[WallClockReading]
) -> list[WallClockReading]:
    """Splits interleaved readings into the two passes that give the smoothest curve, and returns the second."""

    def total_variation(*curve: WallClockReading) -> float:
        return sum(abs(b.mg_dl - a.mg_dl) for a, b in pairwise(curve))

    one, other = interleaved[0::2], interleaved[1::2]
    for i in range(1, len(other)):
        crossed = total_variation(one[i - 1], other[i]) + total_variation(other[i - 1], one[i])
        if other[i].wall - one[i].wall <= MINUTE and crossed < total_variation(*one[i - 1 : i + 1]) + total_variation(
            *other[i - 1 : i + 1]
        ):
            one[i], other[i] = other[i], one[i]
    return (
        other
        if total_variation(*before, *one, *other, *after) <= total_variation(*before, *other, *one, *after)
        else one
    )


def _mark_paired_readings(readings: list[WallClockReading]) -> None:
    """In sorted rows, a second pass shows as a short stretch in which readings come in pairs that differ."""
    stretches: list[list[tuple[WallClockReading, WallClockReading]]] = []
    for one, other in pairwise(readings):
        if other.wall - one.wall <= COPY_WITHIN_SECONDS or one.wall // MINUTE == other.wall // MINUTE:
            if not stretches or one.wall - stretches[-1][-1][0].wall > HOUR:
                stretches.append([])
            stretches[-1].append((one, other))
    for pairs in stretches:
        unexplained = not any(one.second_pass or other.second_pass for one, other in pairs)
        differing = sum(one.mg_dl != other.mg_dl for one, other in pairs)
        short = pairs[-1][0].wall - pairs[0][0].wall <= _MOST_STEP_BACK
        if unexplained and short and 1 < len(pairs) <= differing / _LEAST_SHARE_DIFFERING:
            for _, other in pairs:
                other.second_pass = True


def _shift_apparent_copies(overlapping: list[Event], others: list[Event]) -> list[Event]:
    """Puts a reading a minute later where it would otherwise pass for a copy of another."""
    if not overlapping:
        return []
    check_crowding(event.time for event in {*overlapping, *others})
    by_minute = defaultdict(list)
    for event in set(others):
        by_minute[event.time // MINUTE].append(event)
    moved = []
    for event in dict.fromkeys(overlapping):
        for time in range(event.time, event.time + _MOST_MINUTES_MOVED * MINUTE, MINUTE):
            near = [other for step in (-1, 0, 1) for other in by_minute.get(time // MINUTE + step, ())]
            if fresh := without_copies([Event(time, event.kind, event.value)], near):
                by_minute[time // MINUTE] += fresh
                moved += fresh
                break
    return moved


def _is_repeated(wall: int, zone: ZoneInfo) -> bool:
    first, second = offsets_at(wall, zone)
    return first > second


@lru_cache(maxsize=8192)
def _offsets_if_constant(day: int, zone: ZoneInfo) -> tuple[int, int] | None:
    offsets = _offsets(day * DAY, zone)
    return offsets if offsets[0] == offsets[1] and offsets == _offsets((day + 1) * DAY - 1, zone) else None


def _offsets(wall: int, zone: ZoneInfo) -> tuple[int, int]:
    moment = datetime(1970, 1, 1, tzinfo=zone) + timedelta(seconds=min(max(wall, 0), END_OF_TIME))
    first, second = (int((moment.replace(fold=fold).utcoffset() or timedelta()).total_seconds()) for fold in (0, 1))
    return first, second
