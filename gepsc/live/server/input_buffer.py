"""The input buffer: the last seconds of the first audio input, in a ring on the server."""

import threading

import numpy as np
import soundfile

from gepsc.engines.protocol import Audio
from gepsc.graph import Builder, Graph, Rate
from gepsc.live.server.id_ranges import HEAD
from gepsc.live.server.supervisor_client import SupervisorClient
from gepsc.live.server.supervisor_messages import LoadSynthDef

_FRAMES = 2**21


def _listening_graph() -> Graph:
    b = Builder()
    b.control("out", 0)
    sound = b.ar("Sanitize", b.ar("In", b.ugen("NumOutputBuses", Rate.SCALAR)))
    place = b.ar("Phasor", 0, 1, 0, _FRAMES)
    level = b.ar("PeakFollower", b.ar("LeakDC", sound), 0.9995)
    b.multichannel("Out", Rate.CONTROL, 0, b.control("bus", 0), place, level)
    return b.build(b.ar("BufWr", b.control("buffer", 0), place, 1, sound))


class InputBuffer:
    """The ring on one server, and the synth that writes it."""

    def __init__(self, server: SupervisorClient) -> None:
        self.sample_rate = round(server.sample_rate)
        self._server, ids = server, server.ids
        self._lock = threading.Lock()
        name, self._buffer = ids.name("input"), ids.buffer("input")
        server.post(LoadSynthDef(name, _listening_graph()))
        server.sync(("/b_alloc", self._buffer, _FRAMES, 1))
        controls = ("out", ids.spare_bus, "bus", ids.control_bus, "buffer", self._buffer)
        server.send(("/s_new", name, ids.node("input"), HEAD, ids.group, *controls))

    def level(self) -> float:
        return self._state()[1]

    def last(self, seconds: float) -> Audio:
        frames = min(round(seconds * self.sample_rate), _FRAMES - self.sample_rate)
        start = (int(self._state()[0]) - frames) % _FRAMES
        first = min(frames, _FRAMES - start)
        pieces = [(start, first), (0, frames - first)]
        return np.concatenate([self._read(*piece) for piece in pieces if piece[1]])

    def _state(self) -> tuple[float, ...]:
        return self._server.read_buses(self._server.ids.control_bus, 2)

    def _read(self, start: int, frames: int) -> Audio:
        path = self._server.folder / "input.wav"
        with self._lock:
            self._server.sync(
                ("/b_write", self._buffer, str(path), "wav", "float", frames, start, 0)
            )
            sound: Audio = soundfile.read(path, dtype="float32")[0]
        return sound
