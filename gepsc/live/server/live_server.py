"""The real-time scsynth, which supriya boots or finds, loads, syncs, queries and quits."""

import logging
import os
import socket
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from supriya.contexts.realtime import FailWarning
from supriya.contexts.requests import GetControlBusRange, QueryStatus, Request, Sync
from supriya.contexts.responses import StatusInfo
from supriya.enums import ServerLifecycleEvent
from supriya.exceptions import ServerCannotBoot, ServerOffline
from supriya.osc import OscBundle, OscMessage, OscProtocolOffline

from gepsc.engines.embedded_child import prepare_process
from gepsc.engines.osc_encoding import Message
from gepsc.engines.server_options import FOR_PERFORMING
from gepsc.errors import EngineError
from gepsc.graph import Graph
from gepsc.graph.forms.supriya_synthdef import to_supriya
from gepsc.live.server.alsa_plugins import point_to_alsa_plugins
from gepsc.live.server.host_and_port import LOOPBACK, is_loopback
from gepsc.live.server.supervisor_messages import ANSWER_SECONDS, NO_ANSWER, StartUp, steady_time
from gepsc.live.server.supriya_workarounds import LoopbackOptions, UnregisteredServer

BOOT_SECONDS = 30.0
_QUIT_SECONDS = 2.0
_RETRY_SECONDS = 1.0
_SAFE_DATAGRAM = 8000  # larger ones are reported lost on macOS
# On Windows before Python 3.13 the system's clock steps by 16 ms, which would shake every note.
_CLOCK_STEP = time.get_clock_info("time").resolution
_OFFLINE = (OSError, ServerOffline, OscProtocolOffline)


class RefusedError(EngineError):
    """The server answered a message with /fail."""


def call_with_timeout(function: Callable[[], object], seconds: float, complaint: str) -> None:
    """supriya waits without end for a server that stays silent, so it waits in a thread."""
    outcome: Future[object] = Future()

    def call() -> None:
        try:
            outcome.set_result(function())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=call, daemon=True).start()
    try:
        outcome.result(seconds)
    except TimeoutError:
        raise EngineError(complaint) from None


def _wall_offset() -> float:
    """Of the system's clock from the steady one, read so that no pause comes between the two."""
    readings = [(steady_time(), time.time(), steady_time()) for _ in range(3)]
    before, wall, after = min(readings, key=lambda reading: reading[2] - reading[0])
    return wall - (before + after) / 2


def _free_port() -> int:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind((LOOPBACK, 0))
        return int(probe.getsockname()[1])


