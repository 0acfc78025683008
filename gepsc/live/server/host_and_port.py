"""Network addresses as people type them."""

from ipaddress import ip_address

from gepsc.errors import SettingsError

LOOPBACK = "127.0.0.1"


def parse_address(text: str, flag: str) -> tuple[str, int]:
    """`[HOST:]PORT`, where the host is this machine alone unless it is given."""
    host, _, port = text.rpartition(":")
    if not (port.isascii() and port.isdigit() and len(port) <= 5 and 0 < int(port) < 2**16):
        raise SettingsError(f"{flag} takes PORT or HOST:PORT, such as 57110, not {text!r}")
    return host or LOOPBACK, int(port)


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
