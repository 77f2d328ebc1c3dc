"""The real command line, on a clock that the test keeps in the file `clock`."""

from pathlib import Path

from glycast import opening
from glycast.cli import main

if __name__ == "__main__":
    opening.wall_clock = lambda: int(Path("clock").read_text())
    main()
