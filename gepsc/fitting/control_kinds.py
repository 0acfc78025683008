"""What a control stands for, as far as the UGens that read it and its name can tell."""

import re
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from gepsc.graph import Graph, Node, Source, Wire
from gepsc.graph.catalogue import CATALOGUE, Input

LOWEST_TONE = 20.0


class Kind(Enum):
    """The quantity that a control is."""

    PITCH = auto()  # of the note, in Hz
    NOTE = auto()  # the same as a MIDI number
    FREQUENCY = auto()
    RATE = auto()  # of a modulation, below the audible
    RATIO = auto()
    ATTACK = auto()
    TIME = auto()
    CURVE = auto()
    SHARE = auto()  # from 0 to 1
    BALANCE = auto()  # from -1 to 1
    BANDWIDTH = auto()
    DECIBELS = auto()
    SWITCH = auto()  # the whole number that a Select reads
    CHOICE = auto()  # the same by its name alone, so its fractions may blend
    AMOUNT = auto()  # a level, a depth or an index, and anything unknown


class Use(NamedTuple):
    """An input that reads a control's very value, at most smoothed."""

    node: Node
    described: Input


_WHOLE_NAMES = {
    Kind.PITCH: r"([ai]_)?(freq|frequency|hz|fund|fundfreq|basefreq|f0)",
    Kind.NOTE: r"note|midinote|midi|pitch",
}
_BY_INPUT = {
    Kind.SWITCH: r"which",
    Kind.CURVE: r"curve",
    Kind.BANDWIDTH: r"rq|bwr|bw",
    Kind.DECIBELS: r"db",
    Kind.BALANCE: r"pan|pos",
    Kind.TIME: r"\w*time[ud]?|dur|duration|ring|delay|onset",
    Kind.FREQUENCY: r"\w*freq",
    Kind.SHARE: r"mix|room|damp|width",
}
# A name is judged by its ending: `lfoFreq` is a frequency, and `freqRatio` is not.
_BY_ENDING = {
    Kind.CHOICE: r"switch|select|method|mode|wave|waveform|type",
    Kind.CURVE: r"curve|crv",
    Kind.BANDWIDTH: r"rq|bwr",
    Kind.DECIBELS: r"db",
    Kind.RATIO: r"ratio|harmonic|harm|mult|multiple|multiplier",
    Kind.TIME: r"att|atk|attack|dec|decay|rel|release|time|dur|hold|delay|lag|glide",
    Kind.FREQUENCY: r"freq|frequency|hz|cutoff|cut|rate|speed|lpf|hpf|pass",
    Kind.SHARE: r"mix|blend|wet|width|pw|pos|position|damp|coef|fraction|sus|sustain|velocity",
}
_SMOOTHERS = ("Lag", "Lag2", "Lag3", "LagUD", "K2A", "A2K", "DC")


def uses_of(graph: Graph, control: str) -> Iterator[Use]:
    same: set[Source] = {control}
    for at, node in enumerate(graph.nodes):
        for place, source in enumerate(node.inputs):
            if source not in same:
                continue
            if node.ugen in _SMOOTHERS and not place:
                same.add(Wire(at))
            elif described := CATALOGUE[node.ugen].inputs_for(len(node.inputs)):
                yield Use(node, described[place])


def kind_of(name: str, default: float, uses: list[Use]) -> Kind:
    """The first kind that suits the default: by the whole name, the uses, or the name's ending."""
    stem = name.lower().rstrip("0123456789_")
    inputs = [use.described.name.lower() for use in uses]
    guesses = [
        *(kind for kind, word in _WHOLE_NAMES.items() if re.fullmatch(word, name.lower())),
        *(Kind.NOTE for use in uses if use.node.ugen == "midicps"),
        *(Kind.DECIBELS for use in uses if use.node.ugen == "dbamp"),
        *(kind for kind, word in _BY_INPUT.items() if any(re.fullmatch(word, i) for i in inputs)),
        *(kind for kind, word in _BY_ENDING.items() if re.search(f"({word})$", stem)),
    ]
    kind = next((kind for kind in guesses if _suits(kind, default)), Kind.AMOUNT)
    if kind is Kind.FREQUENCY and default < LOWEST_TONE:
        return Kind.RATE
    return (
        Kind.ATTACK if kind is Kind.TIME and re.search(r"(att|atk|attack)(time)?$", stem) else kind
    )


def _suits(kind: Kind, default: float) -> bool:
    match kind:
        case Kind.PITCH:
            return default >= LOWEST_TONE
        case Kind.NOTE:
            return 12 <= default <= 127
        case Kind.SHARE:
            return 0 <= default <= 1
        case Kind.BALANCE:
            return -1 <= default <= 1
        case Kind.SWITCH | Kind.CHOICE:
            return default >= 0 and float(default).is_integer()
        case Kind.RATIO | Kind.BANDWIDTH:
            return default > 0
        case Kind.TIME | Kind.FREQUENCY:
            return default >= 0
    return True
