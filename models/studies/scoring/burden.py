"""How many messages sound, and how many calm nights they disturb."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from core.arrays import Bools, Ints
from core.clock import HOUR, MINUTE
from core.units import LOW_MG_DL
from models.common.outcomes import following, is_observed
from models.night.features import COMMON_BEDTIME
from models.night.fitting import bedtimes
from models.studies.scoring.measures import days_worn, mean, spaced_by
from models.studies.scoring.replayed import Replayed
from models.studies.table import Table

URGENT_LOW_COUNTS_EVERY = 3 * HOUR  # nobody acknowledges in a replay, so it repeats far more than in life
SLEEP = 8 * HOUR
ASLEEP_AFTER = 10 * MINUTE
CALM_UP_TO_MG_DL = 250


def burden(sensors: Sequence[Replayed]) -> Table:
    messages, disturbed = Counter[str](), []
    for patient in sensors:
        counted = np.empty(0, dtype=np.int64)
        for topic in sorted(key[1] for key in patient.columns if key[0] == "sounding"):
            times = patient.said("sounding", topic).time
            if topic == "urgent_low":
                times = times[spaced_by(times, URGENT_LOW_COUNTS_EVERY)]
            messages[topic] += len(np.setdiff1d(times, counted))  # alerts of one second are one message
            counted = np.union1d(counted, times)
        disturbed.append(_calm_nights_disturbed(patient, counted))
    days = sum(days_worn(patient.history.glucose) for patient in sensors)
    rows: list[list[str | int | float | None]] = [[topic, count / days] for topic, count in sorted(messages.items())]
    rows.append(["All, a day", messages.total() / days])
    rows.append(["Share of calm nights disturbed", mean(np.concatenate(disturbed))])
    return Table(
        "Messages that sound",
        ["Topic", "A day"],
        rows,
        f"A night is calm if glucose stays from {LOW_MG_DL} to {CALM_UP_TO_MG_DL} mg/dL between 23:00 and 07:00. "
        "An urgent low counts once in three hours.",
    )


def _calm_nights_disturbed(patient: Replayed, sounded: Ints) -> Bools:
    """For each calm night, whether a message sounded in it."""
    starts = bedtimes(patient.history, [COMMON_BEDTIME])
    night = following(patient.history.glucose, starts, SLEEP)
    calm = starts[is_observed(night, SLEEP) & (night.lowest() >= LOW_MG_DL) & (night.highest() <= CALM_UP_TO_MG_DL)]
    return sounded.searchsorted(calm + SLEEP) > sounded.searchsorted(calm + ASLEEP_AFTER, side="right")
