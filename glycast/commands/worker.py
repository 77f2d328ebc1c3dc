"""glycast worker"""

import click


@click.command()
def worker() -> None:
    """Turn events from Kafka into alerts.

    Run as many as the load needs, beside `glycast serve` and with the same settings.
    """
    import asyncio
    import logging
    import os

    from core.errors import InputError
    from core.failures import redacted_traceback
    from glycast.runtime import lifecycle, logs, settings
    from glycast.runtime.worker import run

    chosen = settings.load()
    logs.configure(chosen.log_level)
    status = 0
    try:
        # Not asyncio.run, and no ordinary exit: both would wait for Faust's tasks and thread, which can hang.
        asyncio.new_event_loop().run_until_complete(lifecycle.until_signalled(run(chosen)))
    except InputError:
        raise
    except Exception as error:
        for cause in error.exceptions if isinstance(error, ExceptionGroup) else [error]:
            logging.getLogger(__name__).error(
                "the worker failed, and should be started again: %s", redacted_traceback(cause)
            )
        status = 1
    os._exit(status)
