"""The classes that sclang text may call to make a UGen, an Env or a control."""

from functools import partial
from itertools import cycle

from gepsc.archive.importing.definition import OUTPUTS
from gepsc.archive.importing.refusals import ENDINGS, REPORTERS, check_known
from gepsc.archive.importing.sclang.recorder import Recorder
from gepsc.archive.importing.sclang.values import (
    Arguments,
    Envelope,
    Ref,
    Symbol,
    Term,
    as_list,
    out_of_reach,
    value_of,
)
from gepsc.errors import GraphError
from gepsc.graph import Rate
from gepsc.graph.builder import CURVED, ENVELOPE_SHAPES, NO_NODE
from gepsc.graph.catalogue import CATALOGUE
from gepsc.graph.validation import MAX_INPUTS

RATES = {"ar": Rate.AUDIO, "kr": Rate.CONTROL, "ir": Rate.SCALAR, "new": Rate.SCALAR}
SHAPES = ENVELOPE_SHAPES | {"linear": 1, "exponential": 2, "sine": 3, "wel": 4}
SHAPES |= {"squared": 6, "cubed": 7}
# Classes that stand for several UGens, which gepsc may well have, and that library.scd lacks.
_COMPOUND = frozenset(
    {"SplayAz", "LinSelectX", "HilbertFIR", "NumChannels"}
    | {"TChoose", "TWChoose", "InRect", "EnvGate", "GraphBuilder", "SynthDef", "Control", "SplayZ"}
    | {"DirtEnvGen", "DirtPhase", "DirtSplay2", "DirtSplayAz", "DirtGateCutGroup", "Scale"}
    | {"Tuning", "ControlSpec", "Signal", "FloatArray", "List", "Dictionary", "Server"}
)
_MUL_ADD: dict[str, Term] = {"mul": 1.0, "add": 0.0}
_ENVELOPE: dict[str, Term] = {"gate": 1.0, "levelScale": 1.0, "levelBias": 0.0, "timeScale": 1.0}
_MOUSE: dict[str, Term] = {"minval": 0.0, "maxval": 1.0, "warp": 0.0, "lag": 0.2}
# Where sclang's parameters or defaults are not the catalogue's.
_SIGNATURES: dict[str, dict[str, Term]] = {
    "Line": {"start": 0.0, "end": 1.0, "dur": 1.0, **_MUL_ADD, "doneAction": 0.0},
    "XLine": {"start": 1.0, "end": 2.0, "dur": 1.0, **_MUL_ADD, "doneAction": 0.0},
    "MoogFF": {"in": None, "freq": 100.0, "gain": 2.0, "reset": 0.0, **_MUL_ADD},
    "LinExp": {"in": 0.0, "srclo": 0.0, "srchi": 1.0, "dstlo": 1.0, "dsthi": 2.0},
    "MouseX": _MOUSE,
    "MouseY": _MOUSE,
    "MouseButton": {"minval": 0.0, "maxval": 1.0, "lag": 0.2},
    **{name: {"in": 0.0, "lo": 0.0, "hi": 1.0} for name in ("Clip", "Fold", "Wrap")},
    **{name: {"src" if name.endswith("Done") else "in": None} for name in ENDINGS},
}


def make_envelope(arguments: Arguments) -> Envelope:
    levels, times, curves, release, loop, _ = arguments.taking(
        "Env",
        levels=[0.0, 1.0, 0.0],
        times=[1.0, 1.0],
        curve=Symbol("lin"),
        releaseNode=None,
        loopNode=None,
        offset=0.0,
    )
    envelope = Envelope(as_list(levels), as_list(times), as_list(curves), release, loop)
    if len(envelope.levels) < 2 or not envelope.times or not envelope.curves:
        raise GraphError("an Env needs two levels, a time and a curve")
    return envelope


def envelope_inputs(envelope: Envelope) -> list[Term]:
    """EnvGen's inputs from the first level on."""
    nodes = [NO_NODE if n is None else n for n in (envelope.release_node, envelope.loop_node)]
    inputs = [envelope.levels[0], len(envelope.levels) - 1.0, *nodes]
    segments = zip(envelope.levels[1:], cycle(envelope.times), cycle(envelope.curves))
    for level, time, curve in segments:
        if not isinstance(curve, Symbol):
            inputs += [level, time, float(CURVED), curve]
        elif curve.name in SHAPES:
            inputs += [level, time, float(SHAPES[curve.name]), 0.0]
        else:
            raise GraphError(f"an Env has no shape {curve.name[:40]!r}")
    return inputs


def _lookup_inputs(envelope: Term, index: Term) -> list[Term]:
    """IEnvGen's inputs."""
    if not isinstance(envelope, Envelope):
        raise GraphError("IEnvGen needs an Env")
    start, count, _, _, *segments = envelope_inputs(envelope)
    widths = [each for each in segments[1::4] if isinstance(each, float)]
    if len(widths) != count:
        raise out_of_reach("an IEnvGen whose times are not numbers")
    inputs = [index, 0.0, start, count, sum(widths)]
    for at in range(0, len(segments), 4):
        inputs += [*segments[at + 1 : at + 4], segments[at]]
    return inputs


def is_compound(name: str) -> bool:
    return name in _COMPOUND


