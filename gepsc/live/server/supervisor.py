"""The supervisor: a process between the REPL and scsynth, in which no performer's code runs.

It starts the server, sends every bundle, repeats the last bar while the scheduler is stalled,
and tidies the server away when the REPL ends, however that ends.
"""

import gc
import queue
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import NamedTuple

from gepsc.errors import EngineError
from gepsc.live.server.id_ranges import QUIETLY, IdRanges
from gepsc.live.server.live_server import LiveServer
from gepsc.live.server.pending_synthdefs import PendingSynthDefs
from gepsc.live.server.shared_server_probe import find_free_ids
from gepsc.live.server.stall_repeater import StallRepeater
from gepsc.live.server.supervisor_messages import (
    SWITCH_SECONDS,
    Bundle,
    Health,
    Heartbeat,
    LoadSynthDef,
    LogLine,
    Lost,
    Query,
    Ready,
    Reply,
    StartUp,
    steady_time,
)
from gepsc.system.child_process import Inbox
from gepsc.system.pipes import Channel

_TICK = 0.005
_POLL_SECONDS = 0.5


class _Loaded(NamedTuple):
    """The news that the server has loaded a pending SynthDef."""

    ticket: int


class Supervisor:
    """The loop of the supervisor's process. Whatever has to wait for the server has a thread."""

    def __init__(self, start_up: StartUp, inbox: Inbox, channel: Channel) -> None:
        self._inbox, self._report = inbox, channel.send
        crash = Lost("it crashed, or was ended")
        self._server = LiveServer(start_up, self._log, lambda: inbox.put(crash))
        self._repeater = StallRepeater(start_up.latency / 3)
        self._pending = PendingSynthDefs()
        self._waiting_thread = ThreadPoolExecutor(1)
        self._ids: IdRanges | None = None
        self._master: int | None = None
        self._synthdefs: set[str] = set()
        self._buffers: set[int] = set()
        self._late = 0

    def run(self) -> None:
        server = self._server
        try:
            server.start()
            self._ids = IdRanges() if server.is_own else find_free_ids(server)
            sample_rate = server.status().target_sample_rate
            gc.freeze()  # or each full collection would search supriya, and hold notes up 60 ms
            sys.setswitchinterval(SWITCH_SECONDS)
            self._report(Ready(self._ids, sample_rate, server.address, server.pid))
            threading.Thread(target=self._poll, daemon=True).start()
            self._relay()
        except (EngineError, OSError) as error:
            self._report(Lost(str(error)))
        finally:
            self._tidy_up()

    def _relay(self) -> None:
        while True:
            try:
                message = self._inbox.get(timeout=_TICK)
            except queue.Empty:
                # Only with nothing waiting: it may be this process that was held up.
                for repeat in self._repeater.cover(steady_time()):
                    self._server.send(*repeat.messages, when=repeat.time)
                continue
            if message is None:
                return
            self._handle(message)

    def _handle(self, message: Bundle | LoadSynthDef | Query | Heartbeat | Lost | _Loaded) -> None:
        if isinstance(message, Lost):
            raise EngineError(message.reason)
        if isinstance(message, Heartbeat):
            self._repeater.hear(message)
        elif isinstance(message, Query):
            self._waiting_thread.submit(self._answer, message)
        elif isinstance(message, LoadSynthDef):
            self._synthdefs.add(message.name)
            self._waiting_thread.submit(self._load, message, self._pending.begin(message.name))
        elif isinstance(message, _Loaded):
            for bundle in self._pending.release(message.ticket):
                self._deliver(bundle)
        elif (not message.player or self._repeater.admits(message)) and not self._pending.holds(
            message
        ):
            self._deliver(message)

    def _deliver(self, bundle: Bundle) -> None:
        address, subject, *_ = (*bundle.messages[0], None)
        if address == "/d_free":
            self._synthdefs.discard(subject)
            self._waiting_thread.submit(self._server.unload, subject)  # in order with the loads
            return
        self._late += bool(bundle.player and bundle.time and bundle.time < steady_time())
        self._server.send(*bundle.messages, when=bundle.time)
        if address == "/g_new" and self._ids:
            self._master = self._ids.node("master")

    def _load(self, request: LoadSynthDef, ticket: int) -> None:
        """Compiling a large SynthDef takes 60 ms, for which other notes cannot wait."""
        try:
            self._server.load(*request)
        finally:
            self._inbox.put(_Loaded(ticket))

    def _answer(self, query: Query) -> None:
        self._buffers.update(each[1] for each in query.messages if each[0] == "/b_alloc")
        try:
            if query.buses:
                self._report(Reply(query.serial, self._server.read_buses(*query.buses)))
            else:
                self._server.sync(*query.messages)
                self._report(Reply(query.serial))
        except EngineError as error:
            self._report(Reply(query.serial, error=str(error)))

    def _poll(self) -> None:
        server, reason = self._server, "it stopped answering"
        with suppress(EngineError):
            # Cmd-. in sclang frees every node.
            while server.is_own or self._master is None or server.has_node(self._master):
                status = server.status()
                nodes = status.synth_count + status.group_count
                load = (status.average_cpu_usage, nodes, status.synthdef_count)
                self._report(Health(*load, self._late, self._repeater.seconds))
                time.sleep(_POLL_SECONDS)
            reason = "another client freed gepsc's nodes"
        self._inbox.put(Lost(reason))

    def _log(self, line: str) -> None:
        self._late += line.startswith("late ")
        self._report(LogLine(line))

    def _tidy_up(self) -> None:
        self._waiting_thread.shutdown(wait=False, cancel_futures=True)
        if self._ids:
            self._server.send(QUIETLY, ("/n_free", self._ids.group))
            for buffer in list(self._buffers):
                self._server.send(("/b_close", buffer), ("/b_free", buffer))
            for name in self._synthdefs:
                self._server.unload(name)
        self._server.close()
