"""glycast demo"""

from pathlib import Path

import click


@click.command()
@click.option(
    "--out",
    default="demo-output",
    show_default=True,
    type=click.Path(file_okay=False, path_type=Path),
    help="Folder for the report and the pictures.",
)
def demo(out: Path) -> None:
    """Run the whole service on a simulated patient.

    It needs no account, broker or network.
    """
    import asyncio

    from glycast.demo.story import run
    from glycast.runtime import logs

    logs.configure("error")
    asyncio.run(run(out, click.echo))
