"""The keys that drums have on General MIDI's channel 10."""

import re
from collections.abc import Iterable

from gepsc.synth import Synth

_KEYS = {
    "kick bassdrum bd": (36, 35),
    "snare snaredrum sd": (38, 40),
    "rim rimshot": (37,),
    "clap": (39,),
    "openhat": (46,),
    "hat hihat hh": (42, 44, 46),
    "floortom": (41, 43),
    "tom": (45, 47, 48, 50),
    "crash cymbal": (49, 57),
    "ride": (51, 59),
    "cowbell metal": (56,),
    "shaker": (70, 69),
    "hand": (63, 64, 60, 61, 62),
}
_BY_WORD = {word: keys for words, keys in _KEYS.items() for word in words.split()}
_OTHER_KEYS = (*range(60, 128), *range(59, -1, -1))


def _by_name(synth: Synth) -> tuple[int, ...]:
    words = re.findall("[a-z]+", synth.name.lower())
    return next((_BY_WORD[word] for word in reversed(words) if word in _BY_WORD), ())


def is_drum(synth: Synth) -> bool:
    """Whether it has the tag `drum`, or is a one-shot with a drum's name or with no pitch."""
    is_unpitched = bool(_by_name(synth)) or not synth.graph.control("freq")
    return "drum" in synth.tags or (is_unpitched and not synth.graph.sustained)


def drum_keys(synths: Iterable[Synth]) -> dict[str, int]:
    """A key of its own for each name, whatever their order: General MIDI's, while that is free."""
    keys: dict[str, int] = {}
    for synth in sorted(synths, key=lambda synth: (not _by_name(synth), synth.name)):
        by_tag = (key for tag in synth.tags for key in _BY_WORD.get(tag, ()))
        free = (k for k in (*_by_name(synth), *by_tag, *_OTHER_KEYS) if k not in keys.values())
        keys.setdefault(synth.name, next(free, _OTHER_KEYS[0]))
    return keys
