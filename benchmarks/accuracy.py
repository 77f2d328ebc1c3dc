"""Replay a cohort in folds of patients, each with population models that never saw it, and score the result.

    python benchmarks/accuracy.py COHORT/cgm/*.csv COHORT/fingerstick/*.csv --out build/accuracy

Patients are sorted by name, and fold k is every third from the k-th. OUT/decisions.jsonl keeps the replay's lines.
"""

import argparse
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

FOLDS = 3


def glycast(*arguments: object, **options) -> None:
    subprocess.run([sys.executable, "-m", "glycast", *map(str, arguments)], check=True, **options)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--out", type=Path, default=Path("build/accuracy"))
    arguments = parser.parse_args()
    files, out = sorted(arguments.files, key=lambda file: (file.parent, file.name)), arguments.out
    folds = {out / f"population-{k}": files[k::FOLDS] for k in range(FOLDS)}
    out.mkdir(parents=True, exist_ok=True)

    def train(folder: Path) -> None:
        glycast(
            "train-population", *(file for file in files if file not in folds[folder]), "--out", folder, "--jobs", 1
        )

    with ThreadPoolExecutor() as pool:
        list(pool.map(train, folds))
    started = time.monotonic()
    with (out / "decisions.jsonl").open("wb") as decisions:
        for folder, unseen in folds.items():
            glycast("replay", "--json", "--population", folder, *unseen, stdout=decisions)
    print(f"Replayed {len(files)} patients in {time.monotonic() - started:.0f} s\n", flush=True)
    glycast("evaluate", "replay", out / "decisions.jsonl", *files)


if __name__ == "__main__":
    main()
