"""A replay's lines, sorted into columns beside each patient's history."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from core.clock import instant_of
from core.errors import InputError
from core.history import History
from core.series import EMPTY, Series

Key = tuple[str, ...]

FORECAST_PARTS = ("mg_dl", "lower", "upper")


@dataclass(frozen=True)
class Replayed:
    history: History
    columns: Mapping[Key, Series]

    def said(self, *key: str) -> Series:
        """("risk", topic, name) or ("forecast", part, minutes); or an alert's stated chance, by (how, topic).

        `how` is "alert" for any that was sent, "sounding" for those with a sound, or "switched_off".
        """
        return self.columns.get(key, EMPTY)

    def offered(self, topic: str) -> Series:
        """The alerts that were sent, with those that would have been had the patient switched the topic on."""
        return self.said("alert", topic).joined(self.said("switched_off", topic))


def replayed(histories: Mapping[str, History], lines: Iterable[dict[str, Any]]) -> list[Replayed]:
    """One Replayed for each history. Lines about other patients are ignored."""
    cells: dict[str, defaultdict[Key, tuple[list[int], list[float]]]] = {
        name: defaultdict(lambda: ([], [])) for name in histories
    }
    for number, line in enumerate(lines, start=1):
        try:
            if (name := line["patient"]) not in histories:
                continue
            time = instant_of(datetime.fromisoformat(line["time"]), histories[name].zone)
            for key, value in _figures(line):
                times, values = cells[name][key]
                times.append(time)
                values.append(math.nan if value is None else float(value))
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise InputError(f"line {number} is not a line of `glycast replay --json`: {error!r}") from error
    return [
        Replayed(history, {key: _in_order(*column) for key, column in cells[name].items()})
        for name, history in histories.items()
    ]


def _figures(line: dict[str, Any]) -> Iterator[tuple[Key, float | None]]:
    match line["type"]:
        case "risk":
            yield from ((("risk", line["topic"], name), chance) for name, chance in line["probability"].items())
        case "forecast":
            for part in FORECAST_PARTS:
                yield from ((("forecast", part, minutes), mg_dl) for minutes, mg_dl in line.get(part, {}).items())
        case "alert":
            yield ("alert", line["topic"]), line.get("probability")
            if not line.get("silent", line["topic"] == "recovered"):  # release 0.1.0 did not write the field
                yield ("sounding", line["topic"]), line.get("probability")
        case "withheld" if line.get("reason") == "switched_off":
            yield ("switched_off", line["topic"]), line.get("probability")


def _in_order(times: list[int], values: list[float]) -> Series:
    order = np.argsort(times, kind="stable")
    return Series(np.array(times, dtype=np.int64)[order], np.array(values)[order])
