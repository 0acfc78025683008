"""Finds room for gepsc on a server that somebody else booted."""

import time

from gepsc.errors import EngineError
from gepsc.graph import Builder, Rate
from gepsc.graph.forms.scgf import to_scgf
from gepsc.live.server.id_ranges import SLOTS, TAIL, IdRanges
from gepsc.live.server.osc_socket import ANSWER_SECONDS, OscSocket

_COUNTS = ("NumAudioBuses", "NumControlBuses", "NumBuffers", "NumOutputBuses", "NumInputBuses")
_POLL_SECONDS = 0.01


def _counting_synthdef(name: str) -> bytes:
    b = Builder()
    counts = [b.ugen(count, Rate.SCALAR) for count in _COUNTS]
    b.multichannel("Out", Rate.CONTROL, 0, b.control("bus", 0), *counts)
    return to_scgf(b.build(), name)


def find_free_ids(wire: OscSocket) -> IdRanges:
    """The first that no other gepsc has. A bus that the server lacks would be its left speaker."""
    free = (
        p
        for p in map(IdRanges, range(SLOTS))
        if wire.ask(("/g_queryTree", p.group, 0), "/")[0] == "/fail"
    )
    if (ids := next(free, None)) is None:
        raise EngineError(f"it has {SLOTS} gepsc clients already")
    audio, control, buffers, outputs, inputs = _counts(wire, ids)
    ids = IdRanges(ids.slot, audio, control, buffers)
    if ids.bus < outputs + inputs or ids.buffer("notes") < 0:
        raise EngineError("it has too few buses or buffers; boot it with 1,024 of each")
    return ids


def _counts(wire: OscSocket, ids: IdRanges) -> list[int]:
    # Until the top is known, the answer comes on buses that the smallest usual server has.
    name, bus = ids.name("survey"), ids._replace(control_buses=1024).control_bus
    reply = wire.ask(("/c_getn", bus, len(_COUNTS)), "/")
    if reply[0] == "/fail":
        raise EngineError("it has too few control buses; boot it with 1,024 or more")
    before = reply[3:]
    wire.ask(("/d_recv", _counting_synthdef(name)), "/done")
    wire.send(("/c_set", bus, 0.0), ("/s_new", name, ids.group, TAIL, 0, "bus", bus))
    try:
        for _ in range(round(ANSWER_SECONDS / _POLL_SECONDS)):
            counts = wire.ask(("/c_getn", bus, len(_COUNTS)), "/c_setn")[3:]
            if counts[0]:
                return [round(count) for count in counts]
            time.sleep(_POLL_SECONDS)
    finally:
        wire.send(("/n_free", ids.group), ("/c_setn", bus, len(before), *before), ("/d_free", name))
    raise EngineError("it plays nothing")
