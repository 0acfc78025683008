"""The target: the mono excerpt of a recording that a search aims at."""

import hashlib
from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass, replace
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import soxr
from numpy.typing import ArrayLike

from gepsc.errors import TargetError
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.decoding.audio_files import open_recording
from gepsc.listening.decoding.recording import LOWEST_RATE, Recording
from gepsc.listening.note_names import on_note
from gepsc.listening.sample_utilities import Floats, fade_out, without_offset

DEFAULT_LENGTH = 4.0
LONGEST_WHOLE = 6.0
LEVEL_STEP = SAMPLE_RATE // 40
_SHORTEST = 0.05
_LOOK_AHEAD = 10.0  # seconds of room noise that may come before the sound
_KEPT_LEAD = 0.06  # a lead-in up to this long counts as part of the sound
_ONSET = 10 ** (-45 / 20)
_TAIL = 10 ** (-75 / 20)
_FADE = 0.02
_PEAK = 0.9
_LEAST_WIDTH = 0.05
_MAX_CHANNELS = 64
_MAX_SAMPLES_A_SECOND = _MAX_CHANNELS * 48000


@dataclass(frozen=True, eq=False)
class Target:
    """An excerpt that is ready to be matched."""

    sound: Floats
    """Mono, at SAMPLE_RATE, free of DC and of leading silence, with a peak of 0.9."""
    name: str
    taken: str = ""
    """Which part of the recording this is, if not all of it."""
    is_cut: bool = False
    release: float = 0.01
    """For a held target: how long the recording took to die away."""
    width: float = 0.0
    """The level of a stereo recording's side signal over its mid's, apart from any panning."""
    peak: float = 1.0
    """The recording's own, before it was levelled."""
    start: float = 0.0
    total: float = 0.0
    """In seconds: where in the recording it begins, and how long all of that is."""
    recordings: tuple["Target", ...] = ()
    """For an instrument: each of its zones, this one among them, in order of pitch or velocity."""
    takes: tuple[Floats, ...] = ()
    """For a zone: the recordings near it that have no zone of their own, at its pitch."""
    pitch: float | None = None
    velocity: float = 1.0
    """These two say how a zone is played."""
    dynamics: tuple[float, float] | None = None
    """If keys have velocity layers: the decibels, and the octaves of brightness, that they span."""
    remarks: tuple[str, ...] = ()
    """What its user should know of how an instrument's recordings were understood."""

    @property
    def seconds(self) -> float:
        return len(self.sound) / SAMPLE_RATE

    @property
    def has_keys(self) -> bool:
        """Whether it is an instrument whose zones differ in pitch."""
        return len({each.pitch for each in self.recordings}) > 1

    @property
    def digest(self) -> str:
        sounds = (each.sound.tobytes() for each in self.recordings or (self,))
        return hashlib.sha256(b"".join(sounds)).hexdigest()[:16]

    def notice(self, options: str = "--start and --length", sustain: str = "") -> str:
        """What to tell somebody who can choose another excerpt with `options`, if anything.

        `sustain` is how they could ask for a sustained synth, if they have not.
        """
        excerpt = f"; choose another excerpt with {options}" * self.is_cut
        lines = [f"{self.taken}{excerpt}."] * bool(self.taken) + list(self.remarks)
        if sustain and self.looks_sustained:
            lines.append(f"It looks sustained; {sustain} makes a synth that holds such a note.")
        return "\n".join(lines)

    @property
    def levels(self) -> Floats:
        """Its RMS, every LEVEL_STEP samples."""
        pieces = np.pad(self.sound, (0, -len(self.sound) % LEVEL_STEP)).reshape(-1, LEVEL_STEP)
        return np.asarray(np.sqrt(np.square(pieces).mean(1)))

    @property
    def looks_sustained(self) -> bool:
        """Whether it stays near its full level for a second, without a pause or a steady fall."""
        levels = self.levels
        first, last = np.flatnonzero(levels >= np.percentile(levels, 80) / 2)[[0, -1]]
        steady = levels[first : last + 1]
        if len(steady) * LEVEL_STEP < SAMPLE_RATE:
            return False
        early, _, late = (np.median(third) for third in np.array_split(steady, 3))
        return bool(np.percentile(steady, 5) > np.median(steady) / 3 and late > 0.7 * early)

    def tempered(self) -> "Target":
        """The target with its keys whole semitones apart where they nearly are."""
        own = self.pitch or 440.0
        pitches = (
            x.pitch and on_note(440 * x.pitch / own, 0.3) * own / 440 for x in self.recordings
        )
        zones = (replace(x, pitch=hz) for x, hz in zip(self.recordings, pitches, strict=True))
        return replace(self, recordings=tuple(zones)) if self.has_keys else self

    def with_length(self, frames: int) -> "Target":
        """The target and its takes, cut or filled with silence to so many frames."""
        sound, *takes = (np.pad(x, (0, frames))[:frames] for x in (self.sound, *self.takes))
        return replace(self, sound=sound, takes=tuple(takes))

    def held(self) -> "Target":
        """The part before the sound dies away, which is what a sustained synth should hold."""
        if self.recordings:
            zones = [each.held() for each in self.recordings]
            end = min(len(each.sound) for each in zones)
            zones = [each.with_length(end) for each in zones]
            release = round(float(np.median([each.release for each in zones])), 2)
            return replace(self, sound=self.sound[:end], release=release, recordings=tuple(zones))
        step, level = LEVEL_STEP, self.levels
        end = max(np.flatnonzero(level >= np.percentile(level, 80) / 2)[-1], 4) * step
        release = min(max((len(self.sound) - end) / SAMPLE_RATE, 0.05), 2.0)
        return replace(self, sound=self.sound[:end], release=round(float(release), 2))


