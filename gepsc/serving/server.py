"""An HTTP server: a bound port, and the thread that answers on it."""

import asyncio
import errno
import ipaddress
import socket
import sys
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import psutil
import uvicorn
from starlette.types import ASGIApp

from gepsc.errors import GepscError, SettingsError
from gepsc.serving.allowed_hosts import Hosts, host_name

# On Windows the selector loop can watch 512 sockets.
_MAX_CONNECTIONS, _BACKLOG = (400, 64) if sys.platform == "win32" else (1000, 512)
_GRACE_SECONDS = 2
_VIRTUAL = ("docker", "br-", "bridge", "virbr", "veth", "vEthernet", "vmnet", "vbox", "tun", "utun")


@dataclass(frozen=True)
class Listener:
    """A bound port."""

    socket: socket.socket
    host: str
    """As the user named it."""
    address: ipaddress.IPv4Address | ipaddress.IPv6Address
    port: int

    @property
    def is_loopback(self) -> bool:
        return self.address.is_loopback

    def hosts(self, names: Iterable[str] = ()) -> Hosts:
        """The names by which this port is reached, with further `names` such as a proxy's."""
        known = {self.host.lower()}
        for name in names:
            if (bare := host_name(name)) is None:
                raise SettingsError(f"{name!r} is not a host name; give one like studio.example")
            known.add(bare)
        if not self.is_loopback:
            machine = socket.gethostname().lower()
            known |= {machine, f"{machine.partition('.')[0]}.local"}
        return Hosts(frozenset(known), any_address=not self.is_loopback)

    def link(self, path: str = "/", token: str | None = None) -> str:
        """An address that another device on the network can open, if the port is open to it."""
        host = _own_address() if self.address.is_unspecified else self.host
        host = f"[{host}]" if ":" in host else host
        return f"http://{host}:{self.port}{path}" + (f"?token={token}" if token else "")


def _own_address() -> str:
    """The address by which others most likely reach this machine, from its own interfaces."""
    running = {name for name, state in psutil.net_if_stats().items() if state.isup}
    found = [
        (name.startswith(_VIRTUAL), not each.address.startswith("192.168."), str(each.address))
        for name, addresses in psutil.net_if_addrs().items()
        for each in addresses
        if name in running and each.family == socket.AF_INET
        if not each.address.startswith(("127.", "169.254."))
    ]
    return min(found)[-1] if found else "127.0.0.1"


def listen(host: str = "127.0.0.1", port: int = 0) -> Listener:
    """Bind `port`, or any free one for 0, so that a port in use is an error here and now."""
    if not 0 <= port <= 65535:
        raise SettingsError(f"a port is between 0 and 65535, not {port}")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        bound = socket.create_server((host or "127.0.0.1", port), family=family, backlog=_BACKLOG)
    except (OSError, TypeError, UnicodeError) as error:
        code = getattr(error, "errno", None)
        if code == errno.EADDRINUSE:
            reason = "it is in use; end the program that has it, or choose another port"
        elif code == errno.EACCES:
            reason = "that is not permitted; choose a port above 1023"
        else:
            reason = "that is not an address of this machine; use 127.0.0.1, or 0.0.0.0 for all"
        raise SettingsError(f"cannot listen on {host} port {port}: {reason}") from None
    # Accepted sockets inherit this. Without it, each answer waits 40 ms for an acknowledgement.
    bound.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    address, port = bound.getsockname()[:2]
    return Listener(bound, host or address, ipaddress.ip_address(address), port)


def _allow_enough_open_files() -> None:
    """macOS allows 256 by default, and an audience would leave none for the performance."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = 4 * _MAX_CONNECTIONS
        if 0 <= soft < wanted:
            with suppress(ValueError, OSError):
                resource.setrlimit(
                    resource.RLIMIT_NOFILE, (hard if 0 <= hard < wanted else wanted, hard)
                )


class BackgroundServer:
    """A uvicorn server in a thread, answering from when this is made until it is closed.

    It leaves signals and the logging set-up to the program that it runs in.
    """

    def __init__(self, app: ASGIApp, listener: Listener) -> None:
        self._listener = listener
        _allow_enough_open_files()
        config = uvicorn.Config(
            app,
            log_config=None,
            log_level="error",
            access_log=False,
            lifespan="off",
            ws="none",
            server_header=False,
            proxy_headers=False,
            backlog=_BACKLOG,
            limit_concurrency=_MAX_CONNECTIONS,
            timeout_graceful_shutdown=_GRACE_SECONDS,
        )
        self._server = uvicorn.Server(config)
        self._thread = threading.Thread(target=self._serve, name="gepsc-http", daemon=True)
        self._thread.start()
        while not self._server.started:
            self._thread.join(0.005)
            if not self._thread.is_alive():
                listener.socket.close()
                raise GepscError(f"the web server did not start on port {listener.port}")

    def _serve(self) -> None:
        # Windows's usual loop stops listening for good when one phone drops while connecting.
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            runner.run(self._server.serve([self._listener.socket]))

    def wait(self) -> None:
        """Block until Ctrl-C."""
        while self._thread.is_alive():
            time.sleep(0.25)  # an interrupted join would take the thread for ended

    def close(self) -> None:
        self._server.should_exit = True
        self._thread.join(_GRACE_SECONDS + 3)
        self._listener.socket.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
