"""Levels that depend on the sample rate, and the gains that undo that.

At twice the rate, white noise spreads its power over twice the band, an impulse has half the area,
and Klank sums twice as many samples. So each signal's level in the audible band goes with some
power of the rate. That power is followed through filters and products, where impulse and Klank
cancel for nothing, and is undone only where unlike signals meet or the level itself matters.
"""

import math
from typing import NamedTuple

from gepsc.graph.catalogue import CATALOGUE
from gepsc.graph.model import Graph, Node, Rate, Source, Wire
from gepsc.graph.portability.editor import GraphEditor
from gepsc.graph.portability.sources import MENDED_SOURCES
from gepsc.graph.portability.warping import warping_of

_BAND_EDGE = 22000.0
_UNPREDICTABLE = frozenset({"PeakFollower", "TwoPole"})
_SOURCES = {"WhiteNoise": -0.5, "ClipNoise": -0.5, "Crackle": -0.5}
_SOURCES |= {"Impulse": -1, "Dust": -1, "Dust2": -1}
_SUMMING = {"TwoPole": 2} | dict.fromkeys(
    ("Klank", "Ringz", "Formlet", "Decay", "Decay2", "Integrator"), 1
)
_DIFFERENCING = {"HPZ1": -1, "HPZ2": -2}
_LOW_PASSES = frozenset({"LPF", "RLPF", "MoogFF", "BLowPass", "Lag", *_SUMMING})
_FILTER_GROUPS = ("filter", "resonator", "delay")
_FILTERS = frozenset(
    {"FreeVerb", "FreqShift", "BHiPass", "BBandPass", "BBandStop", "BPeakEQ", "BAllPass"}
    | {"BLowShelf", "BHiShelf", *_LOW_PASSES, *_DIFFERENCING}
)
_SUMS = frozenset({"+", "-", "Sum3", "Sum4"})
# These leave white noise white, and an impulse an impulse.
_SHAPERS = frozenset(
    {"neg", "cubed", "sin", "tanh", "distort", "softclip", "clip2", "Clip", "Fold", "Wrap"}
)
_LEVEL_SCALE, _LEVEL_BIAS = 1, 2


class _Scaling(NamedTuple):
    """How a signal differs at another sample rate."""

    power: float = 0.0
    """Of the rate, by which its level in the audible band grows."""
    is_ultrasonic: bool = False
    is_raw: bool = False
    """Whether its samples have the same values at any rate, as a trigger's must."""


_UNCHANGED = _Scaling()


def has_level_by_rate(graph: Graph) -> bool:
    """Whether it holds a noise, an impulse or a resonator whose level depends on the rate."""
    sounding = (node.ugen for node in graph.nodes if node.rate == Rate.AUDIO)
    return any(ugen in _SOURCES or ugen in _SUMMING for ugen in sounding)


def restore_levels(editor: GraphEditor, mends_sources: bool = True) -> None:
    _Levels(editor, mends_sources).restore()


def _is_filter(ugen: str) -> bool:
    return ugen in _FILTERS or CATALOGUE[ugen].group in _FILTER_GROUPS


