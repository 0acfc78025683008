"""The target of an instrument: several recordings, sorted into keys and velocity layers."""

import math
import os
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, takewhile
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np
import soxr

from gepsc.errors import TargetError
from gepsc.graph import SAMPLE_RATE, Graph
from gepsc.graph.named_controls import VELOCITY, VELOCITY_DECIBELS
from gepsc.listening.analysis.pitch import find_pitch, pitched_share, track_pitch
from gepsc.listening.analysis.stft import bin_frequencies, power, stft
from gepsc.listening.decoding.file_endings import RECORDING_ENDINGS
from gepsc.listening.decoding.recording_names import may_be_takes, read_names
from gepsc.listening.decoding.target import Samples, Target, read_target
from gepsc.listening.note_names import frequency, note_name, semitones
from gepsc.listening.sample_utilities import Floats, Reals

MAX_RECORDINGS = 128
MOST_ZONES = 8
_SAME_KEY = 0.6  # semitones
_DRUM_SPAN = 3.0  # semitones by which a drum's pitch may rise with force
_NORMALISED = 3.0  # decibels: layers that differ by less have been levelled
_PITCHED, _CLEARLY_PITCHED, _UNPITCHED = 0.5, 0.8, 0.1  # shares of the energy
_STRANGER_OCTAVES, _DYING_DECIBELS = 2.2, 8.0
_STRANGER_REGISTER = 1.3  # octaves: a drum's soft and hard hits differ by up to 0.6
_WINDOW = 8192


class UnlikeRecordingsError(TargetError):
    """Recordings that can each be a target, but are not of one instrument."""


class _Heard(NamedTuple):
    """A recording, with the measures by which it is sorted into keys and layers."""

    target: Target
    hertz: float
    pitched: float
    """The share of its energy that has a pitch."""
    brightness: float
    """Its spectral centroid, in octaves."""
    register: float
    """The mean of its frequencies in octaves, weighted by power: a faint hiss hardly moves it."""
    named: float | None = None
    """The pitch that its name gives, in Hz."""
    dynamic: int | None = None
    """The rank of the dynamic that its name gives, such as `mf`, from the softest."""

    @property
    def decibels(self) -> float:
        return 20 * math.log10(self.target.peak * self.target.levels.max() + 1e-20)

    @property
    def fall(self) -> float:
        """The decibels by which its second half-second is quieter than its first."""
        levels = np.pad(self.target.levels, (0, 40))
        return 20 * math.log10(levels[:20].max() / (levels[20:40].max() + 1e-3) + 1e-3)


def read_targets(
    sources: Sequence[Path | Samples], start: float | None = None, length: float | None = None
) -> Target:
    """One recording, or the instrument of several. A folder stands for the sound files in it."""
    found = [each for source in sources for each in recordings_of(source)]
    _check_count(len(found))
    target = as_instrument([read_target(each, start, length) for each in found])
    folder = sources[0]
    if len(sources) == 1 and isinstance(folder, Path) and os.path.isdir(folder):  # noqa: PTH112
        return replace(target, name=folder.resolve().name or target.name)
    return target


def _check_count(count: int) -> None:
    if not 0 < count <= MAX_RECORDINGS:
        raise TargetError(f"give from 1 to {MAX_RECORDINGS} recordings, not {count}")


def recordings_of(source: Path | Samples) -> Sequence[Path | Samples]:
    """The sound files of a folder, in the order of their names, or else `source` alone."""
    if isinstance(source, Samples) or not os.path.isdir(source):  # noqa: PTH112
        return [source]
    try:
        files = [
            p
            for p in source.iterdir()
            if p.suffix.lower() in RECORDING_ENDINGS and p.name[0] != "."
        ]
    except OSError as error:
        raise TargetError(f"cannot read the folder {source}: {error.strerror}") from None
    if not files:
        raise TargetError(f"the folder {source} holds no sound file, such as WAV, MP3 or M4A")
    return sorted(files, key=lambda path: re.sub(r"\d+", lambda n: n[0].zfill(9), path.name))


