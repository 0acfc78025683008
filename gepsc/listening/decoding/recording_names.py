"""What the names of an instrument's recordings say: each one's note, and its dynamic."""

import re
from collections.abc import Sequence

from gepsc.listening.note_names import NOTE_NAME, note_number

_DYNAMICS = ("pppp", "ppp", "pp", "p", "mp", "mf", "f", "ff", "fff", "ffff")
_NOTE = re.compile(rf"(?<![A-Za-z]){NOTE_NAME}(?!\d)")
# A dynamic may carry the number of a take, so `f1` is either forte or a note.
_DYNAMIC = re.compile(rf"(?<![a-z])({'|'.join(_DYNAMICS)})(?![a-z#])\d*", re.IGNORECASE)


def _may_be_forte(note: re.Match[str]) -> bool:
    return _DYNAMIC.fullmatch(note[0]) is not None


def _has_sure_dynamic(name: str) -> bool:
    return any(not _NOTE.fullmatch(found[0]) for found in _DYNAMIC.finditer(name))


def _note(name: str, has_dynamics: bool) -> re.Match[str] | None:
    """Where `name` gives its note, in a set of names that `has_dynamics` or not."""
    notes = list(_NOTE.finditer(name))
    if sure := [note for note in notes if not _may_be_forte(note)]:
        return sure[-1]
    if len(notes) == 1 and has_dynamics and not _has_sure_dynamic(name):
        return None
    # Libraries write a note in capitals, or before its dynamic.
    return min(notes, key=lambda note: note[0].islower(), default=None)


def read_names(names: Sequence[str]) -> list[tuple[int | None, int | None]]:
    """Each name's MIDI note and its dynamic's rank from the softest. Either may be None."""
    has_dynamics = any(map(_has_sure_dynamic, names))
    meanings = []
    for name in names:
        note = _note(name, has_dynamics)
        rest = f"{name[: note.start()]} {name[note.end() :]}" if note else name
        marks = _DYNAMIC.findall(rest)
        rank = _DYNAMICS.index(marks[-1].lower()) if marks else None
        meanings.append((note_number(*note.groups()) if note else None, rank))
    return meanings


def may_be_takes(names: Sequence[str]) -> bool:
    """Whether the only notes in the names are such as `f1` and `f2`, which may be forte's takes."""
    return all(_may_be_forte(note) for name in names for note in _NOTE.finditer(name))
