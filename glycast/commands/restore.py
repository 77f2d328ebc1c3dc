"""glycast restore"""

from typing import BinaryIO

import click

from glycast.commands.backup import SECRET_KEY_DESCRIPTION


@click.command()
@click.argument("file", type=click.File("rb"))
def restore(file: BinaryIO) -> None:
    """Fill an empty database from a backup in FILE, or with - on standard input.

    Stop the service first. To move to PostgreSQL, restore with GLYCAST_DATABASE_URL set to it.
    """
    from core.store.backups import restore
    from glycast.runtime import settings
    from glycast.runtime.startup import database_without_upgrade

    with database_without_upgrade(settings.load()) as db:
        rows = restore(db, file)
    click.echo(f"Restored: people {rows['people']:,}, events {rows['events']:,}.", err=True)
    if rows["sources"]:
        click.echo(f"Followed sources work only with {SECRET_KEY_DESCRIPTION} that they had before.", err=True)
