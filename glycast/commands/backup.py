"""glycast backup"""

from pathlib import Path

import click

SECRET_KEY_DESCRIPTION = "the secret key (GLYCAST_SECRET_KEY, or the .key file beside an SQLite database)"


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, allow_dash=True, path_type=Path))
def backup(file: Path) -> None:
    """Copy the whole database to a new FILE, or with - to standard output.

    The service can go on running. The copy can be restored to SQLite or to PostgreSQL.
    """
    import os
    import sys
    from tempfile import NamedTemporaryFile

    from core.errors import InputError
    from core.store.backups import write
    from glycast.runtime import settings
    from glycast.runtime.startup import database_without_upgrade

    chosen = settings.load()
    if str(file) != "-" and file.exists():
        raise InputError(f"{file} exists already, and a backup replaces nothing")
    if not file.parent.is_dir():
        raise InputError(f"the folder {file.parent} does not exist")
    with database_without_upgrade(chosen, must_exist=True) as db:
        if str(file) == "-":
            rows = write(db, sys.stdout.buffer)
        else:
            # Only its owner can read it, and it gets its name only when it is whole.
            with NamedTemporaryFile(dir=file.parent, prefix=f".{file.name}.", delete=False) as draft:
                try:
                    rows = write(db, draft.file)
                    draft.flush()
                    os.fsync(draft.fileno())
                    Path(draft.name).rename(file)
                finally:
                    Path(draft.name).unlink(missing_ok=True)
    click.echo(f"Backed up: people {rows['people']:,}, events {rows['events']:,}.", err=True)
    if rows["sources"]:
        click.echo(
            f"Keep {SECRET_KEY_DESCRIPTION} too: followed sources need it, and it is not in the backup.", err=True
        )
