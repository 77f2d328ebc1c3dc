"""Scoring a replay's predictions and alerts against what then happened."""

from collections.abc import Iterable, Mapping
from typing import Any

from core.history import History
from models.studies.scoring.block_alerts import block_alerts
from models.studies.scoring.burden import burden
from models.studies.scoring.chances import chances
from models.studies.scoring.forecasts import forecasts
from models.studies.scoring.low_warnings import low_warnings
from models.studies.scoring.outlook_alerts import outlook_alerts
from models.studies.scoring.replayed import replayed
from models.studies.table import Table

__all__ = ["score"]


def score(histories: Mapping[str, History], lines: Iterable[dict[str, Any]]) -> list[Table]:
    """`lines` are those of `glycast replay --json`, parsed. A moment left unanswered lowers the share answered."""
    patients = replayed(histories, lines)
    sensors = [patient for patient in patients if len(patient.history.glucose)]
    meters = [patient for patient in patients if not len(patient.history.glucose)]
    of_sensors = [block_alerts(sensors), forecasts(sensors), low_warnings(sensors), burden(sensors)] if sensors else []
    return [chances(sensors, meters), *of_sensors, outlook_alerts(sensors, meters)]
