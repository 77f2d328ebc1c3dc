"""Readings a second on one core, the obvious way: with pandas and scikit-learn."""

import time
from collections.abc import Iterator

import numpy as np
import pandas as pd
from sklearn.ensemble import RandomForestRegressor
from sklearn.tree import DecisionTreeClassifier

from benchmarks.performance.figure import Figure
from benchmarks.performance.patients import START, STEP, templates
from core.clock import DAY
from models.forecast import HORIZON_MINUTES
from models.forecast.fitting import TREES

DAY_OF_READINGS = DAY // STEP


def measure(quick: bool) -> Iterator[Figure]:
    rate = PandasBaseline(TREES).readings_a_second(10 if quick else 150)
    yield Figure("pandas and scikit-learn, with forests as small as Glycast's", rate, "{:,.0f} readings/s")


class PandasBaseline:
    """A pandas window, a tree for each of four risks and a forest for each horizon."""

    def __init__(self, trees: int) -> None:
        glucose = templates()[0].history(START).glucose
        self.trace = pd.Series(glucose.value, pd.to_datetime(glucose.time, unit="s"))
        ends = np.arange(DAY_OF_READINGS, len(self.trace) - DAY_OF_READINGS, 12)
        rows = pd.concat([self.features(self.trace.iloc[end - DAY_OF_READINGS : end + 1]) for end in ends])
        ahead = [glucose.value[ends + minutes // 5] for minutes in HORIZON_MINUTES]
        outcomes = (ahead[-1] < 90, ahead[-1] > 180, ahead[-1] > 240, ahead[1] < 90)
        self.risks = [DecisionTreeClassifier(max_depth=4, random_state=0).fit(rows, each) for each in outcomes]
        self.forests = [RandomForestRegressor(trees, max_depth=8, random_state=0).fit(rows, each) for each in ahead]

    @staticmethod
    def features(window: pd.Series) -> pd.DataFrame:
        now = window.index[-1]
        row = {f"lag {lag}": window.iloc[-1 - lag] for lag in (0, 1, 2, 3, 6, 12, 24)} | {"hour": now.hour}
        for hours in (1, 3, 24):
            recent = window[now - pd.Timedelta(hours=hours) :]
            row |= {f"{name} {hours}": getattr(recent, name)() for name in ("mean", "min", "max", "std")}
        return pd.DataFrame([row])

    def readings_a_second(self, readings: int) -> float:
        window, started = self.trace.iloc[:DAY_OF_READINGS], time.process_time()
        for moment, mg_dl in self.trace.iloc[DAY_OF_READINGS : DAY_OF_READINGS + readings].items():
            window = pd.concat([window, pd.Series([mg_dl], [moment])])[moment - pd.Timedelta(days=1) :]
            row = self.features(window)
            for tree in self.risks:
                tree.predict_proba(row)
            for forest in self.forests:
                forest.predict(row)
        return readings / (time.process_time() - started)
