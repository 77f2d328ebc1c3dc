"""Runs a vendor's library with its requests sent through our own `Network`.

Both libraries block, and neither sets a time-out. The one that `requests` offers is for each read, so a server that
trickles would still hold a thread for ever.
"""

import asyncio
import io
from collections.abc import Callable
from contextvars import ContextVar
from functools import partial
from typing import Any, TypeVar

import requests

from stream.sources.network import Network
from stream.sources.threads import in_own_thread

T = TypeVar("T")

_route: ContextVar[tuple[Network, asyncio.AbstractEventLoop]] = ContextVar("route")


async def call(network: Network, blocking: Callable[[], T]) -> T:
    _route.set((network, asyncio.get_running_loop()))
    return await in_own_thread(blocking)


def _send(method: str, url: str, **options: Any) -> requests.Response:
    network, loop = _route.get()
    reply = asyncio.run_coroutine_threadsafe(network.request(method, url, **options), loop).result()
    response = requests.Response()
    response.status_code, response.raw = reply.status, io.BytesIO(reply.body)
    return response


class Requests:
    """Stands where a library expects `requests` or one of its sessions. It works only inside `call`."""

    get = staticmethod(partial(_send, "GET"))
    post = staticmethod(partial(_send, "POST"))
