"""One patient's retraining on 90 days, beside that of an earlier commit and plain random forests on the same days.

    python -m benchmarks.retraining EVENT_FILE [--against COMMIT] [--all]

Each retraining is the fastest of three, once scikit-learn is loaded.
"""

import argparse
import json
import os
import pickle
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from sklearn.ensemble import RandomForestRegressor
from threadpoolctl import threadpool_limits

from benchmarks.commits import ROOT, tree_of
from core import formats
from core.history import History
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


def retraining_in(tree: Path, file: Path) -> dict[str, dict[str, float]]:
    """The figures of `retraining_once.py`, with the code and the shipped models of that source tree."""
    command = [sys.executable, ROOT / "benchmarks/retraining_once.py", file.resolve()]
    environment = os.environ | {"PYTHONPATH": str(tree), "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    return json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout)


def retraining_at(commit: str, file: Path) -> dict[str, dict[str, float]]:
    with tree_of(commit) as tree:
        return retraining_in(tree, file)


def print_row(name: str, seconds: float, size: float) -> None:
    print(f"| {name} | {seconds:.2f} | {size / 1000:,.0f} kB |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file", type=Path)
    parser.add_argument("--against", metavar="COMMIT", help="also measure this commit")
    parser.add_argument("--all", action="store_true", help="also evolve a personal rule, and fit the plain forests")
    arguments = parser.parse_args()
    versions = {"Glycast": retraining_in(ROOT, arguments.file)}
    if arguments.against:
        versions[f"Baseline: commit {arguments.against}"] = retraining_at(arguments.against, arguments.file)
    print("| Retraining on 90 days | CPU s | Stored |\n|---|---|---|")
    for version, cases in versions.items():
        for case, figures in cases.items():
            print_row(f"{version}, {case}", figures["seconds"], figures["bytes"])
    if arguments.all:
        history, models = History.of(formats.read(arguments.file.read_bytes()).events), bundle.Models(population.load())
        for name, fit in {
            "Glycast, evolving a personal rule too": lambda: bundle.retrain(history, models, evolve=True),
            "Baseline: four pickled forests of 100 trees": lambda: plain_forests(history),
        }.items():
            started = time.process_time()
            with threadpool_limits(1):
                stored = fit()
            print_row(name, time.process_time() - started, len(stored))
    shipped = sum(path.stat().st_size for path in population.SHIPPED.glob("*.model"))
    print(f"\nThe shipped models take {shipped / 1e6:.2f} MB.")


if __name__ == "__main__":
    main()
