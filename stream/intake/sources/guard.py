"""Keeps an address that a user supplied from leading into the operator's own network."""

import socket
from collections.abc import Callable
from ipaddress import IPv4Address, IPv6Address, IPv6Network, ip_address

from aiohttp import AddrInfoType
from aiohttp.abc import AbstractResolver, ResolveResult

from stream.intake.sources.threads import in_own_thread

_GLOBAL_UNICAST = IPv6Network("2000::/3")
_NAT64 = IPv6Network("64:ff9b::/96")


class ForbiddenAddressError(OSError):
    pass


def is_public(text: str) -> bool:
    """False also for what is not plainly an address, such as 127.1, which the system would still connect to."""
    try:
        address = ip_address(text)
    except ValueError:
        return False
    if isinstance(address, IPv6Address):
        if address not in _NAT64 and address.sixtofour is None:
            return address in _GLOBAL_UNICAST and address.is_global
        address = address.sixtofour or IPv4Address(address.packed[-4:])
    return address.is_global and not address.is_multicast


def addresses_of(host: str) -> list[str]:
    found = socket.getaddrinfo(host, None, type=socket.SOCK_STREAM, flags=socket.AI_ADDRCONFIG)
    return [str(place[0]) for *_, place in found]


class Guard(AbstractResolver):
    """A connector's resolver and socket factory.

    Every socket is made here, for the very address that it will connect to. So a literal, a redirect, and a name
    whose answer has changed since it was first checked, all meet the same test.
    """

    def __init__(self, allows: Callable[[str], bool], look_up: Callable[[str], list[str]]) -> None:
        self._allows, self._look_up = allows, look_up

    async def resolve(
        self, host: str, port: int = 0, family: socket.AddressFamily = socket.AF_UNSPEC
    ) -> list[ResolveResult]:
        addresses = await in_own_thread(lambda: self._look_up(host))
        if not all(map(self._allows, addresses)):
            raise ForbiddenAddressError
        return [
            ResolveResult(
                hostname=host,
                host=address,
                port=port,
                family=socket.AF_INET6 if ":" in address else socket.AF_INET,
                proto=0,
                flags=socket.AI_NUMERICHOST,
            )
            for address in addresses
        ]

    def open_socket(self, target: AddrInfoType) -> socket.socket:
        family, kind, protocol, _, place = target
        if not self._allows(str(place[0])):
            raise ForbiddenAddressError
        return socket.socket(family, kind, protocol)

    async def close(self) -> None:
        """There is nothing to release."""