def as_instrument(targets: Sequence[Target]) -> Target:
    """One target with the recordings as its zones. Unlike ones raise UnlikeRecordingsError."""
    _check_count(len(targets))
    if len(targets) == 1:
        return targets[0]
    if any(target.recordings for target in targets):
        raise TargetError("give one folder, or a list of sounds")
    remarks: list[str] = []
    heard = _with_names([_heard(target) for target in targets], remarks)
    keys = [_softest_first(layers) for layers in _keys(heard)]
    _check_kinship([each for layers in keys for each in layers], remarks)
    if len(keys) > 1:
        hardest = [layers[-1] for layers in keys]
        zones = [_key_zone(each) for each in _spread(hardest, remarks)]
        own = zones[len(zones) // 2]
        summary = f"Keys: {', '.join(f'{z.name} {note_name(z.pitch or 0)}' for z in zones)}."
    else:
        zones = _velocity_zones(_spread(keys[0], remarks, is_on_keys=False))
        own = zones[-1]
        summary = f"Velocity layers, softest first: {', '.join(zone.name for zone in zones)}."
    frames = max(len(zone.sound) for zone in zones)
    padded = [zone.with_length(frames) for zone in zones]
    cut = next((target for target in targets if target.is_cut), None)
    words = zip(*(re.split(r"[\W_]+", target.name) for target in targets), strict=False)
    stem = "_".join(each[0] for each in takewhile(lambda each: len(set(each)) == 1, words))
    return replace(
        padded[zones.index(own)],
        name=stem or own.name,
        taken=f"{cut.name}: {cut.taken}" if cut else "",
        is_cut=cut is not None,
        recordings=tuple(padded),
        dynamics=_dynamics(keys),
        remarks=(summary, *remarks),
    )


def _spectrum(target: Target) -> tuple[Floats, Reals]:
    """The power in each bin over the whole recording, and the bins' frequencies."""
    return power(stft(target.sound, _WINDOW, _WINDOW // 2)).sum(0), bin_frequencies(_WINDOW)


def _heard(target: Target) -> _Heard:
    sound, (powers, bins) = target.sound, _spectrum(target)
    brightness = math.log2(np.average(bins, weights=np.sqrt(powers) + 1e-20))
    pitched = pitched_share(sound, track_pitch(sound, 1024))
    register = float(np.average(np.log2(np.maximum(bins, 20)), weights=powers + 1e-30))
    return _Heard(target, find_pitch(sound)[0], pitched, brightness, register)


def _with_names(heard: list[_Heard], remarks: list[str]) -> list[_Heard]:
    """The recordings with the notes and dynamics that their names give."""
    names = [each.target.name for each in heard]
    heard = [
        each._replace(named=None if note is None else frequency(note), dynamic=dynamic)
        for each, (note, dynamic) in zip(heard, read_names(names), strict=True)
    ]
    if may_be_takes(names) and not any(map(_sounds_as_named, heard)):
        return [each._replace(named=None) for each in heard]
    return [_reconciled(each, remarks) for each in heard]


def _sounds_as_named(heard: _Heard) -> bool:
    """Whether a recording has the pitch that its name gives, in any octave."""
    if not heard.named or heard.pitched < _PITCHED:
        return False
    return abs(math.remainder(semitones(heard.hertz / heard.named), 12)) < _SAME_KEY


def _reconciled(heard: _Heard, remarks: list[str]) -> _Heard:
    """The recording with the pitch to take, where its name and its sound may disagree."""
    target, hertz, pitched, named = heard.target, heard.hertz, heard.pitched, heard.named
    if named and abs(semitones(hertz / named)) > _SAME_KEY:
        powers, bins = _spectrum(target)
        numbers, multiple = bins / named, round(hertz / named)
        # Partials that the named pitch has and the heard one lacks.
        is_own = (np.abs(numbers - numbers.round()) < 0.15) & (numbers > 0.5) & (numbers < 12)
        is_own &= numbers.round() % max(multiple, 1) != 0
        is_fundamental = multiple > 1 and abs(semitones(hertz / named / multiple)) < _SAME_KEY
        is_fundamental = is_fundamental and powers[is_own].sum() > 0.02 * powers.sum()
        taken = hertz / multiple if is_fundamental else named if pitched < _PITCHED else hertz
        remarks.append(
            f"{target.name} is named {note_name(named)} but sounds like {note_name(hertz)}; "
            f"it is taken as {note_name(taken)}."
        )
        return heard._replace(hertz=taken)
    return heard


def _keys(heard: list[_Heard]) -> list[list[_Heard]]:
    """The recordings of each pitch, lowest first. Those of a drum are all of one key."""
    pitches, levels = [each.hertz for each in heard], [each.decibels for each in heard]
    if len({each.named for each in heard}) == 1:
        has_pitch = fmean(each.pitched for each in heard) > _PITCHED
        is_drum = all(each.fall > 12 for each in heard) and np.ptp(levels) > _NORMALISED
        is_near = semitones(max(pitches) / min(pitches)) < _DRUM_SPAN
        if not has_pitch or (is_near and (is_drum or _settle_alike(heard))):
            return [heard]
    keys: list[list[int]] = []
    for at in np.argsort(pitches, kind="stable").tolist():
        if not keys or semitones(pitches[at] / pitches[keys[-1][0]]) > _SAME_KEY:
            keys.append([])
        keys[-1].append(at)
    return [[heard[at] for at in sorted(key)] for key in keys]


def _settle_alike(heard: list[_Heard]) -> bool:
    """Whether all end at one pitch, as a tom does, however far a hard hit has bent it at first."""
    late = [find_pitch(each.target.sound[len(each.target.sound) // 3 :])[0] for each in heard]
    return semitones(max(late) / min(late)) < _SAME_KEY


def _is_normalised(layers: Sequence[_Heard]) -> bool:
    peaks = [20 * math.log10(each.target.peak) for each in layers]
    return bool(np.ptp([each.decibels for each in layers]) < _NORMALISED or np.ptp(peaks) < 0.5)


def _softest_first(layers: list[_Heard]) -> list[_Heard]:
    """The layers by level. Normalised ones go by their names' dynamics, or else stay as given."""
    if not _is_normalised(layers):
        return sorted(layers, key=lambda each: each.decibels)
    if any(each.dynamic is None for each in layers):
        return layers
    return sorted(layers, key=lambda each: each.dynamic or 0)


def _check_kinship(ordered: list[_Heard], remarks: list[str]) -> None:
    for low, high in pairwise(ordered):
        names = f"{low.target.name} and {high.target.name}"
        # The tracker cannot hear the very lowest notes, so a note's name vouches for a pitch.
        least, most = sorted(1.0 if each.named else each.pitched for each in (low, high))
        leeway = abs(math.log2(high.hertz / low.hertz)) * (least > _CLEARLY_PITCHED)
        reason = ""
        if least < _UNPITCHED and most > _CLEARLY_PITCHED:
            reason = "only one has a pitch"
        elif abs(high.brightness - low.brightness) > _STRANGER_OCTAVES + leeway:
            reason = "one is far brighter"
        if reason:
            raise UnlikeRecordingsError(
                f"{names} are not of one instrument: {reason}; evolve each by itself"
            )
        if min(low.fall, high.fall) < 2 and max(low.fall, high.fall) > _DYING_DECIBELS:
            remarks.append(f"{names} may not be of one instrument: only one dies away.")
    # A kit's drums can each be near enough to the next. Notes may lie in any register.
    low, *_, high = sorted(ordered, key=lambda each: each.register)
    is_drum = any(not each.named and each.pitched < _PITCHED for each in (low, high))
    if is_drum and high.register - low.register > _STRANGER_REGISTER:
        raise UnlikeRecordingsError(
            f"{low.target.name} and {high.target.name} are not of one instrument: "
            "one is far deeper; evolve each by itself"
        )


def _spread(ordered: list[_Heard], remarks: list[str], is_on_keys: bool = True) -> list[_Heard]:
    """As many recordings as a synth has zones, evenly spread, with the others as their takes."""
    if len(ordered) <= MOST_ZONES:
        return ordered
    remarks.append(
        f"A synth has room for {MOST_ZONES} of the {len(ordered)}, "
        "so each of the others is averaged with the nearest of those."
    )
    chosen = np.linspace(0, len(ordered) - 1, MOST_ZONES).round().astype(int).tolist()
    takes: dict[int, list[Floats]] = {at: [] for at in chosen}
    for at, each in enumerate(ordered):
        nearest = min(chosen, key=lambda place: abs(place - at))
        ratio = ordered[nearest].hertz / each.hertz if is_on_keys else 1
        if at != nearest:
            takes[nearest].append(
                soxr.resample(each.target.sound, SAMPLE_RATE * ratio, SAMPLE_RATE)
            )
    return [
        ordered[at]._replace(target=replace(ordered[at].target, takes=tuple(sounds)))
        for at, sounds in takes.items()
    ]


def _key_zone(heard: _Heard) -> Target:
    """The zone of one key, which is as loud as every other, whatever its recording's level."""
    return replace(heard.target, pitch=heard.hertz, peak=1 / float(heard.target.levels.max()))


def _velocity_zones(layers: list[_Heard]) -> list[Target]:
    zones = []
    for velocity, each in zip(np.linspace(0, 1, len(layers)).tolist(), layers, strict=True):
        peak = each.target.peak
        if _is_normalised(layers):
            peak = 10 ** (VELOCITY_DECIBELS * velocity / 20) / float(each.target.levels.max())
        zones.append(replace(each.target, pitch=layers[-1].hertz, velocity=velocity, peak=peak))
    return zones


def _dynamics(keys: list[list[_Heard]]) -> tuple[float, float] | None:
    layered = [layers for layers in keys if len(layers) > 1]
    if len(keys) == 1 or not layered:
        return None
    spans = [
        VELOCITY_DECIBELS if _is_normalised(layers) else layers[-1].decibels - layers[0].decibels
        for layers in layered
    ]
    return fmean(spans), fmean(layers[-1].brightness - layers[0].brightness for layers in layered)


def zone_controls(instrument: Target, zone: Target, voice: Graph) -> dict[str, float]:
    """The controls with which `voice` plays one zone. A target of one recording needs none."""
    if not instrument.recordings:
        return {}
    if not (instrument.has_keys and (freq := voice.control("freq"))):
        return {VELOCITY: zone.velocity}
    # A patch may call its note by another partial than the one that was heard.
    return {"freq": freq.default * (zone.pitch or 1) / (instrument.pitch or 1)}
