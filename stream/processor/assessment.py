"""The models' view of a run of readings. They run over all of it at once, as arrays."""

import numpy as np

from core.history import History
from core.preferences import Preferences
from models import day, forecast, low_soon, night, patterns
from models.bundle import Models


class Assessment:
    def __init__(self, history: History, models: Models, preferences: Preferences, moments: list[int]) -> None:
        self.history, self.models, self.preferences = history, models, preferences
        self.moments = np.array(moments, dtype=np.int64)
        self._row = {moment: row for row, moment in enumerate(moments)}
        if moments:
            shared, own = models.population, models.personal
            self.block = patterns.predict(history, self.moments, shared.patterns, own.trees)
            self.forecast = forecast.predict(history, self.moments, shared.forecast, own.forests)
            self.low = low_soon.predict(history, self.moments, self.forecast, shared.low_soon, own.low_rule)

    def low_warning(self, moment: int) -> tuple[low_soon.Reason, float] | None:
        row = self._row[moment]
        return (self.low.reason(row), float(self.low.probability[row])) if self.low.firing[row] else None

    def findings_at(self, moment: int) -> tuple[patterns.Finding, ...]:
        if moment in self._row:
            return self.block.findings(self._row[moment])
        shared, own = self.models.population, self.models.personal
        return patterns.predict(self.history, np.array([moment]), shared.patterns, own.trees).findings(0)

    def night_at(self, *moments: int) -> night.Prediction:
        return night.predict(self.history, np.array(moments), self.models.population.night, self.models.personal.nights)

    def day_at(self, *moments: int) -> day.Prediction:
        return day.predict(self.history, np.array(moments), self.models.population.day, self.preferences.diabetes_type)
