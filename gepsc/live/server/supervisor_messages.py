"""What the REPL's process and the keeper tell each other. Times are `steady_time()`."""

import time
from typing import NamedTuple

from gepsc.engines.osc_encoding import Message
from gepsc.live.server.id_ranges import IdRanges

steady_time = time.perf_counter
"""All processes share it. `time.monotonic` steps by 16 ms on Windows before Python 3.13."""
NO_ANSWER = "it does not answer"


class StartUp(NamedTuple):
    """The first order. With no `address` the keeper boots `program`, or else the embedded one."""

    address: tuple[str, int] | None
    program: str | None
    speakers: int
    inputs: int
    device: str | None
    latency: float
    folder: str


class Bundle(NamedTuple):
    time: float | None
    messages: tuple[Message, ...]
    player: str = ""


class LoadSynthDef(NamedTuple):
    name: str
    data: bytes


class Heartbeat(NamedTuple):
    """The scheduler is alive, and has sent everything before `horizon`."""

    horizon: float
    bar_seconds: float
    players: frozenset[str]


class Ready(NamedTuple):
    ids: IdRanges
    sample_rate: float
    pid: int | None
    """Of the scsynth that the keeper has started, if any."""


class Health(NamedTuple):
    cpu: float = 0.0
    nodes: int = 0
    definitions: int = 0
    late: int = 0
    """Bundles that reached the keeper or the server after their time."""
    covered: float = 0.0
    """The seconds for which the understudy has played."""


class Reply(NamedTuple):
    message: Message


class LogLine(NamedTuple):
    """A line that the server printed."""

    text: str


class Lost(NamedTuple):
    reason: str
