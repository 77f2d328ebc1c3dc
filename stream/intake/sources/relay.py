"""Runs a vendor's library with its requests sent through our own `Network`.

Both libraries block, and neither sets a time-out. The one that `requests` offers is for each read, so a server that
trickles would still hold a thread for ever.
"""

import asyncio
import io
from collections.abc import Callable
from contextlib import closing
from contextvars import ContextVar
from functools import partial
from typing import Any, TypeVar

import requests

from stream.intake.sources.network import Network, Reply
from stream.intake.sources.threads import in_own_thread

T = TypeVar("T")


class _Relay:
    """Passes requests from the library's thread to the event loop."""

    def __init__(self, network: Network) -> None:
        self._network, self._loop = network, asyncio.get_running_loop()
        self._is_open = True
        self._request: asyncio.Task[Reply] | None = None

    def send(self, method: str, url: str, **options: Any) -> Reply:
        return asyncio.run_coroutine_threadsafe(self._send(method, url, **options), self._loop).result()

    def close(self) -> None:
        """A thread cannot be cancelled, but it ends as soon as its request fails."""
        self._is_open = False
        if self._request:
            self._request.cancel()

    async def _send(self, method: str, url: str, **options: Any) -> Reply:
        if not self._is_open:
            raise asyncio.CancelledError
        self._request = asyncio.current_task()
        return await self._network.request(method, url, **options)


_current_relay: ContextVar[_Relay] = ContextVar("relay")


async def run_relayed(network: Network, blocking: Callable[[], T]) -> T:
    with closing(_Relay(network)) as relay:
        _current_relay.set(relay)
        return await in_own_thread(blocking)


def _send(method: str, url: str, **options: Any) -> requests.Response:
    reply, response = _current_relay.get().send(method, url, **options), requests.Response()
    response.status_code, response.raw = reply.status, io.BytesIO(reply.body)
    return response


class RelayedRequests:
    """Takes the place of `requests`, or of one of its sessions, in a library. It works only inside `run_relayed`."""

    get = staticmethod(partial(_send, "GET"))
    post = staticmethod(partial(_send, "POST"))
