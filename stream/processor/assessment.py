"""The predictions for a run of sensor readings, computed for all of them at once."""

from functools import cached_property
from typing import Any

import numpy as np

from core.arrays import Bools
from core.history import History
from core.preferences import Preferences
from models import day, forecast, low_soon, night, patterns
from models.bundle import Models
from models.common.predictor import PredictionT, Predictor, Query


class Assessment:
    """`block`, `forecast` and `low` have a row for each of `moments`, and exist only if there are any."""

    def __init__(self, history: History, models: Models, preferences: Preferences, moments: list[int]) -> None:
        self.history, self.models, self.preferences = history, models, preferences
        self.moments = np.array(moments, dtype=np.int64)
        self._row = {moment: row for row, moment in enumerate(moments)}
        self._firing: dict[float, Bools] = {}
        if moments:
            query = Query(history, self.moments, preferences.diabetes_type)
            self.forecast = models.predict(forecast.PREDICTOR, query)
            self.low = models.predict(low_soon.PREDICTOR, query)

    @cached_property
    def block(self) -> patterns.Prediction:
        """Worked out on demand, since the live service needs it only at a check-in."""
        return self.models.predict(patterns.PREDICTOR, Query(self.history, self.moments))

    def predict(self, predictor: Predictor[Any, Any, PredictionT], *moments: int) -> PredictionT:
        """Run any predictor for this patient, at any moments."""
        return self.models.predict(predictor, Query(self.history, np.array(moments), self.preferences.diabetes_type))

    def low_warning(self, moment: int, odds: float = low_soon.WARNING_ODDS) -> tuple[low_soon.Reason, float] | None:
        """The reason and the chance, if the urgency at that reading passes those odds."""
        if odds not in self._firing:
            self._firing[odds] = self.low.firing_at(odds)
        row = self._row[moment]
        return (self.low.reason(row), float(self.low.probability[row])) if self._firing[odds][row] else None

    def findings_at(self, moment: int) -> tuple[patterns.Finding, ...]:
        if moment in self._row:
            return self.block.findings(self._row[moment])
        return self.predict(patterns.PREDICTOR, moment).findings(0)

    def night_at(self, *moments: int) -> night.Prediction:
        return self.predict(night.PREDICTOR, *moments)

    def day_at(self, *moments: int) -> day.Prediction:
        return self.predict(day.PREDICTOR, *moments)
