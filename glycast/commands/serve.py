"""glycast serve"""

import click

from glycast.runtime.parts import PARTS


@click.command()
@click.option("--only", "parts", multiple=True, type=click.Choice(PARTS), help="Run only this part. May be repeated.")
def serve(parts: tuple[str, ...]) -> None:
    """Run the service.

    Settings come from the environment or from .env in this folder.
    """
    import asyncio

    from glycast.runtime import lifecycle, logs, service, settings

    chosen = settings.load()
    logs.configure(chosen.log_level)
    asyncio.run(lifecycle.until_signalled(service.run(chosen, parts or PARTS)))
