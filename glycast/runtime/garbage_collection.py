"""Makes Python's full garbage collections rare. One walks every cached patient, and all alerts wait meanwhile."""

import asyncio
import gc

from core.clock import HOUR

FULL_COLLECTION_SECONDS = HOUR
NEVER = 2**30


async def collect_rarely() -> None:
    """Until cancelled. The young generations, in which nearly all cycles end, are collected as usual."""
    gc.freeze()  # the imported modules
    usual = gc.get_threshold()
    gc.set_threshold(*usual[:2], NEVER)
    try:
        while True:
            await asyncio.sleep(FULL_COLLECTION_SECONDS)
            gc.collect()
    finally:
        gc.set_threshold(*usual)
