"""glycast evaluate"""

import json
import math
import textwrap
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from core.errors import InputError
from glycast.commands.file_options import file_options
from glycast.commands.records import files_argument, histories

if TYPE_CHECKING:
    from core.formats import Options
    from models.studies.table import Table

NOTE_WIDTH = 110
LARGEST_FRACTION = 10  # under this, a figure keeps three decimals


@click.group()
def evaluate() -> None:
    """Measure the models.

    A study runs its paper's own protocol, with the time-ordered result beside it. Each FILE is one patient, and the
    tables are printed as Markdown.
    """


@evaluate.command()
@files_argument
@file_options
def patterns(files: tuple[Path, ...], options: "Options") -> None:
    """Decision trees for the next meal (Lozano)."""
    from models.studies.patterns.study import study

    _print(study(histories(files, options)))


@evaluate.command()
@files_argument
@click.option("--trees", type=click.IntRange(1), default=15, show_default=True, help="In each forest.")
@file_options
def forecast(files: tuple[Path, ...], trees: int, options: "Options") -> None:
    """Random forests for glucose up to two hours ahead (Georga)."""
    from models.studies.forecast.study import study

    _print(study(histories(files, options), trees=trees))


@evaluate.command("low-soon")
@files_argument
@click.option("--runs", type=click.IntRange(1), default=1, show_default=True, help="Of evolution; the paper makes 30.")
@click.option("--generations", type=click.IntRange(1), default=200, show_default=True, help="The paper has 600.")
@file_options
def low_soon(files: tuple[Path, ...], runs: int, generations: int, options: "Options") -> None:
    """Evolved rules for a low in 30 minutes (De La Cruz)."""
    from models.studies.low_soon.study import study

    _print(study(histories(files, options), runs=runs, generations=generations))


@evaluate.command()
@files_argument
@file_options
def night(files: tuple[Path, ...], options: "Options") -> None:
    """Classifiers for the night ahead (Güemes)."""
    from models.studies.night.study import study

    _print(study(histories(files, options)))


@evaluate.command()
@files_argument
@file_options
def day(files: tuple[Path, ...], options: "Options") -> None:
    """Boosted trees for a low within 24 hours (Microsoft)."""
    from models.studies.day.study import study

    _print(study(histories(files, options)))


@evaluate.command()
@click.argument("decisions", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@files_argument
@file_options
def replay(decisions: Path, files: tuple[Path, ...], options: "Options") -> None:
    """Score the output of `glycast replay --json` against what then happened."""
    from models.studies.scoring import score

    _print(score(histories(files, options), _read_replay_lines(decisions)))


def _read_replay_lines(file: Path) -> Iterator[dict[str, Any]]:
    with file.open("rb") as lines:
        for number, text in enumerate(lines, 1):
            try:
                line = json.loads(text)
            except ValueError:
                line = None
            if not (isinstance(line, dict) and {"patient", "time", "type"} <= line.keys()):
                raise InputError(f"{file}: line {number} is not a line of `glycast replay --json`")
            yield line


def _print(tables: Iterable["Table"]) -> None:
    for table in tables:
        header, *rows = cells = [table.columns, *([_cell(value) for value in row] for row in table.rows)]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        click.echo(f"### {table.title}\n")
        for row in (header, ["-" * width for width in widths], *rows):
            click.echo("| " + " | ".join(map(str.ljust, row, widths)) + " |")
        click.echo(f"\n{textwrap.fill(table.note, NOTE_WIDTH)}\n" if table.note else "")


def _cell(value: str | float | None) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    if isinstance(value, float):
        return f"{value:.3f}" if abs(value) < LARGEST_FRACTION else f"{value:.1f}"
    return str(value)
