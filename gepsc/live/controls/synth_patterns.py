"""Patterns whose values are synths."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from gepsc.errors import LiveError
from gepsc.live.controls.note_controls import GAIN
from gepsc.live.limits import MAX_SYNTHS_IN_PATTERN
from gepsc.patterns.combined import Combined, Mapped
from gepsc.patterns.pattern import Constant, Pattern
from gepsc.patterns.sequences import seq
from gepsc.patterns.spelling import Made, WithSynths, spell
from gepsc.patterns.values import REST, WithControls, bare, read_word
from gepsc.synth import Synth
from gepsc.system.argument_checks import number
from gepsc.system.error_text import short_repr

_MATCHING = (1 / 16, 4.0)  # the least and most gain that loudness is matched with


def matching_gain(model: Synth | None, synth: Synth | None) -> float:
    """The factor that makes `synth` as loud as `model`."""
    if not (model and model.features and synth and synth.features):
        return 1.0
    decibels = min(max(model.features.loudness - synth.features.loudness, -99), 99)
    return min(max(float(10 ** (decibels / 20)), _MATCHING[0]), _MATCHING[1])


@dataclass(frozen=True)
class _SynthTable:
    """The synth of each word of a pattern. The clock's thread cannot wait for the archive."""

    synths: Mapping[Any, Any]

    def __call__(self, word: Any) -> Any:
        if isinstance(word, Synth):
            return word
        if word not in self.synths:
            raise LiveError(f"{short_repr(word)} was not among the synths when it was played")
        return self.synths[word]


def with_synths(pattern: Pattern, find: Callable[[object], Synth]) -> Pattern:
    """A pattern of names, candidates' numbers and synths, as one of synths alone."""
    words = dict.fromkeys(bare(leaf) for leaf in pattern.leaves() if leaf is not REST)
    if not 0 < len(words) <= MAX_SYNTHS_IN_PATTERN:
        raise LiveError(f"a pattern of synths names from 1 to {MAX_SYNTHS_IN_PATTERN} of them")
    table = {word: _found(word, find) for word in words}
    named = {_reference(w): bare(s) for w, s in table.items() if not isinstance(w, Synth)}
    return spell(Mapped((pattern,), _SynthTable(table)), WithSynths(pattern, named))


def _reference(word: Any) -> Any:
    """The name or the candidate's number in a word."""
    if isinstance(word, float) and word.is_integer():
        return int(word)
    return word.partition(":")[0] if isinstance(word, str) else word


def _found(word: Any, find: Callable[[object], Synth]) -> Any:
    name, index = _reference(word), word.partition(":")[2] if isinstance(word, str) else ""
    if not index:
        return find(name)
    degree = number(read_word(index), f"what follows {name}:")
    return WithControls(find(name), defaults={"degree": degree})


def synths_in(pattern: Pattern) -> list[Synth]:
    return list(dict.fromkeys(s for s in map(bare, pattern.leaves()) if isinstance(s, Synth)))


def in_turn(synths: Sequence[Synth], each: object) -> Pattern:
    """A pattern of the synths, all as loud as their median."""
    measured = sorted((s.features.loudness, at) for at, s in enumerate(synths) if s.features)
    model = synths[measured[len(measured) // 2][1]] if measured else None
    levelled = (WithControls(synth, {GAIN: matching_gain(model, synth)}) for synth in synths)
    made = Made("candidates", tuple(synths), {} if each == 1 else {"each": each})
    return spell(seq(*map(Constant, levelled), each=each), made)


@dataclass(frozen=True)
class Blend:
    """The notes that lie a share of the way from one synth to another."""

    first: Synth
    second: Synth
    merged: Synth | None
    """The synth whose `control` leads between them. Without one they are crossfaded."""
    control: str

    def __call__(self, value: Any) -> Any:
        share = min(max(number(value, "the way between two synths"), 0.0), 1.0)
        if self.merged is None:
            gains = (1.0, matching_gain(self.first, self.second))
            return tuple(
                WithControls(synth, {GAIN: gain * math.sin(math.pi / 2 * part)})
                for synth, gain, part in zip(self.synths, gains, (1 - share, share), strict=True)
            )
        defaults = {
            ours.name: _between(ours.default, theirs.default, share)
            for ours in self.first.graph.controls
            if (theirs := self.second.graph.control(ours.name)) and theirs.default != ours.default
        }
        return WithControls(self.merged, {self.control: share}, defaults)

    @property
    def synths(self) -> tuple[Synth, ...]:
        return (self.merged,) if self.merged else (self.first, self.second)


def _between(start: float, end: float, share: float) -> float:
    if start > 0 and end > 0:  # even steps of pitch
        return start * float((end / start) ** share)
    return start + (end - start) * share


@dataclass(frozen=True)
class Blended(Combined):
    """A pattern of synths, from a pattern of the shares for a Blend."""

    operation: Blend

    def leaves(self) -> Iterator[Any]:
        for leaf in super().leaves():
            if leaf is not REST:
                self.operation(bare(leaf))
        return iter(self.operation.synths)
