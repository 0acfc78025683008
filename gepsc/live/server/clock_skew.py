"""Clock skew: how far the server's samples stray from the time stamps that it is sent.

A sound card keeps its own time, and scsynth's reckoning of it wanders by milliseconds for a minute
after booting and after each dropout. Following the skew puts notes on the grid of the samples.
"""

import threading
from collections import deque
from contextlib import suppress
from itertools import count, pairwise
from statistics import median
from typing import NamedTuple

from gepsc.errors import EngineError
from gepsc.graph import Builder, Graph, Rate
from gepsc.graph.output_stage import FREE_SELF
from gepsc.live.server.id_ranges import HEAD, QUIETLY, TAIL
from gepsc.live.server.supervisor_client import SupervisorClient
from gepsc.live.server.supervisor_messages import Bundle, LoadSynthDef, steady_time

_WRAP = 2**24  # the most that a 32-bit float counts exactly
_PROBE_SECONDS = 0.1
_ENOUGH, _REMEMBERED = 4, 9
_STEEPEST = 0.02
_LONGEST_FORECAST = 3.0


class Skew(NamedTuple):
    """A skew of `seconds` at the steady time `at`, which grows at `rate`."""

    at: float = 0.0
    seconds: float = 0.0
    rate: float = 0.0

    def by(self, moment: float) -> float:
        return self.seconds + self.rate * min(max(moment - self.at, 0.0), _LONGEST_FORECAST)


def fit(readings: list[tuple[float, float]]) -> Skew:
    """By medians, since a probe that came late reads wrong, and a dropout is a step."""
    slopes = [(b - a) / (later - earlier) for (earlier, a), (later, b) in pairwise(readings)]
    rate, at = min(max(median(slopes), -_STEEPEST), _STEEPEST), readings[-1][0]
    return Skew(at, median(behind + rate * (at - then) for then, behind in readings[-3:]), rate)


def _probe_graph() -> Graph:
    b = Builder()
    pulse = b.control("serial", 1) * b.kr("Line", 1, 1, 0.005, FREE_SELF)
    b.multichannel("OffsetOut", Rate.AUDIO, 0, b.control("bus", 0), pulse)
    return b.build()


def _counter_graph() -> Graph:
    """Puts the last probe's serial, and the sample at which it began, on two control buses."""
    b = Builder()
    pulse = b.ar("In", b.control("bus", 0))
    caught = (b.ar("Latch", each, pulse) for each in (pulse, b.ar("Phasor", 0, 1, 0, _WRAP)))
    b.multichannel("Out", Rate.CONTROL, 0, b.control("result", 0), *caught)
    return b.build()


class SkewMeter:
    """A thread that measures the skew for as long as its server lasts."""

    def __init__(self, server: SupervisorClient, latency: float) -> None:
        self.skew = Skew()
        self.has_reading = threading.Event()
        self._server, self._latency = server, latency
        self._readings: deque[tuple[float, float]] = deque(maxlen=_REMEMBERED)
        self._last = (0.0, 0.0)
        ids = server.ids
        for role, graph in (("probe", _probe_graph()), ("counter", _counter_graph())):
            server.post(LoadSynthDef(ids.name(role), graph))
        counter = (ids.name("counter"), ids.node("counter"), TAIL, ids.group)
        server.send(("/c_set", ids.probe_result_bus, 0.0))
        server.send(("/s_new", *counter, "bus", ids.probe_bus, "result", ids.probe_result_bus))
        threading.Thread(target=self._run, daemon=True).start()

    def _run(self) -> None:
        server, ids = self._server, self._server.ids
        probe = ("/s_new", ids.name("probe"), -1, HEAD, ids.group, "bus", ids.probe_bus)
        stamps: dict[float, float] = {}
        with suppress(EngineError):
            server.sync()  # or the first probe would wait for its SynthDef, and read wrong
        for serial in count(1):
            stamps[serial] = steady_time() + self._latency
            stamps.pop(serial - 64, None)
            server.post(Bundle(stamps[serial], (QUIETLY, (*probe, "serial", serial))))
            if server.ended.wait(_PROBE_SECONDS):
                return
            with suppress(EngineError):
                heard, sample = server.read_buses(ids.probe_result_bus, 2)
                if stamp := stamps.pop(heard, None):
                    self._note(stamp, sample)

    def _note(self, stamp: float, sample: float) -> None:
        behind = 0.0
        if self._readings:
            rate, (then, earlier) = self._server.sample_rate, self._last
            missing = ((stamp - then) * rate - (sample - earlier) + _WRAP / 2) % _WRAP - _WRAP / 2
            behind = self._readings[-1][1] + missing / rate
        self._last = (stamp, sample)
        self._readings.append((stamp, behind))
        if len(self._readings) >= _ENOUGH:
            self.skew = fit(list(self._readings))
            self.has_reading.set()
