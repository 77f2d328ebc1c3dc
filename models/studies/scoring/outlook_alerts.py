"""Alerts at bedtime and for the next 24 hours: how often they came true, against the patient's own rate."""

from collections.abc import Sequence

import numpy as np

from core.arrays import Floats
from core.clock import DAY
from core.events import Kind
from models.common.outcomes import NIGHT_OUTCOMES, day_outcomes, night_outcomes
from models.studies.scoring.cases import day_cases, night_cases
from models.studies.scoring.measures import mean, spaced_by
from models.studies.scoring.replayed import Replayed
from models.studies.table import Table


def outlook_alerts(sensors: Sequence[Replayed], meters: Sequence[Replayed]) -> Table:
    topics = {f"night_{name}": [_night_alerts(patient, name) for patient in sensors] for name in ("low", "high")}
    topics["day_low"] = [_day_alerts(patient) for patient in meters]
    rows: list[list[str | int | float | None]] = []
    for topic, patients in topics.items():
        if patients:
            sent = np.concatenate(patients)
            scored = sent[~np.isnan(sent).any(axis=1)]
            rows.append([topic, len(scored), *map(mean, scored.T)])
    return Table(
        "Alerts at bedtime and for 24 hours",
        ["Topic", "Alerts scored", "Stated", "Came true", "Own rate"],
        rows,
        "Opt-in alerts are counted in. The own rate is over all of that patient's nights, or fingersticks.",
    )


def _night_alerts(patient: Replayed, outcome: str) -> Floats:
    """A row per alert: the stated chance, what happened, and the patient's own rate."""
    sent = patient.offered(f"night_{outcome}")
    happened = night_outcomes(patient.history.glucose, sent.time)[:, NIGHT_OUTCOMES.index(outcome)]
    return np.column_stack((sent.value, happened, np.full(len(sent), mean(night_cases(patient, outcome).happened))))


def _day_alerts(patient: Replayed) -> Floats:
    """As `_night_alerts`. While the topic is off, a line comes with each fingerstick and not once a day."""
    offered = patient.offered("day_low")
    sent = spaced_by(offered.time, DAY)
    happened = day_outcomes(patient.history[Kind.FINGERSTICK], offered.time[sent])
    return np.column_stack((offered.value[sent], happened, np.full(len(sent), mean(day_cases(patient).happened))))
