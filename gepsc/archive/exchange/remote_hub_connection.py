"""A shared population on another gepsc server, over HTTP."""

import http.client
import socket
import threading
from collections.abc import Collection
from contextlib import closing, suppress
from typing import Any
from urllib.parse import parse_qs, urlencode, urlsplit

from gepsc.archive.exchange.protocol import (
    FORMAT,
    MAX_SYNTH_BYTES,
    POOL_SIZE,
    ROUTE,
    VERSION,
    UnavailableError,
)
from gepsc.archive.name_normalising import tidied
from gepsc.errors import FormatError, SettingsError
from gepsc.system.files import check_format, parse_json

_CONNECT_SECONDS = 5.0
_ANSWER_SECONDS = 30.0
_MAX_ANSWER = (POOL_SIZE + 1) * MAX_SYNTH_BYTES
_REFUSED = (413, 422)


class RemoteHub:
    """A Hub at `address` and nowhere else: it follows no redirect and uses no proxy."""

    def __init__(self, address: str) -> None:
        address = address.strip()
        try:
            parts = urlsplit(address if "://" in address else f"http://{address}")
            self._host, self._port = (parts.hostname or "").encode("idna").decode(), parts.port
        except ValueError:
            self._host = ""
        if not self._host or parts.scheme not in ("http", "https") or not _is_plain(parts.geturl()):
            raise SettingsError(
                "that is not the address of an exchange; give the guests' link that its "
                "`gepsc serve` printed, like http://HOST:PORT/?token=TOKEN"
            )
        self._secure = parts.scheme == "https"
        base = parts.path.rstrip("/").removesuffix(ROUTE)
        self._route = base + ROUTE
        self.name = f"{parts.scheme}://{parts.netloc.rpartition('@')[2].lower()}{base}"
        self._headers = {"Content-Type": "application/json"}
        for token in filter(_is_plain, parse_qs(parts.query).get("token", [])):
            self._headers["Authorization"] = f"Bearer {token}"

    def submit(self, packed: bytes) -> str:
        status, answer = self._ask("POST", self._route, packed)
        if status in _REFUSED:
            raise FormatError(self._complaint(status, answer))
        if status != 200 or not isinstance(answer.get("id"), str):
            raise UnavailableError(self._complaint(status, answer))
        return str(answer["id"])

    def sample(self, count: int, skip: Collection[str], only: str | None = None) -> list[Any]:
        asked = {"count": count, "skip": ",".join(skip)} | ({"only": only} if only else {})
        query = urlencode(asked, safe=",")
        status, answer = self._ask("GET", f"{self._route}?{query}")
        if status != 200 or not isinstance(answer.get("synths"), list):
            raise UnavailableError(self._complaint(status, answer))
        check_format(answer, FORMAT, VERSION, f"the answer of {self.name}")
        return list(answer["synths"][:count])

    def _complaint(self, status: int, answer: dict[str, Any]) -> str:
        if isinstance(detail := answer.get("detail"), str):
            return f"{self.name} says: {tidied(detail[:300])}"
        return f"{self.name} does not answer as a gepsc exchange (HTTP {status}); check the address"

    def _ask(self, method: str, path: str, body: bytes | None = None) -> tuple[int, dict[str, Any]]:
        kind = http.client.HTTPSConnection if self._secure else http.client.HTTPConnection
        try:
            port = self._port or kind.default_port
            with closing(kind(self._host, port, timeout=_CONNECT_SECONDS)) as connection:
                connection.connect()
                connection.sock.settimeout(_ANSWER_SECONDS)
                # A socket's own time-out starts again with every byte that trickles in.
                deadline = threading.Timer(_ANSWER_SECONDS, _hang_up, [connection.sock])
                deadline.daemon = True
                deadline.start()
                try:
                    connection.request(method, path, body, self._headers)
                    with connection.getresponse() as response:
                        status, data = response.status, response.read(_MAX_ANSWER)
                finally:
                    deadline.cancel()
        except (OSError, http.client.HTTPException) as error:
            reason = getattr(error, "strerror", None) or "no proper answer"
            raise UnavailableError(f"cannot reach {self.name} ({reason.lower()})") from None
        with suppress(FormatError):
            if isinstance(answer := parse_json(data.decode(errors="replace"), self.name), dict):
                return status, answer
        return status, {}


def _is_plain(text: str) -> bool:
    return text.isascii() and text.isprintable() and " " not in text


def _hang_up(connection: socket.socket) -> None:
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
