"""Ducking: a note turns other players down, through a control bus that their notes follow."""

from collections.abc import Iterable

from gepsc.live.limits import MAX_DUCKED, clamp_control
from gepsc.live.performance.actions import Sound
from gepsc.live.performance.osc_output import OscOutput, pairs
from gepsc.live.server.effect_graphs import ducker_graph
from gepsc.live.server.id_ranges import QUIETLY, TAIL, IdRanges

_DEPTH, _SECONDS = 0.8, 0.2
_ANY_NODE = -1


class Ducking:
    """The buses of the players that have been ducked on one server, the latest last."""

    def __init__(self, output: OscOutput, ids: IdRanges) -> None:
        self._output, self._ids = output, ids
        self._buses: dict[str, int] = {}

    def define(self) -> None:
        self._output.define(self._ids.name("ducker"), ducker_graph())
        self.clear(None)

    def clear(self, time: float | None) -> None:
        """A ducker that is freed in its dip leaves its bus there."""
        self._output.send(time, [("/c_fill", self._ids.duck_bus, MAX_DUCKED, 0.0)])

    def mapping(self, player: str) -> tuple[str, ...]:
        """What a new note's message needs, so that it follows its player's bus."""
        return ("_duck", f"c{self._buses[player]}") if player in self._buses else ()

    def duck(self, player: str, by: Sound, notes: Iterable[tuple[int, Sound]]) -> None:
        """`notes` are the player's nodes, which need its bus if this is the first time."""
        if (bus := self._buses.pop(player, None)) is None:
            bus = self._ids.duck_bus + len(self._buses)
            if len(self._buses) == MAX_DUCKED:
                bus = self._buses.pop(next(iter(self._buses)))
            for node, sound in notes:
                time = max(by.time, sound.time) + 1e-6
                self._output.send(time, [QUIETLY, ("/n_map", node, "_duck", bus)])
        self._buses[player] = bus
        depth = clamp_control("_duckdepth", by.controls.get("_duckdepth", _DEPTH))
        seconds = clamp_control("_duckattack", by.controls.get("_duckattack", _SECONDS))
        settings = pairs({"bus": bus, "depth": depth, "seconds": seconds})
        message = ("/s_new", self._ids.name("ducker"), _ANY_NODE, TAIL, self._ids.node("sends"))
        self._output.send(by.time, [(*message, *settings)], by.player)
