"""The host names that a server answers to."""

import ipaddress
import re
from dataclasses import dataclass

_AUTHORITY = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9_.-]+))(?::\d{1,5})?")


def host_name(authority: str) -> str | None:
    """The name or address in a Host header, or None if the header is malformed."""
    match = _AUTHORITY.fullmatch(authority.lower())
    return (match[1] or match[2].removesuffix(".")) if match else None


@dataclass(frozen=True)
class Hosts:
    """A guard against DNS rebinding, where a stranger's name is made to point at this machine.

    A bare address cannot be rebound, so a server on a network answers to any.
    """

    names: frozenset[str] = frozenset()
    any_address: bool = False

    def accept(self, authority: str) -> bool:
        name = host_name(authority)
        if name is None:
            return False
        try:
            return ipaddress.ip_address(name).is_loopback or self.any_address or name in self.names
        except ValueError:
            return name == "localhost" or name in self.names
