"""The effect on the whole mix, which runs only while one is set."""

from collections.abc import Callable, Mapping

from gepsc.live.limits import clamp_control
from gepsc.live.performance.mixing import ON_THE_BUS
from gepsc.live.performance.osc_output import OscOutput, pairs
from gepsc.live.server.effect_graphs import HIGHEST_CUTOFF, INSERTS
from gepsc.live.server.id_ranges import BEFORE, QUIETLY, IdRanges
from gepsc.live.server.note_and_master_graphs import MASTER_EFFECT_FADE, master_effect_graph


class MasterEffect:
    """The master's inserts on one server. Another choice of them is crossfaded in."""

    def __init__(
        self, output: OscOutput, ids: IdRanges, new_node: Callable[[], int], sample_rate: float
    ) -> None:
        self.node: int | None = None
        self.settings: Mapping[str, float] = {}
        self._output, self._ids, self._new_node = output, ids, new_node
        self._sample_rate = sample_rate
        self._defined: set[str] = set()

    def set(self, time: float, settings: Mapping[str, float], glide: float = 0.0) -> None:
        """Have just these settings from `time` on."""
        settings = {n: clamp_control(n, value) for n, value in settings.items() if n in ON_THE_BUS}
        controls = settings | {"_glide": glide, "_sample_rate": self._sample_rate}
        for cutoff in settings.keys() & {"_lpf", "_hpf"}:
            controls[cutoff] = min(controls[cutoff], HIGHEST_CUTOFF * self._sample_rate)
        is_same_graph, self.settings = settings.keys() == self.settings.keys(), settings
        if self.node is not None and is_same_graph:
            self._output.send(time, [QUIETLY, ("/n_set", self.node, *pairs(controls))])
            return
        if self.node is not None:
            self._output.send(time, [QUIETLY, ("/n_set", self.node, "gate", 0.0)])
            self.node = None
        if inserts := [name for name in INSERTS if name in settings]:
            name = self._ids.name("master" + "".join(each[1:4] for each in inserts))
            if name not in self._defined:
                self._defined.add(name)
                self._output.define(name, master_effect_graph(inserts))
            self.node = self._new_node()
            controls |= {"_bus": self._ids.bus, "_fade_in": MASTER_EFFECT_FADE if time else 0.0}
            start = ("/s_new", name, self.node, BEFORE, self._ids.node("master"))
            self._output.send(time, [(*start, *pairs(controls))])
