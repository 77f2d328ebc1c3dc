"""One patient's retraining on 90 days, and the size of the result, beside plain random forests on the same days.

python benchmarks/retraining.py [EVENT_FILE]     # without a file, a simulated patient
"""

import pickle
import sys
import time
from pathlib import Path

import numpy as np
from sklearn.ensemble import RandomForestRegressor
from threadpoolctl import threadpool_limits

from core import formats
from core.history import History
from glycast.demo.simulation import simulate
from glycast.runtime import population
from models import bundle
from models.forecast import HORIZON_MINUTES

LAGS = 7  # half an hour of 5-minute readings


def plain_forests(history: History) -> bytes:
    glucose = history.glucose
    mg_dl = glucose.value[glucose.time >= glucose.time[-1] - bundle.TRAINING_SPAN]
    windows = np.lib.stride_tricks.sliding_window_view(mg_dl, LAGS + max(HORIZON_MINUTES) // 5)
    targets = (windows[:, LAGS - 1 + minutes // 5] for minutes in HORIZON_MINUTES)
    forest = {"min_samples_leaf": 5, "max_features": 1 / 3, "random_state": 0}
    return pickle.dumps([RandomForestRegressor(**forest).fit(windows[:, :LAGS], target) for target in targets])


def main() -> None:
    history = History.of(formats.read(Path(sys.argv[1]).read_bytes()).events if sys.argv[1:] else simulate(90))
    models = bundle.Models(population.load())
    cases = {
        "Glycast": lambda: bundle.retrain(history, models),
        "Glycast, evolving a personal rule too": lambda: bundle.retrain(history, models, evolve=True),
        "Baseline: four pickled forests of 100 trees": lambda: plain_forests(history),
    }
    print("| Retraining on 90 days | CPU s | Stored |\n|---|---|---|")
    for name, fit in cases.items():
        started = time.process_time()
        with threadpool_limits(1):
            stored = fit()
        print(f"| {name} | {time.process_time() - started:.1f} | {len(stored) / 1000:,.0f} kB |")
    shipped = sum(path.stat().st_size for path in population.SHIPPED.glob("*.model"))
    print(f"\nThe shipped models take {shipped / 1e6:.2f} MB.")


if __name__ == "__main__":
    main()
