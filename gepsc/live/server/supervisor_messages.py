"""The messages between the REPL's process and the supervisor. Times are `steady_time()`."""

import time
from typing import NamedTuple

from gepsc.engines.osc_encoding import Message
from gepsc.graph import Graph
from gepsc.live.server.id_ranges import IdRanges

steady_time = time.perf_counter
"""All processes share it. `time.monotonic` steps by 16 ms on Windows before Python 3.13."""

SWITCH_SECONDS = 0.001
"""Python's switch interval at both ends. A busy thread otherwise holds notes up 5 ms at a time."""
ANSWER_SECONDS = 5.0
NO_ANSWER = "it does not answer"


class StartUp(NamedTuple):
    """The first message. With no `address`, `program` is booted, or else the embedded engine."""

    address: tuple[str, int] | None
    program: str | None
    speakers: int
    inputs: int
    device: str | None
    latency: float
    input_device: str | None = None


class Bundle(NamedTuple):
    """OSC messages for one moment. With a `player` it is a note, which a stall may repeat."""

    time: float | None
    messages: tuple[Message, ...]
    player: str = ""


class LoadSynthDef(NamedTuple):
    """A request to load a graph under a name."""

    name: str
    graph: Graph


class Query(NamedTuple):
    """A request to send `messages` and sync, or to read `buses`: the first, and how many."""

    serial: int
    messages: tuple[Message, ...] = ()
    buses: tuple[int, int] | None = None


class Heartbeat(NamedTuple):
    """A sign that the scheduler is alive, and has sent everything before `horizon`."""

    horizon: float
    bar_seconds: float
    players: frozenset[str]


class Ready(NamedTuple):
    """The report that the server answers. `pid` is that of a scsynth that gepsc has started."""

    ids: IdRanges
    sample_rate: float
    address: tuple[str, int]
    pid: int | None


class Health(NamedTuple):
    """The server's load, reported twice a second."""

    cpu: float = 0.0
    nodes: int = 0
    definitions: int = 0
    late: int = 0
    """Bundles that reached the supervisor or the server after their time."""
    covered: float = 0.0
    """The seconds for which the stall repeater has played."""


class Reply(NamedTuple):
    """The answer to a Query."""

    serial: int
    values: tuple[float, ...] = ()
    error: str = ""


class LogLine(NamedTuple):
    """A line that the server printed, or a complaint that it sent."""

    text: str


class Lost(NamedTuple):
    """The report that the server has gone, or never came."""

    reason: str