class Samples(NamedTuple):
    """A recording that is already in memory, as a user gave it."""

    array: ArrayLike
    rate: float
    name: str = "sound"

    def __str__(self) -> str:
        return "the array"


def as_source(
    given: "str | PathLike[str] | ArrayLike", sample_rate: float | None
) -> Path | Samples:
    """What a Python user gave as a recording."""
    if isinstance(given, str | PathLike):
        if sample_rate is not None:
            raise TargetError(f"{given} has its own sample rate; give sample_rate with arrays only")
        return Path(given)
    if sample_rate is None:
        raise TargetError("give a recording's path, or an array together with its sample_rate")
    return Samples(given, sample_rate)


def as_sources(given: Any, sample_rate: float | None) -> list[Path | Samples]:
    """One recording, a list of paths, or arrays by name. A list of arrays holds channels."""
    if isinstance(given, Mapping):
        named = ((str(name), as_source(each, sample_rate)) for name, each in given.items())
        return [s._replace(name=name) if isinstance(s, Samples) else s for name, s in named]
    if isinstance(given, Iterator | Set):  # such as what Path.glob gives
        given = sorted(given, key=str)
    is_list = isinstance(given, list | tuple) and given and isinstance(given[0], str | PathLike)
    return [as_source(each, sample_rate) for each in (given if is_list else [given])]


def read_target(
    source: Path | Samples,
    start: float | None = None,
    length: float | None = None,
    trusts_guess: bool = False,
) -> Target:
    """`length` seconds from `start`: by default a short sound whole, or a long one's opening."""
    if isinstance(source, Samples):
        return replace(
            target_from_samples(*source[:2], str(source), length, start), name=source.name
        )
    with open_recording(path := source, trusts_guess) as recording:
        rate = recording.rate
        if rate * recording.channels > _MAX_SAMPLES_A_SECOND or rate < LOWEST_RATE:
            raise TargetError(
                f"{path} has {recording.channels} channels at {rate} Hz, which is beyond "
                "gepsc's limits; export it as mono or stereo at a usual rate"
            )
        total = recording.seconds
        if start and start >= total:
            raise TargetError(f"{path} lasts only {total:.2f} s; choose an earlier start")
        wanted = (length or LONGEST_WHOLE) + _LOOK_AHEAD
        at, samples = _read_from_first_sound(recording, path, round((start or 0) * rate), wanted)
    return replace(_excerpt(samples, rate, str(path), length, at / rate, total), name=path.stem)


def target_from_samples(
    samples: ArrayLike,
    rate: float,
    name: str,
    length: float | None = None,
    start: float | None = None,
) -> Target:
    """A target from samples shaped (frames,), (frames, channels) or (channels, frames)."""
    if not (isinstance(rate, Real) and LOWEST_RATE <= float(rate) <= _MAX_SAMPLES_A_SECOND):
        raise TargetError(f"sample_rate must be in Hz, such as 48000, and not {rate!r}")
    rate, channels = round(rate), _as_channels(samples, name)
    total, first = len(channels) / rate, round((start or 0) * rate)
    if first >= len(channels):
        raise TargetError(f"{name} lasts only {total:.2f} s; choose an earlier start")
    channels = channels[first:]
    _check_finite(channels, name)
    if not np.ptp(channels, axis=0).max() > 1e-9:
        raise TargetError(f"{name} is silent; choose a sound that can be heard")
    return _excerpt(channels, rate, name, length, first / rate, total)


