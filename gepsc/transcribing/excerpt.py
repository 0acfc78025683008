"""The excerpt: the part of a recording that is transcribed, with its rests at either end."""

from numbers import Real
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gepsc.errors import SettingsError
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.decoding.target import Samples, Target, read_target
from gepsc.listening.sample_utilities import Floats
from gepsc.settings import make_settings
from gepsc.transcribing.tempo_hints import HINTED_TEMPOS, TempoHint, hints_of

LONGEST_LOOP, LONGEST_RIFF = 16.0, 30.0
_LONGEST_REST = 2.0  # with which a loop may begin


class Excerpt(NamedTuple):
    """A sound to transcribe, and what is known of it."""

    sound: Floats
    name: str
    may_be_whole: bool = True
    """Whether it is all of its file, which may have been cut to whole bars."""
    start: float = 0.0
    """The seconds that were left out before it."""
    width: float = 0.0
    hints: tuple[TempoHint, ...] = ()
    notice: str = ""
    """Which part of the recording it is, if that is not all."""

    def at_tempo(self, bpm: object) -> "Excerpt":
        """The same, with the tempo that its user has given, if any."""
        if bpm is None:
            return self
        low, high = HINTED_TEMPOS
        if not (isinstance(bpm, Real) and low <= float(bpm) <= high):
            raise SettingsError(f"bpm must be a number from {low:g} to {high:g}, not {bpm!r}")
        return self._replace(hints=(TempoHint(float(bpm)),))


def excerpt_of(target: Target, start: float = 0.0) -> Excerpt:
    """The target with the silence that it has lost at its ends, from `start` on."""
    if target.is_cut or target.start - start > _LONGEST_REST:
        notice = target.taken or f"Began at {target.start:.2f} s"
        return Excerpt(target.sound, target.name, False, target.start, target.width, notice=notice)
    lead = round(max(target.start - start, 0) * SAMPLE_RATE)
    frames = round(min(target.total - start, LONGEST_RIFF + _LONGEST_REST) * SAMPLE_RATE)
    sound = np.pad(target.sound, (lead, max(frames - lead - len(target.sound), 0)))
    return Excerpt(sound, target.name, True, start, target.width)


def read_excerpt(
    source: Path | Samples,
    start: float | None = None,
    length: float | None = None,
    longest: float = LONGEST_RIFF,
    name: str | None = None,
) -> Excerpt:
    """Up to `longest` seconds from `start`. `name` stands for that of the file."""
    if isinstance(length, Real) and float(length) > longest:
        raise SettingsError(f"the length is at most {longest:g} s")
    make_settings({"start": start, "length": length}, "the excerpt")
    target = read_target(source, start, length or longest)
    hints = hints_of(source, name or source.stem) if isinstance(source, Path) else ()
    return excerpt_of(target, start or 0.0)._replace(name=name or target.name, hints=hints)
