"""The recorder of the server's output to a WAV file."""

import shutil
import struct
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from gepsc.errors import EngineError, GepscError, LiveError, StorageError
from gepsc.graph import Builder, Graph, Rate
from gepsc.live.server.id_ranges import QUIETLY, TAIL, NodeRole
from gepsc.live.server.supervisor_client import SupervisorClient
from gepsc.live.server.supervisor_messages import Bundle, LoadSynthDef, steady_time
from gepsc.system.files import unused

_BUFFER_FRAMES = 2**17
_WATCH_SECONDS, _HALTING_SECONDS = 0.5, 0.1
_LEAST_ROOM = 2**16
_LARGEST_FILE = 4 * 10**9  # bytes: a WAV header counts up to 2**32


def _recording_graph(channels: int) -> Graph:
    b = Builder()
    b.control("out", 0)
    heard = b.multichannel("In", Rate.AUDIO, channels, 0)
    harmless = (b.op("clip2", b.ar("Sanitize", channel), 1.0) for channel in heard)
    return b.build(b.ar("DiskOut", b.control("buffer", 0), *harmless))


class _Take(NamedTuple):
    """A file that the server is writing, and the role of its node and its buffer."""

    path: Path
    role: NodeRole


class Recorder:
    """A recording. When its server is lost or its file is full, it goes on in a numbered one."""

    def __init__(self, channels: int, say: Callable[[str], None]) -> None:
        self.wanted: Path | None = None
        self._channels, self._say = channels, say
        self._server: SupervisorClient | None = None
        self._take: _Take | None = None
        self._lock = threading.RLock()

    def start(self, path: Path, moment: float | None = None) -> None:
        """Record from a steady time that is about to come, or at once. A take before it ends."""
        check_recording_path(path)
        with self._lock:
            if path != self.wanted:
                earlier, self._take, self.wanted = self._take, None, None
                self._halt(earlier, moment)
                try:
                    is_busy = earlier and earlier.role == "recorder"
                    self._begin(path, "other_take" if is_busy else "recorder", moment)
                    self.wanted = path
                finally:
                    self._close(earlier, moment)

    def stop(self, moment: float | None = None) -> None:
        with self._lock:
            self.wanted = None
            self._finish(moment)

    def move_to(self, server: SupervisorClient) -> None:
        with self._lock:
            self._finish()
            self._server = server
            server.post(LoadSynthDef(server.ids.name("recorder"), _recording_graph(self._channels)))
            if self.wanted:
                self._begin(self.wanted, "recorder")

    def _begin(self, wanted: Path, role: NodeRole, moment: float | None = None) -> None:
        if not (server := self._server) or not server.is_up:
            return
        path, ids = _claim(wanted), server.ids
        buffer = ids.buffer(role)
        controls = ("out", ids.spare_bus, "buffer", buffer)
        start = ("/s_new", ids.name("recorder"), ids.node(role), TAIL, ids.group, *controls)
        try:
            if moment:  # the buffer is ready by then, but the answer that says so may not be
                server.post(Bundle(moment, (start,)))
            server.sync(
                ("/b_alloc", buffer, _BUFFER_FRAMES, self._channels),
                ("/b_write", buffer, str(path.resolve()), "wav", "int24", 0, 0, 1),
            )
        except EngineError:
            path.unlink(missing_ok=True)
            raise
        if not moment:
            server.send(start)
        self._take = _Take(path, role)
        threading.Thread(target=self._watch, args=(server, path), daemon=True).start()
        self._say(f"Recording to {path}.")

    def _watch(self, server: SupervisorClient, path: Path) -> None:
        """The server says nothing when the disk or the file is full."""
        while not server.ended.wait(_WATCH_SECONDS):
            with self._lock:
                if not self._take or self._take.path != path:
                    return
                try:
                    if shutil.disk_usage(path.parent).free < _LEAST_ROOM:
                        self._say("The disk is full; free some room, and record() again.")
                        self.stop()
                    elif path.stat().st_size > _LARGEST_FILE:
                        self.move_to(server)
                except (GepscError, OSError) as error:
                    self._say(f"The recording has stopped: {error}")
                    self.stop()

    def _finish(self, moment: float | None = None) -> None:
        take, self._take = self._take, None
        self._halt(take, moment)
        self._close(take, moment)

    def _halt(self, take: _Take | None, moment: float | None) -> None:
        if take and (server := self._server):
            server.post(Bundle(moment, (QUIETLY, ("/n_free", server.ids.node(take.role)))))

    def _close(self, take: _Take | None, moment: float | None) -> None:
        if take and (server := self._server):
            if moment:
                server.ended.wait(moment - steady_time() + _HALTING_SECONDS)
            with suppress(EngineError):
                server.sync()
                server.sync(("/b_close", server.ids.buffer(take.role)))
            with suppress(OSError):
                seconds = mend_wav(take.path) / (3 * self._channels * server.sample_rate)
                self._say(f"Recorded {seconds:.1f} s in {take.path}.")


def check_recording_path(path: Path) -> None:
    if path.suffix.lower() != ".wav":
        raise LiveError(f"cannot record to {path}: end its name in .wav")


def _claim(wanted: Path) -> Path:
    """A new empty file, at `wanted` or beside it, so that no earlier take is ever lost."""
    try:
        wanted.parent.mkdir(parents=True, exist_ok=True)
        path = unused(wanted)
        path.touch(exist_ok=False)
    except OSError as error:
        raise StorageError(f"cannot record to {wanted}: {error.strerror}") from None
    return path


def mend_wav(path: Path) -> int:
    """Write the lengths that a killed server left out of the header. Returns that of the sound."""
    with path.open("r+b") as file:
        size, header = path.stat().st_size, file.read(4096)
        if (at := header.find(b"data")) < 0:
            return 0
        for place, length in ((4, size - 8), (at + 4, size - at - 8)):
            file.seek(place)
            file.write(struct.pack("<I", min(length, 2**32 - 1)))
    return size - at - 8