def make_ugen(graph: Recorder, name: str, selector: str, arguments: Arguments) -> Term:
    """`Name.selector(arguments)`."""
    if is_compound(name):
        raise out_of_reach(name)
    if name != "In":  # a host may give it a meaning
        check_known([name])
    if selector not in RATES:
        raise out_of_reach(f"{name}.{selector[:40]}")
    rate, taking = RATES[selector], partial(arguments.taking, name)
    match name:
        case _ if name in REPORTERS:
            return 0.0
        case "XOut":
            bus, share, channels = taking(bus=0.0, xfade=0.0, channelsArray=None)
            return graph.ugen(name, rate, [bus, share, *as_list(channels)], 0)
        case _ if name in OUTPUTS:
            bus, channels = taking(bus=0.0, channelsArray=None)
            return graph.ugen(name, rate, [bus, *as_list(channels)], 0)
        case "EnvGen":
            envelope, *inputs = taking(envelope=None, **_ENVELOPE, doneAction=0.0)
            return _envelope_generator(graph, rate, envelope, inputs)
        case "IEnvGen":
            return graph.ugen(name, rate, _lookup_inputs(*taking(envelope=None, index=0.0)))
        case "Klank":
            table, *inputs = taking(
                specificationsArrayRef=None,
                input=0.0,
                freqscale=1.0,
                freqoffset=0.0,
                decayscale=1.0,
            )
            return _bank(graph, name, table, inputs, 1.0)
        case "Klang":
            table, *inputs = taking(specificationsArrayRef=None, freqscale=1.0, freqoffset=0.0)
            return _bank(graph, name, table, inputs, 0.0)
        case "Select":
            which, array = taking(which=None, array=None)
            return graph.ugen(name, rate, [which, *as_list(array)])
        case "LocalOut":
            return graph.ugen(name, rate, as_list(*taking(channelsArray=None)), 0)
        case "LocalIn":
            count, default = taking(numChannels=1.0, default=0.0)
            size = _channel_count(count)
            return graph.ugen(name, rate, (as_list(default or 0.0) * size)[:size], size)
        case "In":
            bus, count = taking(bus=0.0, numChannels=1.0)
            return graph.ugen(name, rate, [bus], _channel_count(count))
        case "PanAz":
            count, *rest = arguments.positional or [None]
            if count != 2:
                raise GraphError("it pans around other than two speakers")
            arguments = Arguments(rest, arguments.keywords)
        case "FM7":
            rows = taking(ctlMatrix=[[0.0] * 3] * 6, modMatrix=[[0.0] * 6] * 6)
            cells = [cell for matrix in rows for row in as_list(matrix) for cell in as_list(row)]
            return graph.ugen(name, rate, cells, 6)
    return _ordinary(graph, name, rate, arguments)


def _channel_count(count: Term) -> int:
    if not isinstance(count, float) or not 1 <= count <= MAX_INPUTS:
        raise GraphError(f"a count of channels is a number from 1 to {MAX_INPUTS}")
    return int(count)


def _envelope_generator(graph: Recorder, rate: Rate, envelope: Term, inputs: list[Term]) -> Term:
    if isinstance(envelope, Envelope):
        return graph.ugen("EnvGen", rate, inputs + envelope_inputs(envelope))
    if not isinstance(envelope, list) or not envelope:
        raise GraphError("the first argument of EnvGen is not an Env")
    if isinstance(envelope[0], Envelope):
        return [_envelope_generator(graph, rate, each, inputs) for each in envelope]
    return graph.ugen("EnvGen", rate, inputs + envelope)  # as Env.asArray gives it


def _bank(graph: Recorder, name: str, tables: Term, inputs: list[Term], last: float) -> Term:
    """A Klank or a Klang. `last` is the default of its table's third row."""

    def one(table: Term, *fixed: Term) -> Term:
        given = [*as_list(value_of(table)), None, None]
        freqs, amps, others = map(as_list, (given[0], given[1] or 1.0, given[2] or last))
        rows = (x for row in zip(freqs, cycle(amps), cycle(others)) for x in row)
        return graph.ugen(name, Rate.AUDIO, [*fixed, *rows])

    is_bare = isinstance(tables, list) and not any(isinstance(each, Ref) for each in tables)
    return graph.expanded(one, [Ref(tables) if is_bare else tables, *inputs])


def _ordinary(graph: Recorder, name: str, rate: Rate, arguments: Arguments) -> Term:
    row, signature = CATALOGUE.get(name), _SIGNATURES.get(name)
    if signature is None:
        assert row
        signature = {each.name: float(each.default) for each in row.inputs}
        signature |= _MUL_ADD if row.mul_add else {}
        signature |= {"knum": None} if name.startswith("Gendy") else {}
    given = arguments.bound(name, signature)
    if given.get("knum", 0) is None:
        given["knum"] = given["initCPs"]
    if isinstance(warp := given.get("warp"), Symbol):
        given["warp"] = float(warp.name.startswith("exp"))
    if name == "MulAdd":
        return graph.combined(graph.mul_add, *given.values())
    mul, add = (given.pop(key, default) for key, default in _MUL_ADD.items())
    inputs = list(given.values())
    if name.startswith(("Delay", "Comb", "Allpass")):  # sclang converts these itself
        inputs[0] = graph.combined(partial(graph.at_rate, rate=rate), inputs[0])
    if name.endswith("Noise") and isinstance(mul, list) and not inputs:
        made: Term = [graph.ugen(name, rate, []) for _ in mul]
    else:
        made = graph.ugen(name, rate, inputs, (row and row.channels) or 1)
    return graph.combined(graph.mul_add, made, mul, add)
