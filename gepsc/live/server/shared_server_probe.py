"""The search for free nodes, buses and buffers on a server that somebody else booted."""

import time

from gepsc.errors import EngineError
from gepsc.graph import Builder, Graph, Rate
from gepsc.live.server.id_ranges import SLOTS, TAIL, IdRanges
from gepsc.live.server.live_server import LiveServer, RefusedError
from gepsc.live.server.supervisor_messages import ANSWER_SECONDS

_COUNTS = ("NumAudioBuses", "NumControlBuses", "NumBuffers", "NumOutputBuses", "NumInputBuses")
_POLL_SECONDS = 0.01


def _counting_graph() -> Graph:
    b = Builder()
    counts = [b.ugen(count, Rate.SCALAR) for count in _COUNTS]
    b.multichannel("Out", Rate.CONTROL, 0, b.control("bus", 0), *counts)
    return b.build()


def find_free_ids(server: LiveServer) -> IdRanges:
    """The first that no other gepsc has. A bus that the server lacks would be its left speaker."""
    free = (ids for ids in map(IdRanges, range(SLOTS)) if not server.has_node(ids.group))
    if (ids := next(free, None)) is None:
        raise EngineError(f"it has {SLOTS} gepsc clients already")
    audio, control, buffers, outputs, inputs = _counts(server, ids)
    ids = IdRanges(ids.slot, audio, control, buffers)
    if ids.bus < outputs + inputs or ids.buffer("notes") < 0:
        raise EngineError("it has too few buses or buffers; boot it with 1,024 of each")
    return ids


def _counts(server: LiveServer, ids: IdRanges) -> list[int]:
    # Until the top is known, the answer comes on buses that the smallest usual server has.
    name, bus = ids.name("counts"), ids._replace(control_buses=1024).control_bus
    try:
        server.sync(("/c_getn", bus, len(_COUNTS)))
    except RefusedError:
        raise EngineError("it has too few control buses; boot it with 1,024 or more") from None
    before = server.read_buses(bus, len(_COUNTS))
    server.load(name, _counting_graph())
    server.send(("/c_set", bus, 0.0), ("/s_new", name, ids.group, TAIL, 0, "bus", bus))
    try:
        for _ in range(round(ANSWER_SECONDS / _POLL_SECONDS)):
            if (counts := server.read_buses(bus, len(_COUNTS)))[0]:
                return [round(count) for count in counts]
            time.sleep(_POLL_SECONDS)
    finally:
        server.send(("/n_free", ids.group), ("/c_setn", bus, len(before), *before))
        server.unload(name)
    raise EngineError("it plays nothing")
