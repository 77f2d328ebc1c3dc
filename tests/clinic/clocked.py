"""The real command line, on a clock that the test keeps in the file `clock`."""

from pathlib import Path

from glycast.cli import main
from glycast.runtime import startup

if __name__ == "__main__":
    startup.wall_clock = lambda: int(Path("clock").read_text())
    main()
