"""The page and the exchange on a port, behind their guard."""

from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Self

from gepsc.archive import Archive
from gepsc.archive.exchange import protocol
from gepsc.errors import GepscError
from gepsc.serving.request_guard import Guard, Role
from gepsc.serving.server import BackgroundServer, listen
from gepsc.serving.tokens import kept_tokens
from gepsc.system.files import MAX_TEXT_BYTES
from gepsc.system.rate_limiter import RateLimit
from gepsc.web.app import build_app
from gepsc.web.app_state import AppState
from gepsc.web.routes import match, riff

GUESTS_REQUESTS = RateLimit(120, 60.0)


class WebServer:
    """The server of `gepsc serve`, which answers from when it is made until it is closed.

    It is open to a network, and asks everybody for a token, if `host` is not loopback or if it
    has `names`, under which a proxy or a tunnel brings strangers to a loopback port.
    """

    def __init__(
        self,
        host: str = "127.0.0.1",
        port: int = 0,
        *,
        names: Sequence[str] = (),
        exchange: str | None = None,
        repo: Path | None = None,
        engine: str = "auto",
        jobs: int | None = None,
    ) -> None:
        with ExitStack() as stack:
            listener = listen(host, port)
            stack.callback(listener.socket.close)
            hosts = listener.hosts(names)
            self.is_open = bool(names) or not listener.is_loopback
            owner, guest = kept_tokens("tokens", "owner", "guest") if self.is_open else (None, None)
            roles = [Role("owner", owner)]
            if guest:
                roles.append(Role("guest", guest, (protocol.ROUTE,), GUESTS_REQUESTS))
            self.link = listener.link("/", owner)
            self.guests_link = listener.link("/", guest)

            self.app_state = AppState(Archive(repo), exchange, engine, jobs)
            stack.callback(self.app_state.close)
            self.app_state.guests_link = self.guests_link if guest else None
            larger = {
                match.ROUTE: match.MAX_UPLOAD,
                riff.ROUTE: match.MAX_UPLOAD,
                match.SYNTHDEFS_ROUTE: MAX_TEXT_BYTES,
                protocol.ROUTE: protocol.MAX_SYNTH_BYTES,
            }
            guard = Guard(build_app(self.app_state), roles, hosts, larger=larger)
            self._server = stack.enter_context(BackgroundServer(guard, listener))
            self._stack = stack.pop_all()

    def wait(self) -> None:
        """Get the generation that the page will ask for ready, then block until Ctrl-C."""
        with suppress(GepscError):  # the page's own request will meet it again, and show it
            self.app_state.breeding.session.current  # noqa: B018
        self._server.wait()

    def close(self) -> None:
        self._stack.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