class LiveServer:
    """One scsynth. `log` gets what it prints and complains of, and `lost` is called if it ends."""

    def __init__(
        self, start_up: StartUp, log: Callable[[str], None], lost: Callable[[], None]
    ) -> None:
        self.is_own = start_up.address is None
        self.address = start_up.address or (LOOPBACK, _free_port())
        self._program, self._log, self._lost = start_up.program, log, lost
        self._options: dict[str, Any] = {
            "ip_address": self.address[0],
            "port": self.address[1],
            "output_bus_channel_count": start_up.speakers,
            # On macOS an input whose rate differs from the output's stops the boot.
            "input_bus_channel_count": start_up.inputs,
            "input_device": start_up.input_device,
            "output_device": start_up.device,
            "load_synthdefs": False,
            "maximum_logins": 8,
            "memory_size": FOR_PERFORMING.memory_size,
            "wire_buffer_count": FOR_PERFORMING.wire_buffer_count,
        }
        options = LoopbackOptions(executable=self._program, **self._options)
        self._server = UnregisteredServer(options, log)
        self._server.register_osc_callback(["/fail"], self._on_failure)
        warnings.simplefilter("ignore", FailWarning)
        self._syncing = threading.Lock()
        self._awaited: dict[str, str] = {}
        """The addresses that `sync` has sent, each with the server's complaint, if any."""
        self._offset = _wall_offset()

    @property
    def pid(self) -> int | None:
        """Of the scsynth program, if it was started here."""
        process = getattr(self._server.process_protocol, "process", None)
        return process.pid if process else None

    def start(self) -> None:
        """Boot gepsc's own server, or connect to another's."""
        if self.is_own:
            # sclang sets these. Without them scsynth joins JACK but is wired to nothing.
            os.environ.setdefault("SC_JACK_DEFAULT_OUTPUTS", "system")
            os.environ.setdefault("SC_JACK_DEFAULT_INPUTS", "system")
            call_with_timeout(self._boot, BOOT_SECONDS, f"it did not answer in {BOOT_SECONDS:g} s")
        else:
            socket.getaddrinfo(*self.address, socket.AF_INET)  # raises for a misspelt host
            call_with_timeout(self._server.connect, ANSWER_SECONDS, NO_ANSWER)
        # macOS otherwise refuses a datagram of over 9 kB.
        outlet = self._server.osc_protocol.osc_server.socket
        outlet.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 2**18)

    def send(self, *messages: Message, when: float | None = None) -> None:
        """One bundle, for the steady time `when` or else at once."""
        stamp = None
        if when is not None and when > steady_time():
            if abs((offset := _wall_offset()) - self._offset) > 1.5 * _CLOCK_STEP:
                self._offset = offset
            stamp = when + self._offset
        with suppress(*_OFFLINE):  # polling finds out whether the server has gone
            self._server.send(OscBundle(stamp, contents=[OscMessage(*m) for m in messages]))

    def load(self, name: str, graph: Graph) -> None:
        """Send a SynthDef, and wait until it can be played."""
        synthdef = to_supriya(graph, name)
        data, is_sent = synthdef.compile(), False
        with ExitStack() as until_loaded:
            if len(data) > _SAFE_DATAGRAM and is_loopback(self.address[0]):
                with suppress(*_OFFLINE):  # with a full disk, the network may still carry it
                    folder = TemporaryDirectory(prefix="gepsc-", ignore_cleanup_errors=True)
                    Path(until_loaded.enter_context(folder), "synth.scsyndef").write_bytes(data)
                    # Not /d_load, which reads a file twice and never frees the second copy.
                    self._server.load_synthdefs_directory(Path(folder.name))
                    is_sent = self.is_own  # another's server may be barred from our files
            if not is_sent:
                with suppress(*_OFFLINE):
                    self._server.add_synthdefs(synthdef)
            with suppress(EngineError):
                self.sync()

    def unload(self, name: str) -> None:
        self.send(("/d_free", name))

    def sync(self, *messages: Message) -> None:
        """Send `messages`, and wait until the server has done all that it was sent."""
        with self._syncing:
            self._awaited = {message[0]: "" for message in messages}
            if messages:
                self.send(*messages)
            try:
                self._ask(Sync(sync_id=time.monotonic_ns() % 2**31), 2 * ANSWER_SECONDS)
            finally:
                complaints, self._awaited = self._awaited.values(), {}
        if complaint := max(complaints, default=""):
            raise RefusedError(f"the server refused: {complaint}")

    def has_node(self, node: int) -> bool:
        try:
            self.sync(("/n_run", node, 1))  # /n_query answers registered clients only
        except RefusedError:
            return False
        return True

    def status(self) -> StatusInfo:
        status: StatusInfo = self._ask(QueryStatus())
        return status

    def read_buses(self, first: int, count: int) -> tuple[float, ...]:
        return tuple(self._ask(GetControlBusRange(items=[(first, count)])).items[0][-1])

    def close(self) -> None:
        """Quit gepsc's own server. The embedded engine ends with this process at the latest."""
        if self.is_own:
            with suppress(EngineError):
                call_with_timeout(lambda: self._server.quit(force=True), _QUIT_SECONDS, NO_ANSWER)
            if self.pid:
                self._server.process_protocol.process.kill()
            with suppress(OSError):  # what a server that was killed leaves behind on Linux
                Path(f"/dev/shm/SuperColliderServer_{self.address[1]}").unlink()

    def _ask(self, request: Request, seconds: float = ANSWER_SECONDS) -> Any:
        for _ in range(round(seconds / _RETRY_SECONDS)):  # UDP may lose either half
            with suppress(*_OFFLINE):  # TimeoutError is an OSError
                return request.communicate(self._server, _RETRY_SECONDS)
        raise EngineError("the server does not answer; try again in a moment")

    def _on_failure(self, failure: OscMessage) -> None:
        address, complaint = (str(part).strip() for part in failure.contents[:2])
        if address in (awaited := self._awaited):
            awaited[address] = complaint
        else:
            self._log(complaint)

    def _boot(self) -> None:
        try:
            if self._program:
                self._server.boot()
                crash = ServerLifecycleEvent.PROCESS_PANICKED
                self._server.register_lifecycle_callback(crash, lambda _: self._lost())
            else:
                self._boot_embedded()
                self._server.connect()
        except Exception as error:
            is_mute = isinstance(error, ServerCannotBoot) or not str(error).strip()
            raise EngineError("it ended at once" if is_mute else str(error).strip()) from None

    def _boot_embedded(self) -> None:
        from nanosynth.scsynth import EmbeddedProcessProtocol, Options

        prepare_process()
        point_to_alsa_plugins()
        log = self._log

        class Relay(logging.Handler):
            """A handler that passes on what the embedded engine prints."""

            def emit(self, record: logging.LogRecord) -> None:
                log(record.getMessage().partition("] ")[2])

        logger = logging.getLogger("nanosynth.scsynth")
        logger.setLevel(logging.INFO)
        logger.addHandler(Relay())
        self._embedded = EmbeddedProcessProtocol(on_panic_callback=self._lost)
        self._embedded.boot(Options(**self._options))
