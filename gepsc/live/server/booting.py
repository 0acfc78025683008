"""Starts and ends a real-time scsynth. Only the keeper's process imports this."""

import logging
import os
import socket
import subprocess
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from gepsc.engines.embedded_child import prepare_process
from gepsc.engines.server_options import FOR_PERFORMING
from gepsc.errors import EngineError
from gepsc.live.server.addresses import LOOPBACK
from gepsc.live.server.supervisor_messages import StartUp

BOOT_SECONDS = 30.0
_QUIT_SECONDS = 2.0


class OwnServer:
    """`remark` gets each line that the server prints, and `lost` is called if it ends."""

    def __init__(self, start_up: StartUp, remark: Callable[[str], None], lost: Callable[[], None]):
        self._start_up, self._remark, self._lost = start_up, remark, lost
        self._process: subprocess.Popen[bytes] | None = None
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            probe.bind((LOOPBACK, 0))
            self.port: int = probe.getsockname()[1]

    @property
    def pid(self) -> int | None:
        return self._process.pid if self._process else None

    def boot(self) -> None:
        start_up = self._start_up
        options = {
            "port": self.port,
            "output_bus_channel_count": start_up.speakers,
            # On macOS an input whose rate differs from the output's stops the boot.
            "input_bus_channel_count": start_up.inputs,
            "input_device": start_up.device,
            "output_device": start_up.device,
            "load_synthdefs": False,
            "maximum_logins": 8,
            "memory_size": FOR_PERFORMING.memory_size,
            "wire_buffer_count": FOR_PERFORMING.wire_buffer_count,
        }
        # sclang sets these. Without them scsynth joins JACK but is wired to nothing.
        os.environ.setdefault("SC_JACK_DEFAULT_OUTPUTS", "system")
        os.environ.setdefault("SC_JACK_DEFAULT_INPUTS", "system")
        failures: list[Exception] = []

        def attempt() -> None:
            try:
                (self._boot_installed if start_up.program else self._boot_embedded)(options)
            except Exception as error:
                failures.append(error)

        booting = threading.Thread(target=attempt, daemon=True)
        booting.start()
        booting.join(BOOT_SECONDS)
        if booting.is_alive():
            raise EngineError(f"it did not answer within {BOOT_SECONDS:g} s")
        if failures:
            raise EngineError(str(failures[0]).strip() or "it ended at once")

    def _boot_installed(self, options: dict[str, Any]) -> None:
        # Not supriya's own process: it takes the ERROR that scsynth prints on skipping a stale
        # plugin for a failed boot, and hangs on a device whose name is not UTF-8.
        from supriya.scsynth import Options

        self._process = subprocess.Popen(
            [*Options(executable=self._start_up.program, **options), "-B", LOOPBACK],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        lines = self._printed()
        if not any("server ready" in line for line in lines):
            raise EngineError("it ended at once")

        def follow() -> None:
            for _ in lines:
                continue
            self._lost()

        threading.Thread(target=follow, daemon=True).start()

    def _printed(self) -> Iterator[str]:
        assert self._process and self._process.stdout
        for data in self._process.stdout:
            self._remark(line := data.decode(errors="replace").rstrip())
            yield line

    def _boot_embedded(self, options: dict[str, Any]) -> None:
        from nanosynth.scsynth import EmbeddedProcessProtocol, Options

        prepare_process()
        remark = self._remark

        class Relay(logging.Handler):
            def emit(self, record: logging.LogRecord) -> None:
                remark(record.getMessage().partition("] ")[2])

        logger = logging.getLogger("nanosynth.scsynth")
        logger.setLevel(logging.INFO)
        logger.addHandler(Relay())
        self._embedded = EmbeddedProcessProtocol(on_panic_callback=self._lost)
        self._embedded.boot(Options(**options))

    def end(self) -> None:
        """Call it after sending /quit. The embedded engine ends with this process."""
        if process := self._process:
            with suppress(subprocess.TimeoutExpired):
                process.wait(_QUIT_SECONDS)
            process.kill()
            process.wait()
        with suppress(OSError):  # what a server that was killed leaves behind on Linux
            Path(f"/dev/shm/SuperColliderServer_{self.port}").unlink()
