"""The meaning of sclang's classes and messages inside a SynthDef."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce

from gepsc.archive.importing.output_stripping import HANDLED, OUTPUTS, VoiceExtractor, check_known
from gepsc.archive.importing.sclang_envelopes import make_envelope
from gepsc.archive.importing.sclang_values import (
    COMPILE_IT,
    Arguments,
    Envelope,
    Symbol,
    Term,
    as_list,
    as_source,
)
from gepsc.errors import GraphError
from gepsc.graph import Rate, Source, Wire
from gepsc.graph.catalogue import CATALOGUE
from gepsc.graph.validation import MAX_INPUTS

CLASSES = frozenset({"Env", "EnvControl", "Done", "Mix"})
"""The classes that are read, and are not UGens."""
_MAX_STEPS = 100_000
_RATES = {"ar": Rate.AUDIO, "kr": Rate.CONTROL, "ir": Rate.SCALAR, "new": Rate.SCALAR}
_UNIPOLAR = ("Impulse", "LFPulse", "Dust", "GaussTrig")
_MUL_ADD: dict[str, Term] = {"mul": 1.0, "add": 0.0}
_BOUNDS: dict[str, Term] = {"lo": 0.0, "hi": 1.0}
_ENVELOPE: dict[str, Term] = {"gate": 1.0, "levelScale": 1.0, "levelBias": 0.0, "timeScale": 1.0}
# Where sclang's parameters or defaults are not the catalogue's.
_SIGNATURES: dict[str, dict[str, Term]] = {
    "Line": {"start": 0.0, "end": 1.0, "dur": 1.0, **_MUL_ADD, "doneAction": 0.0},
    "XLine": {"start": 1.0, "end": 2.0, "dur": 1.0, **_MUL_ADD, "doneAction": 0.0},
    "MoogFF": {"in": None, "freq": 100.0, "gain": 2.0, "reset": 0.0, **_MUL_ADD},
    "LinExp": {"in": 0.0, "srclo": 0.0, "srchi": 1.0, "dstlo": 1.0, "dsthi": 2.0},
    "Linen": {
        "gate": 1.0,
        "attackTime": 0.01,
        "susLevel": 1.0,
        "releaseTime": 1.0,
        "doneAction": 0.0,
    },
    **{name: {"in": 0.0, **_BOUNDS} for name in ("Clip", "Fold", "Wrap")},
}


class SclangSemantics:
    """An evaluator of calls, which adds their UGens to a graph."""

    def __init__(self, extractor: VoiceExtractor, values: Mapping[str, float]) -> None:
        self._extractor, self._graph, self._values = extractor, extractor.graph, values
        self._controls: dict[str, Source] = {}
        self._steps = 0

    def control(self, name: str, default: Term, trigger: bool = False) -> Source:
        if name not in self._controls:
            default = self._values.get(name, 0.0 if default is None else default)
            if not isinstance(default, float):
                raise GraphError(f"the default of {name[:40]} is not a number")
            self._controls[name] = self._extractor.control(name, default, trigger)
        return self._controls[name]

    def create(self, name: str, selector: str, arguments: Arguments) -> Term:
        """`Name.selector(arguments)`."""
        match name:
            case "Env":
                given = (*arguments.positional, *arguments.keywords.values())
                self._spend(sum(len(as_list(each)) for each in given))
                return make_envelope(selector, arguments, partial(self._op, "*"))
            case "EnvControl":
                return Envelope(None)
            case "Done" if selector not in _RATES:  # Done.kr is a UGen
                return 2.0 if selector.startswith("free") else 0.0
            case "Mix":
                return self._sum(arguments.bound(name, {"array": None})["array"])
        check_known([name])
        if selector not in _RATES:
            raise GraphError(f"gepsc cannot read {name}.{selector[:40]}")
        return self._special(name, _RATES[selector], arguments)

    def send(self, receiver: Term, selector: str, arguments: Arguments) -> Term:
        """`receiver.selector(arguments)`."""

        def taking(**defaults: Term) -> list[Term]:
            return list(arguments.bound(selector, defaults).values())

        row = CATALOGUE.get(selector)
        if row and row.operator is not None:
            return self._op(selector, receiver, *taking(other=None)[: len(row.inputs) - 1])
        match receiver, selector:
            case Symbol(name), "kr" | "ir" | "ar" | "tr":
                return self.control(name, taking(val=0.0, lag=None)[0], selector == "tr")
            case Envelope(), "ar" | "kr":
                order = taking(
                    doneAction=0.0, gate=1.0, timeScale=1.0, levelScale=1.0, levelBias=0.0
                )
                inputs = [receiver, order[1], order[3], order[4], order[2], order[0]]
                return self._special("EnvGen", _RATES[selector], Arguments(inputs, {}))
            case _, "at" if isinstance(receiver, list):
                (place,) = taking(index=None)
                if isinstance(place, float) and 0 <= place < len(receiver):
                    return receiver[int(place)]
                return None
            case _, "dup":
                (count,) = taking(n=2.0)
                if not isinstance(count, float) or not 1 <= count <= MAX_INPUTS:
                    raise GraphError(f"dup takes a number from 1 to {MAX_INPUTS}")
                self._spend(int(count))
                return [receiver] * int(count)
            case _, "sum":
                return self._sum(receiver)
            case _, "madd":
                return self._expanded(self._graph.mul_add, [receiver, *taking(**_MUL_ADD)])
            case _, "range":
                return self._expanded(self._range, [receiver, *taking(**_BOUNDS)])
            case _, "exprange":
                return self._expanded(self._exprange, [receiver, *taking(lo=0.01, hi=1.0)])
            case _, "clip" | "fold" | "wrap":
                shape = partial(self._following, selector.capitalize())
                return self._expanded(shape, [receiver, *taking(**_BOUNDS)])
            case _, "lag":
                return self._expanded(partial(self._following, "Lag"), [receiver, *taking(t1=0.1)])
        raise GraphError(f"gepsc cannot read the message {selector[:40]!r}; {COMPILE_IT}")

    def _special(self, name: str, rate: Rate, arguments: Arguments) -> Term:
        """A UGen whose arguments may hold a whole array or an Env."""

        def taking(**defaults: Term) -> list[Term]:
            return list(arguments.bound(name, defaults).values())

        if name in OUTPUTS:
            bus, channels = taking(bus=0.0, channelsArray=None)
            return self._ugen(name, rate, [bus, *as_list(channels)], 0)
        match name:
            case "EnvGen":
                envelope, *inputs = taking(envelope=None, **_ENVELOPE, doneAction=0.0)
                if not isinstance(envelope, Envelope):
                    raise GraphError("the first argument of EnvGen is not an Env")
                return self._ugen(name, rate, inputs + envelope.inputs) if envelope.inputs else 1.0
            case "Klank":
                table, *inputs = taking(
                    specificationsArrayRef=None,
                    input=0.0,
                    freqscale=1.0,
                    freqoffset=0.0,
                    decayscale=1.0,
                )
                freqs, *others = [as_list(c or 1.0) for c in [*as_list(table), None, None][:3]]
                for at, freq in enumerate(freqs):
                    inputs += [freq, *(column[at % len(column)] for column in others)]
                return self._ugen(name, rate, inputs)
            case "Select":
                which, array = taking(which=None, array=None)
                return self._ugen(name, rate, [which, *as_list(array)])
            case "LocalOut":
                return self._ugen(name, rate, as_list(*taking(channelsArray=None)), 0)
            case "LocalIn":
                count, default = taking(numChannels=1.0, default=0.0)
                size = len(as_list(self.send(0.0, "dup", Arguments([count], {}))))
                return self._ugen(name, rate, (as_list(default or 0.0) * size)[:size], size)
            case _ if name in HANDLED and name not in _SIGNATURES:
                return self._ugen(name, rate, [])
        return self._ordinary(name, rate, arguments)

    def _ordinary(self, name: str, rate: Rate, arguments: Arguments) -> Term:
        signature = _SIGNATURES.get(name)
        if signature is None:
            signature = {each.name: float(each.default) for each in CATALOGUE[name].inputs}
            signature |= _MUL_ADD if CATALOGUE[name].mul_add else {}
        if name == "Gendy1":
            signature["knum"] = None
        given = arguments.bound(name, signature)
        if name == "Gendy1" and given["knum"] is None:
            given["knum"] = given["initCPs"]
        if name == "MulAdd":
            return self.send(given["in"], "madd", Arguments([given["mul"], given["add"]], {}))
        scaling = [given.pop(key, default) for key, default in _MUL_ADD.items()]
        inputs = list(given.values())
        if name.startswith(("Delay", "Comb", "Allpass")):  # sclang converts these itself
            inputs[0] = self._expanded(partial(self._graph.at_rate, rate=rate), inputs[:1])
        if name.endswith("Noise") and isinstance(scaling[0], list) and not inputs:
            noises: Term = [self._ugen(name, rate, []) for _ in scaling[0]]
            return self._expanded(self._graph.mul_add, [noises, *scaling])
        made = self._ugen(name, rate, inputs, 2 if name == "Pan2" else 1)
        return self._expanded(self._graph.mul_add, [made, *scaling])

    def _ugen(self, name: str, rate: Rate, inputs: list[Term], channels: int = 1) -> Term:
        def one(*sources: Source) -> Term:
            outputs: list[Term] = [*self._extractor.ugen(name, rate, sources, channels)]
            return outputs[0] if len(outputs) == 1 else outputs

        return self._expanded(one, inputs)

    def _op(self, name: str, *operands: Term) -> Term:
        return self._expanded(partial(self._graph.op, name), operands)

    def _sum(self, terms: Term) -> Term:
        return reduce(partial(self._op, "+"), as_list(terms) or [0.0])

    def _following(self, name: str, signal: Source, *others: Source) -> Source:
        rate = max(self._graph.rate(signal), Rate.CONTROL)
        return self._graph.add(name, rate, (signal, *others))[0]

    def _lowest(self, signal: Source) -> float:
        ugen = self._graph.nodes[signal.node].ugen if isinstance(signal, Wire) else ""
        if ugen == "LFGauss":  # whose lowest value depends on its width
            raise GraphError(f"gepsc cannot read the range of an LFGauss; {COMPILE_IT}")
        return 0.0 if ugen in _UNIPOLAR else -1.0

    def _range(self, signal: Source, low: Source, high: Source) -> Source:
        graph, lowest = self._graph, self._lowest(signal)
        scale = graph.op("*", graph.op("-", high, low), 0.5 if lowest else 1.0)
        return graph.mul_add(signal, scale, graph.op("+", scale, low) if lowest else low)

    def _exprange(self, signal: Source, low: Source, high: Source) -> Source:
        return self._following("LinExp", signal, self._lowest(signal), 1.0, low, high)

    def _expanded(self, make: Callable[..., Term], terms: Sequence[Term]) -> Term:
        """Multichannel expansion: an array of inputs makes an array of results."""
        self._spend(len(terms))
        arrays = [term for term in terms if isinstance(term, list)]
        if not arrays:
            return make(*map(as_source, terms))
        if not all(arrays):
            raise GraphError("an empty array stands where a signal should")
        return [
            self._expanded(make, [t[at % len(t)] if isinstance(t, list) else t for t in terms])
            for at in range(max(map(len, arrays)))
        ]

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > _MAX_STEPS:
            raise GraphError("its arrays expand to too many signals")
