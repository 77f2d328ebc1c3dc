"""Reading several files, one patient each."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from core.errors import InputError
from glycast.commands.file_options import read_file

if TYPE_CHECKING:
    from core.formats import Options
    from core.history import History

files_argument = click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path), metavar="FILE...")
jobs_option = click.option("--jobs", type=click.IntRange(1), help="Processes to use.  [default: one per core]")


def by_patient(files: tuple[Path, ...]) -> dict[str, Path]:
    """A patient is named by their file's stem."""
    named: dict[str, Path] = {}
    for file in files:
        if named.setdefault(file.stem, file) != file:
            raise InputError(f"{named[file.stem]} and {file} would both be the patient {file.stem}; rename one")
    return named


def histories(files: tuple[Path, ...], options: "Options") -> dict[str, "History"]:
    from core.history import History

    return {name: History.of(read_file(file, options).events, options.zone) for name, file in by_patient(files).items()}
