"""HTTP requests to a source: checked by the address guard, and bounded in time and in size."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from http import HTTPStatus

import aiohttp

from core.formats.parsing.limits import MEGABYTE
from stream.intake.sources.guard import ForbiddenAddressError, Guard, addresses_of, is_public
from stream.intake.sources.problems import Problem, SourceError

TIMEOUT_SECONDS = 30  # for the whole of a request, however slowly its answer trickles
LARGEST_REPLY_BYTES = 10 * MEGABYTE
MOST_REDIRECTS = 5
_SLOW_DOWN = (429, 430)  # LibreLinkUp has answered sign-ins with 430


@dataclass(frozen=True)
class Reply:
    status: int
    body: bytes


@dataclass(frozen=True)
class Network:
    allows: Callable[[str], bool] = is_public
    look_up: Callable[[str], list[str]] = addresses_of
    timeout_seconds: float = TIMEOUT_SECONDS

    async def request(
        self,
        method: str,
        url: str,
        *,
        params: Mapping[str, str | int] | None = None,
        headers: Mapping[str, str] | None = None,
        json: object = None,
    ) -> Reply:
        """Raises SourceError if there is no answer, or the answer is to slow down."""
        guard = Guard(self.allows, self.look_up)
        connector = aiohttp.TCPConnector(resolver=guard, socket_factory=guard.open_socket)
        timeout = aiohttp.ClientTimeout(total=self.timeout_seconds)
        try:
            # A session each time, so that no cookie or connection passes from one patient to another.
            async with (
                aiohttp.ClientSession(connector=connector, timeout=timeout) as session,
                session.request(
                    method,
                    url,
                    params=params,
                    headers=headers,
                    json=json,
                    allow_redirects=method == "GET",  # a POST carries a password
                    max_redirects=MOST_REDIRECTS,
                ) as response,
            ):
                wait = _retry_after_seconds(response.headers.get("Retry-After", ""))
                if response.status in _SLOW_DOWN or (response.status == HTTPStatus.SERVICE_UNAVAILABLE and wait):
                    raise SourceError(Problem.BUSY, wait)
                return Reply(response.status, await _read_reply(response))
        except (aiohttp.ClientError, OSError, UnicodeError) as error:
            forbidden = isinstance(getattr(error, "os_error", error), ForbiddenAddressError)
            raise SourceError(Problem.PRIVATE_ADDRESS if forbidden else Problem.UNREACHABLE) from None


async def _read_reply(response: aiohttp.ClientResponse) -> bytes:
    chunks, size = [], 0
    async for chunk in response.content.iter_any():
        chunks.append(chunk)
        if (size := size + len(chunk)) > LARGEST_REPLY_BYTES:
            raise SourceError(Problem.UNREADABLE)
    return b"".join(chunks)


def _retry_after_seconds(retry_after: str) -> int | None:
    """The header holds either a number of seconds or a date."""
    try:
        return int(
            retry_after if retry_after.isdigit() else parsedate_to_datetime(retry_after).timestamp() - time.time()
        )
    except (ValueError, OverflowError):
        return None
