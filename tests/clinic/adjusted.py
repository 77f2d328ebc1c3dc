"""The real command line, with the constants that its first argument names, and clocks that the test can move on."""

import json
import pkgutil
import sys
import time
from pathlib import Path

from glycast.cli import main
from glycast.runtime import startup
from stream.engine import outages


def skipped():
    return int(Path("skipped").read_text())


if __name__ == "__main__":
    startup.wall_clock = lambda: int(time.time()) + skipped()
    outages.elapsed_seconds = lambda: time.monotonic() + skipped()
    for name, value in json.loads(sys.argv.pop(1)).items():
        module, _, constant = name.rpartition(".")
        pkgutil.resolve_name(name)  # fails if it has been renamed
        setattr(pkgutil.resolve_name(module), constant, value)
    main()
