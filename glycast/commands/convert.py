"""`glycast convert`."""

import sys
from typing import TYPE_CHECKING

import click

from glycast.commands.file_options import file_options, read_file

if TYPE_CHECKING:
    from core.formats import Options


@click.command()
@click.argument("file", type=click.Path(allow_dash=True))
@file_options
def convert(file: str, options: "Options") -> None:
    """Print any supported export as an event file.

    FILE is from FreeStyle Libre, LibreView, Dexcom Clarity, CareLink, Glooko, Tandem, Tidepool, Nightscout, xDrip+,
    Juggluco, mySugr, Contour, mylife or Apple Health, or is a spreadsheet of your own; - reads standard input. What was
    found and skipped goes to standard error.
    """
    from core.formats.event_file import event_lines

    sys.stdout.writelines(event_lines(read_file(file, options, summary=True).events, options.zone))
