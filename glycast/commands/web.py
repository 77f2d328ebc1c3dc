"""glycast web"""

import click

from glycast.commands.patient import existing_person, id_argument, opened_database


@click.command()
@id_argument
def web(patient_id: int) -> None:
    """Print a link to a person's web pages.

    It works once, within 15 minutes, while `glycast serve` is running.
    """
    from bot.web import login_link
    from glycast.runtime import settings
    from glycast.runtime.startup import wall_clock

    with opened_database() as db:
        person = existing_person(db, patient_id)
        with db.write() as connection:
            link = login_link(connection, person.id, settings.load().address, wall_clock())
    click.echo(link)
