"""glycast replay"""

import sys
import textwrap
from collections.abc import Iterable, Iterator
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from glycast.commands.file_options import file_options, read_file
from glycast.commands.records import by_patient, files_argument, jobs_option

if TYPE_CHECKING:
    from core.formats import Options
    from core.preferences import Preferences


@click.command()
@files_argument
@click.option("--json", "as_json", is_flag=True, help="Print every risk, forecast and alert, one JSON object a line.")
@click.option(
    "--population",
    "folder",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Use these population models instead of the shipped ones.",
)
@click.option("--bedtime", type=click.DateTime(["%H:%M"]), default="23:00", show_default=True, metavar="HH:MM")
@jobs_option
@file_options
def replay(
    files: tuple[Path, ...], as_json: bool, folder: Path | None, bedtime: datetime, jobs: int | None, options: "Options"
) -> None:
    """Print the alerts that the service would have sent.

    Each FILE is one patient: an event file or any supported export.
    """
    from joblib import Parallel, cpu_count, delayed
    from tqdm import tqdm

    from core.preferences import Preferences
    from glycast.runtime import population

    population.load(folder)  # so that a wrong folder is named before any work starts
    if folder and (missing := population.missing_from(folder)):
        click.echo(f"{folder} has no model for {', '.join(missing)}; the shipped one is used for that", err=True)
    patients = by_patient(files)
    preferences = Preferences(timezone=options.zone.key, bedtime_minute=bedtime.hour * 60 + bedtime.minute)
    work = (delayed(_replay_patient)(*patient, options, preferences, folder, as_json) for patient in patients.items())
    outputs = Parallel(min(jobs or cpu_count(), len(patients)), return_as="generator")(work)
    for output in tqdm(outputs, total=len(patients), unit="patient", file=sys.stderr, disable=len(patients) == 1):
        with tqdm.external_write_mode():
            click.echo(output, nl=False)


def _replay_patient(
    patient: str, file: Path, options: "Options", preferences: "Preferences", folder: Path | None, as_json: bool
) -> bytes:
    import msgspec
    from threadpoolctl import threadpool_limits

    from glycast.replay.json_lines import lines
    from glycast.runtime import population

    with threadpool_limits(1):  # the same sums, and so the same output, on any number of cores
        output_lines = list(lines(patient, read_file(file, options).events, preferences, population.load(folder)))
    return (
        msgspec.json.Encoder().encode_lines(output_lines)
        if as_json
        else "".join(_alerts_as_text(patient, output_lines)).encode()
    )


def _alerts_as_text(patient: str, lines: Iterable[dict[str, Any]]) -> Iterator[str]:
    topics: dict[tuple[str, str], list[str]] = {}
    for line in lines:
        if line["type"] == "alert":
            topics.setdefault((line["time"], line["text"]), []).append(line["topic"])
    for (time, text), named in topics.items():
        yield f"{patient}  {time[:10]} {time[11:16]}  {', '.join(named)}\n{textwrap.indent(text, '    ')}\n\n"
    yield f"{patient}: {len(topics)} messages\n"
