"""Subclasses that mend supriya where it fails on servers which scsynth itself runs well."""

import threading
from collections.abc import Callable
from dataclasses import replace

from supriya import Server
from supriya.scsynth import LineStatus, Options, ThreadedProcessProtocol

from gepsc.live.server.supervisor_messages import ANSWER_SECONDS


class LoopbackOptions(Options):
    """Options that name the address to bind to: an older scsynth listens on all by default."""

    def serialize(self) -> list[str]:
        return [*super().serialize(), "-B", self.ip_address]


class _TolerantProcess(ThreadedProcessProtocol):
    """A scsynth process whose boot fails only if it ends, and whose every line goes to `log`."""

    def __init__(self, log: Callable[[str], None], on_panic: Callable[[], None] | None) -> None:
        super().__init__(on_panic_callback=self._panic)
        self._log, self._on_panic, self._all_read = log, on_panic, threading.Event()

    def _run_read_thread(self) -> None:
        assert self.process.stdout
        for data in self.process.stdout:  # a device's name need not be UTF-8
            text = data.decode(errors="replace")
            self._handle_data_received(boot_future=self.boot_future, text=text)
        self._all_read.set()

    def _parse_line(self, line: str) -> LineStatus:
        self._log(line)
        status = super()._parse_line(line)
        # scsynth prints ERROR when it skips a stale plugin, and boots all the same.
        return LineStatus.CONTINUE if status is LineStatus.ERROR else status

    def _panic(self) -> None:
        self._all_read.wait(1.0)  # its last lines say why
        if self._on_panic:
            self._on_panic()


class UnregisteredServer(Server):
    """A Server that takes no client's place: sclang boots scsynth with only one, and fills it."""

    def __init__(self, options: Options, log: Callable[[str], None]) -> None:
        super().__init__(options)
        self._process_protocol = _TolerantProcess(log, self._process_protocol.on_panic_callback)

    def _setup_notifications(self) -> None:
        self._maximum_logins = self.options.maximum_logins
        self.send("/status")  # whose answer completes the connection

    def sync(self, sync_id: int | None = None, timeout: float = ANSWER_SECONDS) -> Server:
        """supriya's own second is too short for a boot on a busy machine."""
        return super().sync(sync_id, timeout)


class SecondClient(Server):
    """A Server that shares scsynth with clients who were there before it."""

    def _setup_notifications(self) -> None:
        super()._setup_notifications()
        # Buses and buffers are shared out by the server's own count of clients.
        self._options = replace(self.options, maximum_logins=self._maximum_logins)

    def _add_node_to_children(
        self, id_: int, parent_id: int, previous_id: int, next_id: int
    ) -> None:
        self._node_children.setdefault(parent_id, [])  # a group that is older than this client
        super()._add_node_to_children(id_, parent_id, previous_id, next_id)
