"""glycast train-population"""

import csv
from pathlib import Path
from typing import TYPE_CHECKING

import click

from core.errors import InputError
from glycast.commands.file_options import file_options
from glycast.commands.records import files_argument, histories

if TYPE_CHECKING:
    from core.formats import Options


@click.command("train-population")
@files_argument
@click.option("--out", required=True, type=click.Path(file_okay=False, path_type=Path), help="Folder for the models.")
@click.option(
    "--diabetes-types",
    "types_file",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="CSV of patient,type (1 or 2), to fit a 24-hour model for each type.",
)
@click.option("--jobs", type=click.IntRange(1), help="Models to fit at once.  [default: one for each core]")
@file_options
def train_population(
    files: tuple[Path, ...], out: Path, types_file: Path | None, jobs: int | None, options: "Options"
) -> None:
    """Fit the population models.

    Each FILE is one patient. Those with a sensor train the pre-meal, forecast, low-soon and night models; those
    with only a meter train the 24-hour model.
    """
    from joblib import cpu_count

    from glycast.runtime import population
    from models.population_training import fit_population

    patients = dict(sorted(histories(files, options).items()))
    types = _read_diabetes_types(types_file, list(patients)) if types_file else None
    out.mkdir(parents=True, exist_ok=True)
    stored = fit_population(
        list(patients.values()),
        types,
        jobs=jobs or cpu_count(),
        on_fitted=lambda name: click.echo(f"fitted {name}", err=True),
    )
    if not stored:
        raise InputError("these files hold no sensor readings and no fingersticks")
    population.save(out, stored)
    click.echo(
        f"{out}: {', '.join(stored)} from {len(patients)} patients, {sum(map(len, stored.values())) / 1e6:.2f} MB"
    )


def _read_diabetes_types(file: Path, patients: list[str]) -> list[int]:
    with file.open(encoding="utf-8-sig", errors="replace", newline="") as lines:
        listed = {row[0].strip(): row[1].strip() for row in csv.reader(lines) if len(row) > 1}
    for patient in patients:
        if listed.get(patient) not in ("1", "2"):
            raise InputError(f"{file}: there is no line `{patient},1` or `{patient},2`")
    return [int(listed[patient]) for patient in patients]
