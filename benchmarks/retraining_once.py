"""Prints the CPU seconds of one patient's retraining, as JSON. `retraining.py` runs this in any commit's tree."""

import importlib
import json
import sys
import time
from pathlib import Path

from core import formats
from core.clock import WEEK
from core.history import History
from models import bundle

REPEATS = 3


def main() -> None:
    moved = (Path(bundle.__file__).parents[1] / "glycast/runtime").exists()  # after release 0.1.0
    population = importlib.import_module("glycast.runtime.population" if moved else "glycast.population").load()
    history = History.of(formats.read(Path(sys.argv[1]).read_bytes()).events)
    new = bundle.Models(population)
    last_week = bundle.retrain(history.between(0, int(history.glucose.time[-1]) - WEEK), new)  # loads scikit-learn too
    measured = {}
    for name, models in (("first", new), ("weekly", bundle.Models.decode(population, last_week))):
        seconds = []
        for _ in range(REPEATS):
            started = time.process_time()
            stored = bundle.retrain(history, models)
            seconds.append(time.process_time() - started)
        measured[name] = {"seconds": min(seconds), "bytes": len(stored)}
    print(json.dumps(measured))


if __name__ == "__main__":
    main()