def _as_channels(samples: ArrayLike, name: str) -> Floats:
    try:
        array = np.asarray(samples)
    except ValueError:  # rows of unequal length
        array = np.array(None)
    if array.dtype.kind not in "fiu" or array.ndim not in (1, 2) or not array.size:
        raise TargetError(f"{name} must hold real numbers, shaped (frames,) or (frames, channels)")
    array = array.reshape(len(array), -1)
    if len(array) < array.shape[1]:  # as librosa and PyTorch have it
        array = array.T
    if array.shape[1] > _MAX_CHANNELS:
        raise TargetError(f"{name} has {array.shape[1]} channels; give at most {_MAX_CHANNELS}")
    return np.asarray(array, np.float32)


def _check_finite(samples: Floats, name: object) -> None:
    if not (np.abs(samples) < 1e15).all():
        raise TargetError(f"{name} holds NaN or infinite samples; repair it or export it again")


def _read_from_first_sound(
    recording: Recording, path: Path, first: int, seconds: float
) -> tuple[int, Floats]:
    blocks: list[Floats] = []
    position, has_sound = first, False
    for block in recording.blocks(first):
        _check_finite(block, path)
        has_sound = has_sound or np.ptp(block, axis=0).max() > 2.5 * recording.step  # over dither
        if not has_sound:  # the last silent block stays, to show that there was a lead-in
            blocks, first = [], position
        position += len(block)
        blocks.append(block)
        if has_sound and len(blocks) >= seconds + 1:
            break
    if not blocks and first:
        raise TargetError(
            f"{path} has ended by {first / recording.rate:g} s; choose an earlier start"
        )
    if not blocks:
        raise TargetError(f"{path} is empty or truncated: it holds no samples; export it again")
    if not has_sound:
        raise TargetError(f"{path} is silent; choose a sound that can be heard")
    return first, np.concatenate(blocks)


def _mono(channels: Floats) -> Floats:
    """The mean of the channels, each turned over if it would cancel the loudest."""
    centred = channels - channels.mean(0)
    energy = np.square(centred).sum(0, dtype=float)
    agreement = (centred * centred[:, [energy.argmax()]]).sum(0, dtype=float)
    opposed = agreement < -0.5 * np.sqrt(energy * energy.max())
    return np.asarray((channels * np.where(opposed, -1, 1)).mean(1), np.float32)


def _width(channels: Floats) -> float:
    if channels.shape[1] != 2:
        return 0.0
    mid, side = _mono(channels).astype(float), (channels[:, 0] - channels[:, 1]) / 2.0
    mid, side = mid - mid.mean(), side - side.mean()
    unrelated = side - mid * (side @ mid / (mid @ mid + 1e-30))
    width = min(round(float(unrelated.std() / (mid.std() + 1e-30)), 2), 1.0)
    return width if width >= _LEAST_WIDTH else 0.0


def _onset(sound: Floats, rate: int) -> int:
    loud = int(np.argmax(np.abs(sound) > _ONSET))
    lead = round(_KEPT_LEAD * rate)
    if loud <= lead:
        return 0
    stirring = int(np.argmax(np.abs(sound[loud - lead : loud + 1] - sound[loud - lead]) > 1e-6))
    return loud - lead + stirring if stirring > lead // 10 else loud - rate // 500


def _excerpt(
    channels: Floats, rate: int, name: str, length: float | None, at: float, total: float
) -> Target:
    sound = without_offset(_mono(channels), rate)
    peak = np.abs(sound).max() + np.float32(1e-30)
    sound = sound / peak
    onset = _onset(sound, rate)
    sound = sound[onset : len(sound) - int(np.argmax(np.abs(sound[::-1]) > _TAIL))]
    start = at + onset / rate
    if length is None and len(sound) > LONGEST_WHOLE * rate:
        length = DEFAULT_LENGTH
    taken = f"Skipped the first {start:.2f} s" if start > _KEPT_LEAD else ""
    is_cut = length is not None and len(sound) > length * rate
    if length and is_cut:
        sound = fade_out(sound[: round(length * rate)], round(_FADE * rate))
        taken = f"Took {start:.2f} to {start + length:.2f} s of {total:.1f} s"
    sound = np.pad(sound, (0, max(0, round(_SHORTEST * rate) - len(sound))))
    if rate != SAMPLE_RATE:
        sound = soxr.resample(sound, rate, SAMPLE_RATE)
    if not np.ptp(sound) > 1e-4:
        raise TargetError(f"{name} is silent there; choose a sound or an excerpt that can be heard")
    width = _width(channels[onset : onset + len(sound) * rate // SAMPLE_RATE])
    loudest = np.abs(sound).max()
    return Target(
        sound * np.float32(_PEAK / loudest),
        name,
        taken,
        is_cut,
        width=width,
        peak=float(peak * loudest),
        start=start,
        total=total,
    )
