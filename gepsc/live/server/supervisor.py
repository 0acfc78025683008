"""The process between the REPL and scsynth, in which nothing that a performer types ever runs.

It boots or finds the server, stamps and sends every bundle, has the understudy cover for a
scheduler that is held up, and tidies the server away when the REPL ends, however that ends.
"""

import glob
import os
import pickle
import queue
import shutil
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from pythonosc.osc_message import ParseError

from gepsc.errors import EngineError
from gepsc.live.server.addresses import LOOPBACK, is_loopback
from gepsc.live.server.booting import OwnServer
from gepsc.live.server.free_ids import find_free_ids
from gepsc.live.server.id_ranges import QUIETLY, IdRanges
from gepsc.live.server.osc_socket import ANSWER_SECONDS, OscSocket
from gepsc.live.server.pending_synthdefs import PendingSynthDefs
from gepsc.live.server.stall_repeater import StallRepeater
from gepsc.live.server.supervisor_messages import (
    Bundle,
    Health,
    Heartbeat,
    LoadSynthDef,
    LogLine,
    Lost,
    Ready,
    Reply,
    StartUp,
    steady_time,
)
from gepsc.system.pipes import own_stdin, pipe_to_parent, received

_TICK = 0.005
_POLL_SECONDS = 0.5
_MAX_UNANSWERED = ANSWER_SECONDS / _POLL_SECONDS
_SAFE_DATAGRAM = 8000  # larger ones are reported lost on macOS