class _Levels:
    """One pass over a graph, from its sources to its outputs."""

    def __init__(self, editor: GraphEditor, mends_sources: bool) -> None:
        self._editor, self._mended = editor, MENDED_SOURCES if mends_sources else {}
        self._scalings: dict[Source, _Scaling] = {}
        self._heard = self._find_heard()
        self._is_unpredictable = False
        """Whether it holds what may grow louder at a low rate, by no rule that is known here."""

    def restore(self) -> None:
        editor = self._editor
        for index in editor.originals:
            self._scalings[Wire(index)] = self._visit(index)
        editor.outputs = [self._restored(output) for output in editor.outputs]

    def _find_heard(self) -> set[Source]:
        """The signals that reach a filter or an output as sound, and do not only modulate."""
        heard = set(self._editor.outputs)
        for index in reversed(self._editor.originals):
            node = self._editor.nodes[index]
            passes_sound = node.rate == Rate.AUDIO and node.ugen != "SinOsc"
            if _is_filter(node.ugen) or node.ugen == "Sanitize":
                heard.add(node.inputs[0])
            elif (Wire(index) in heard and passes_sound) or not node.channels:
                heard.update(node.inputs)
        return heard

    def _of(self, source: Source) -> _Scaling:
        return self._scalings.get(source, _UNCHANGED)

    def _visit(self, index: int) -> _Scaling:
        node = self._editor.nodes[index]
        ugen, inputs = node.ugen, [self._of(source) for source in node.inputs]
        self._is_unpredictable |= ugen in _UNPREDICTABLE or CATALOGUE[ugen].group == "chaos"
        if node.rate == Rate.AUDIO:
            if ugen == "*":
                return _product(*inputs)
            if ugen == "MulAdd":
                return self._sum(index, {0: _product(*inputs[:2]), 2: inputs[2]})
            if ugen in _SUMS:
                return self._sum(index, dict(enumerate(inputs)))
            if _is_filter(ugen) or ugen == "/" or (ugen in _SHAPERS and inputs[0].is_raw):
                self._restore_inputs(index, first=1)
                return self._filtered(node, inputs[0]) if _is_filter(ugen) else inputs[0]
        self._restore_inputs(index, first=0)
        if node.rate == Rate.AUDIO and ugen in _SOURCES and Wire(index) in self._heard:
            return _Scaling(_SOURCES[ugen], is_ultrasonic=True, is_raw=True)
        if node.rate == Rate.AUDIO and ugen in self._mended:
            self._mended[ugen](self._editor, index)
            if ugen == "Blip" and math.prod(map(self._editor.usual, node.inputs)) > _BAND_EDGE:
                return _Scaling(is_ultrasonic=Wire(index) in self._heard)
        return _UNCHANGED

    def _filtered(self, node: Node, signal: _Scaling) -> _Scaling:
        power = _SUMMING.get(node.ugen) or _DIFFERENCING.get(node.ugen, 0)
        if node.ugen == "OneZero" and node.inputs[1] == -0.5:
            power = -1
        if node.ugen == "Integrator" and not self._editor.range_of(node.inputs[1])[1] > 0:
            power = 0
        warping = warping_of(self._editor, node, signal.is_ultrasonic)
        self._is_unpredictable |= warping.is_louder_at_low_rates
        is_ultrasonic = signal.is_ultrasonic and node.ugen not in _LOW_PASSES
        return _Scaling(signal.power + power + warping.power, is_ultrasonic)

    def _sum(self, index: int, terms: dict[int, _Scaling]) -> _Scaling:
        is_ultrasonic = any(term.is_ultrasonic for term in terms.values())
        powers = {term.power for term in terms.values()}
        if len(powers) == 1:
            return _Scaling(powers.pop(), is_ultrasonic, all(t.is_raw for t in terms.values()))
        if Wire(index) not in self._heard and all(t.is_raw or not t.power for t in terms.values()):
            return _UNCHANGED
        node = self._editor.nodes[index]
        for place, term in terms.items():
            # A MulAdd's factor is often slow, and so cheaper to scale.
            if node.ugen == "MulAdd" and place == 0 and not self._free_envelope(node.inputs[0]):
                place = 1
            self._editor.rewire(index, place, self._scaled(node.inputs[place], term.power))
        return _Scaling(0, is_ultrasonic)

    def _restore_inputs(self, index: int, first: int) -> None:
        node = self._editor.nodes[index]
        is_output = node.ugen == "Sanitize" or not node.channels
        for place, source in enumerate(node.inputs[first:], first):
            scaling = self._of(source)
            if scaling != _UNCHANGED and (is_output or not scaling.is_raw):
                self._editor.rewire(index, place, self._restored(source))
        if node.ugen == "Sanitize" and self._is_unpredictable:
            # 3 dB of headroom for each halving of the rate.
            editor = self._editor
            margin = editor.add("pow", editor.band_loss(), -0.5, label="margin")
            editor.rewire(index, 0, self._times(editor.nodes[index].inputs[0], margin))

    def _restored(self, source: Source) -> Source:
        """The signal as it is at 44.1 kHz."""
        editor, scaling = self._editor, self._of(source)
        source = self._scaled(source, scaling.power)
        if not scaling.is_ultrasonic:
            return source
        # No setting of a low-pass leaves the sound at 44.1 kHz untouched, so it is bypassed.
        is_fast = editor.add("<", editor.step(), 1.0)
        return editor.add("Select", is_fast, source, editor.add("LPF", source, _BAND_EDGE))

    def _scaled(self, source: Source, power: float) -> Source:
        return self._times(source, self._editor.step(float(power))) if power else source

    def _times(self, source: Source, gain: Wire) -> Source:
        if envelope := self._free_envelope(source):
            self._editor.rewire(envelope.node, _LEVEL_SCALE, gain)
            return source
        return self._editor.add("*", source, gain)

    def _free_envelope(self, source: Source) -> Wire | None:
        """An envelope in this product whose `levelScale` can take a gain, which saves a UGen."""
        node = self._editor.private(source)
        if node is None or not isinstance(source, Wire):
            return None
        if node.ugen == "*":
            return self._free_envelope(node.inputs[1]) or self._free_envelope(node.inputs[0])
        is_free = node.ugen == "EnvGen" and node.inputs[_LEVEL_SCALE : _LEVEL_BIAS + 1] == (1, 0)
        return source if is_free else None


def _product(first: _Scaling, second: _Scaling) -> _Scaling:
    if first.is_ultrasonic and second.is_ultrasonic:
        return _Scaling(min(first.power, second.power), True, first.is_raw and second.is_raw)
    is_raw = all(each.is_raw or each == _UNCHANGED for each in (first, second))
    is_ultrasonic = first.is_ultrasonic or second.is_ultrasonic
    return _Scaling(first.power + second.power, is_ultrasonic, is_raw and is_ultrasonic)
