"""glycast doctor"""

import click


@click.command()
@click.option(
    "--chat-of", type=click.IntRange(1, 2**62), metavar="PERSON", help="Only print their Telegram chat's number."
)
def doctor(chat_of: int | None) -> None:
    """Check this installation, and say what to do about each finding.

    Run it in the service's folder, while the service runs. It exits with 1 if alerts cannot be relied on.
    """
    from glycast.runtime import diagnosis, settings

    if chat_of:
        click.echo(diagnosis.chat_number(settings.load(), chat_of))
        return
    has_problem = False
    for finding in diagnosis.examine(settings.load()):
        click.echo(f"{finding.verdict:9}{finding.text}")
        if finding.advice:
            click.echo(f"{'':9}{finding.advice}")
        has_problem |= finding.verdict is diagnosis.Verdict.PROBLEM
    if has_problem:
        raise SystemExit(1)