class Supervisor:
    def __init__(
        self, start_up: StartUp, orders: "queue.SimpleQueue[Any]", reports: IO[bytes]
    ) -> None:
        self._start_up, self._orders = start_up, orders
        self._reports: queue.Queue[Any] = queue.Queue(4096)
        self._wire = OscSocket()
        self._repeater = StallRepeater(start_up.latency / 3)
        self._pending = PendingSynthDefs()
        self._own: OwnServer | None = None
        self._ids: IdRanges | None = None
        self._master: int | None = None
        self._defined: set[str] = set()
        self._buffers: set[int] = set()
        self._late = self._unanswered = 0
        threading.Thread(target=self._pass_on, args=(reports,), daemon=True).start()

    def run(self) -> None:
        try:
            self._report(self._reach_server())
            threading.Thread(target=self._listen, daemon=True).start()
            self._relay()
        except (EngineError, OSError) as error:
            self._report(Lost(str(error)))
        finally:
            self._tidy_up()

    def _reach_server(self) -> Ready:
        address = self._start_up.address
        if address is None:
            lost = Lost("it crashed, or was ended")
            self._own = OwnServer(self._start_up, self._remark, lambda: self._orders.put(lost))
            self._own.boot()
            address = (LOOPBACK, self._own.port)
        self._wire.connect(address)
        sample_rate = self._wire.ask(("/status",), "/status.reply")[8]
        self._ids = IdRanges() if self._own else find_free_ids(self._wire)
        return Ready(self._ids, sample_rate, self._own.pid if self._own else None)

    def _relay(self) -> None:
        next_poll = 0.0
        while True:
            try:
                order = self._orders.get(timeout=_TICK)
            except queue.Empty:
                # Only with nothing waiting: it may be this process that was held up.
                for repeat in self._repeater.cover(steady_time()):
                    self._wire.send(*repeat.messages, when=repeat.time)
            else:
                if order is None:
                    return
                self._obey(order)
            if steady_time() > next_poll:
                next_poll, self._unanswered = steady_time() + _POLL_SECONDS, self._unanswered + 1
                if self._unanswered > _MAX_UNANSWERED:
                    raise EngineError("it stopped answering")
                self._poll()

    def _poll(self) -> None:
        self._wire.send(("/status",))
        if ticket := self._pending.last_ticket:  # in case the last answer was lost
            self._wire.send(("/sync", ticket))
        if self._master is not None and not self._own:  # Cmd-. in sclang frees every node
            self._wire.send(("/s_get", self._master, "volume"))

    def _obey(self, order: Bundle | LoadSynthDef | Heartbeat | Lost | Reply) -> None:
        if isinstance(order, Lost):
            raise EngineError(order.reason)
        if isinstance(order, Heartbeat):
            self._repeater.hear(order)
        elif isinstance(order, LoadSynthDef):
            self._define(*order)
            self._wire.send(("/sync", self._pending.begin(order.name)))
        elif isinstance(order, Reply):
            for bundle in self._pending.release(order.message[1]):
                self._deliver(bundle)
        elif (not order.player or self._repeater.admits(order)) and not self._pending.holds(order):
            self._deliver(order)

    def _deliver(self, bundle: Bundle) -> None:
        self._late += bool(bundle.player and bundle.time and bundle.time < steady_time())
        self._wire.send(*bundle.messages, when=bundle.time)
        address, subject, *_ = (*bundle.messages[0], None)
        if address == "/g_new" and self._ids:
            self._master = self._ids.node("master")
        elif address == "/b_alloc":
            self._buffers.add(subject)
        elif address == "/d_free":
            self._defined.discard(subject)
            self._file_for(subject).unlink(missing_ok=True)

    def _file_for(self, name: str) -> Path:
        return Path(self._start_up.folder, f"{name}.scsyndef")

    def _define(self, name: str, data: bytes) -> None:
        self._defined.add(name)
        if len(data) > _SAFE_DATAGRAM and is_loopback(self._wire.host):
            with suppress(OSError):  # with a full disk, the network may still carry it
                (file := self._file_for(name)).write_bytes(data)
                pattern = str(file) if sys.platform == "win32" else glob.escape(str(file))
                self._wire.send(("/d_load", pattern))
                if self._own:  # another's server may be barred from our files
                    return
        self._wire.send(("/d_recv", data))

    def _listen(self) -> None:
        while True:
            try:
                reply = self._wire.receive()
            except (OSError, ParseError):
                time.sleep(_TICK)
                continue
            if reply[0] == "/status.reply":
                self._unanswered = 0
                nodes, groups, definitions, cpu = reply[3:7]
                covered = self._repeater.seconds
                self._report(Health(cpu, nodes + groups, definitions, self._late, covered))
            elif reply[0] == "/synced" and reply[1] < 0:
                self._orders.put(Reply(reply))
            elif reply[:2] == ("/fail", "/s_get"):
                self._orders.put(Lost("another client freed gepsc's nodes"))
            elif reply[0] != "/n_set":
                self._report(Reply(reply))

    def _remark(self, line: str) -> None:
        self._late += line.startswith("late ")
        self._report(LogLine(line))

    def _report(self, report: object) -> None:
        with suppress(queue.Full):  # a REPL that reads nothing must not hold this process up
            self._reports.put_nowait(report)

    def _pass_on(self, reports: IO[bytes]) -> None:
        with suppress(OSError):
            while True:
                pickle.dump(self._reports.get(), reports)
                reports.flush()

    def _tidy_up(self) -> None:
        if ids := self._ids:
            self._wire.send(QUIETLY, ("/n_free", ids.group))
            for buffer in self._buffers:
                self._wire.send(("/b_close", buffer), ("/b_free", buffer))
            for name in self._defined:
                self._wire.send(("/d_free", name))
        if self._own:
            self._wire.send(("/quit",))
            self._own.end()
        shutil.rmtree(self._start_up.folder, ignore_errors=True)
        time.sleep(0.05)  # for the last reports


def _main() -> None:
    from_parent, reports = own_stdin(), pipe_to_parent()
    orders: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def follow_parent() -> None:
        for order in received(from_parent):
            orders.put(order)
        orders.put(None)

    threading.Thread(target=follow_parent, daemon=True).start()
    if start_up := orders.get():
        Supervisor(start_up, orders, reports).run()
    os._exit(0)


if __name__ == "__main__":
    _main()
