"""Hints at a recording's tempo, from its user, its file or its name."""

import math
import re
import struct
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from gepsc.listening.decoding.file_framing import FramedFile

TEMPOS = (60.0, 200.0)
"""Those that are tried without a hint."""
HINTED_TEMPOS = (20.0, 400.0)
STATED, GUESSED = 0.6, 0.22
"""The strengths of a tempo that is called one, and of a bare number in a name."""
_NUMBER = r"(?<![\d.])(\d{2,3}(?:\.\d+)?)(?!\d)"
_ONE_SHOT = 1  # among the flags of an `acid` chunk


class TempoHint(NamedTuple):
    """A tempo, and how much worse than another it may fit. An infinite strength forces it."""

    tempo: float
    strength: float = math.inf


def _acid_tempo(path: Path) -> float:
    """The tempo that a loop editor has stored in a WAV file, or else 0."""
    with suppress(OSError), path.open("rb") as file:
        for name, _, _, start in FramedFile(file).wav_chunks():
            if name == b"acid" and len(start) >= 24 and not start[0] & _ONE_SHOT:
                return float(struct.unpack_from("<f", start, 20)[0])
    return 0.0


def hints_of(path: Path, name: str) -> tuple[TempoHint, ...]:
    name = name.lower()
    called = re.findall(rf"{_NUMBER}[ _-]?bpm", name) or re.findall(rf"bpm[ _-]?{_NUMBER}", name)
    stated = [_acid_tempo(path) if path.is_file() else 0.0, *map(float, called)]
    guessed = map(float, re.findall(_NUMBER, name))
    return (
        *(TempoHint(x, STATED) for x in stated if HINTED_TEMPOS[0] <= x <= HINTED_TEMPOS[1]),
        *(TempoHint(x, GUESSED) for x in guessed if TEMPOS[0] <= x <= TEMPOS[1]),
    )
