"""Speed and memory, each beside a baseline from the same run. The patients are simulated and have personal models.

    python -m benchmarks.performance [ROW...] [--quick] [--cohort COHORT/cgm]

The Kafka rows start the tests' PostgreSQL and broker, so they need the dev extra. Run it on a quiet machine.
"""

import argparse
import os
import platform
import sys
import time
from functools import partial
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")  # before NumPy loads

from benchmarks.performance import commands, kafka, latency, memory, processor, scaling
from tests.servers import MissingServerError

ROWS = {
    "processor": processor.measure,
    "kafka": kafka.measure,
    "latency": latency.measure,
    "memory": memory.measure,
    "scaling": scaling.measure,
    "help": commands.measure_help,
}
ONLY_IF_NAMED = {"latency-kafka": latency.measure_on_kafka}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=", ".join([*ROWS, *ONLY_IF_NAMED, "replay"]))
    parser.add_argument("--quick", action="store_true", help="small sizes, to see that it runs")
    parser.add_argument("--cohort", type=Path, help="a folder of event files, for the replay row")
    arguments = parser.parse_args()
    rows = ROWS | ({"replay": partial(commands.measure_replay, arguments.cohort)} if arguments.cohort else {})
    known = rows | ONLY_IF_NAMED
    if unknown := set(arguments.rows) - known.keys():
        parser.error("replay needs --cohort" if "replay" in unknown else f"there is no row {unknown.pop()}")

    quick = "; QUICK, so these figures are no result" if arguments.quick else ""
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}{quick}\n")
    print("| Measure | Glycast | Baseline | Target | Met |\n|---|---|---|---|---|", flush=True)
    for name in arguments.rows or rows:
        started = time.monotonic()
        try:
            for figure in known[name](arguments.quick):
                print(figure, flush=True)
        except MissingServerError as missing:
            print(f"| {name} | not measured: {missing} | | | |")
        print(f"({name} took {time.monotonic() - started:.0f} s)", file=sys.stderr)


if __name__ == "__main__":
    main()
