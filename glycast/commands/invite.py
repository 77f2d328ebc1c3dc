"""glycast invite"""

import click


@click.command()
@click.option(
    "--uses", type=click.IntRange(1, 100_000), default=1, show_default=True, help="How many may sign up with it."
)
@click.option("--days", type=click.IntRange(1, 365), default=7, show_default=True, help="How long it works.")
@click.option("--revoke", is_flag=True, help="Withdraw every link that this command has made, and make none.")
def invite(uses: int, days: int, revoke: bool) -> None:
    """Print a link with which a patient can sign up in Telegram.

    Caregivers, followers and clinicians need none: their patient invites them with /share.
    """
    import asyncio

    from bot.telegram.account import TelegramAccess, fetch_username, invite_link
    from core.clock import DAY
    from core.errors import InputError
    from core.store import invites
    from glycast.commands.patient import opened_database
    from glycast.runtime import settings
    from glycast.runtime.startup import wall_clock

    if revoke:
        with opened_database() as db, db.write() as connection:
            click.echo(f"Links withdrawn: {invites.cancel(connection, None, wall_clock())}")
        return
    chosen = settings.load()
    if chosen.telegram_token is None:
        raise InputError(
            "GLYCAST_TELEGRAM_TOKEN is not set, so there is no bot to invite anyone to; "
            "run this in the folder whose .env holds the token"
        )
    username = asyncio.run(
        fetch_username(TelegramAccess(chosen.telegram_token.get_secret_value(), chosen.telegram_url))
    )
    with opened_database(may_create=True) as db, db.write() as connection:
        token = invites.add(connection, invites.Invite(), wall_clock(), days * DAY, uses)
    click.echo(invite_link(username, token))
