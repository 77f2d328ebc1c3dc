"""glycast doctor"""

import click


@click.command()
def doctor() -> None:
    """Check this installation, and say what to do about each finding.

    Run it in the service's folder, while the service runs. It exits with 1 if alerts cannot be relied on.
    """
    from glycast.runtime import diagnosis, settings

    has_problem = False
    for finding in diagnosis.examine(settings.load()):
        click.echo(f"{finding.verdict:9}{finding.text}")
        if finding.advice:
            click.echo(f"{'':9}{finding.advice}")
        has_problem |= finding.verdict is diagnosis.Verdict.PROBLEM
    if has_problem:
        raise SystemExit(1)
