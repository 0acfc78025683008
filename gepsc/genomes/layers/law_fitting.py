"""The fitting of a layered synth's playing laws to its own sound."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from gepsc.engines.protocol import Engine, RenderRequest
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.layers.playing_laws import (
    TREMOLO_DECIBELS,
    WIDEST_FORMANT,
    Formant,
    Macros,
    Noisiness,
    PlayingLaws,
)
from gepsc.graph import SAMPLE_RATE
from gepsc.graph.named_controls import VELOCITY
from gepsc.graph.size_limits import SizeLimits, fits
from gepsc.graph.value_ranges import clamped, rounded
from gepsc.listening.analysis.pitch import find_pitch
from gepsc.listening.analysis.stft import bin_frequencies, power, stft
from gepsc.listening.analysis.voice_model import VIBRATO
from gepsc.listening.analysis.wobble import STEP, wobble_of
from gepsc.listening.sample_utilities import Floats, Reals, is_sound
from gepsc.parts.adsr import Gated
from gepsc.parts.interface.numbers import modulators_of
from gepsc.parts.interface.part import Part
from gepsc.parts.modulator import Pitch, drawn

_LONGEST_HEARD = 6.0
_WINDOW = 4096
_DEEP_FALL = 50.0  # in decibels
_LEAST_SHARE = 3e-4  # of the energy: less noise, or less tone, is not worth a macro
_LEAST_VIBRATO = 0.03  # semitones, as RMS
_FORMANTS, _FEWEST_HARMONICS = 2, 6
_FORMANT_DECIBELS = (4, 6, 9, 12, 15)
_DAMPINGS, _LEAST_BRIGHTENING = (0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7), 0.005
_TREMOLO_FACTORS = (1, 1.4, 2, 2.8, 0.7, 4)
_MOTION_WINDOW, _MOTION_BINS = 2048, 200
_FASTEST_TREMOLO = 40
_USUAL_RELEASE = 0.1
_HEADROOM = 1.8  # by which a formant may raise a transposed note's peak


def with_playing_laws(genome: LayerGenome, engine: Engine, limits: SizeLimits) -> LayerGenome:
    """The genome as an instrument, with as many of the laws as `limits` leave room for."""
    if genome.is_patch:
        return _finished_patch(genome, engine)
    plain = replace(genome, macros=(), laws=None, width=0)
    groups = [
        tuple(x for x in plain.layers if x.tree.has_noise == noisy) for noisy in (False, True)
    ]
    frames = max(round(min(genome.seconds, _LONGEST_HEARD) * SAMPLE_RATE), 64)
    solos = (replace(plain, layers=layers, keeps_moving=False) for layers in groups)
    requests = [RenderRequest(each.develop()) for each in solos]
    tone, noise = engine.render(requests, frames)[:, 0]
    if not is_sound(sound := tone + noise):
        return genome
    scale = np.float32(1 / np.abs(sound).max())
    tone, noise, sound = tone * scale, noise * scale, sound * scale
    macros = Macros(*_decay(genome, sound), *_noisiness(tone, noise), _tremolo(genome, sound))
    laws = PlayingLaws(_pole(sound), macros, _formants(genome, tone))
    plain = replace(plain, width=genome.width, pitch=genome.pitch + 0.01)  # as tuning will do
    ladder = [laws, laws._replace(formants=laws.formants[:1]), laws._replace(formants=())]
    for each in dict.fromkeys([*ladder, PlayingLaws(laws.pole)]):
        if fits((richer := replace(plain, laws=each)).develop(), limits):
            return replace(_never_duller(richer, engine, frames, limits), pitch=genome.pitch)
    return genome


def _finished_patch(genome: LayerGenome, engine: Engine) -> LayerGenome:
    """The patch with macros. Its loudest layer comes first, at a level of 1, and names the note."""
    frames = max(round(min(genome.seconds, _LONGEST_HEARD) * SAMPLE_RATE), 64)
    solos = (replace(genome, layers=(layer,), laws=None, width=0) for layer in genome.layers)
    sounds = engine.render([RenderRequest(each.develop()) for each in solos], frames)[:, 0]
    if not is_sound(sound := sounds.sum(0)):
        return genome
    order = np.argsort(-np.square(sounds).sum(1), kind="stable").tolist()
    layers = [genome.layers[at].edited(partial(_released, genome)) for at in order]
    levelled = tuple(layer.scaled(1 / layers[0].tree.peak) for layer in layers)
    return replace(genome, layers=levelled, laws=PlayingLaws(_pole(sound / np.abs(sound).max())))


def _released(genome: LayerGenome, tree: Part) -> Part:
    """The tree with a usual release, if its recording ended before it showed one."""
    if not isinstance(tree, Gated):
        return tree
    if genome.sustained:
        return tree.with_value("rel", max(genome.release, _USUAL_RELEASE))
    if (excess := tree.gate_seconds - genome.seconds) > 0:
        return tree.with_value("hold", tree.value("hold") - excess).with_value(
            "rel", _USUAL_RELEASE
        )
    return tree


def _never_duller(
    genome: LayerGenome, engine: Engine, frames: int, limits: SizeLimits
) -> LayerGenome:
    """The genome with the least damping that makes harder brighter, whatever its zones do."""
    if not (genome.laws and genome.has_zones("velocity")):
        return genome
    hertz = bin_frequencies(_WINDOW)
    for damping in _DAMPINGS:
        damped = replace(genome, laws=genome.laws._replace(damping=damping))
        if not fits(voice := damped.develop(), limits):
            break
        requests = [RenderRequest(voice, 0, {VELOCITY: step / 4}) for step in range(5)]
        spectra = (
            power(stft(x[0], _WINDOW, _WINDOW // 4)) for x in engine.render(requests, frames)
        )
        centroids = [np.average(hertz, weights=np.sqrt(x.sum(0)) + 1e-20) for x in spectra]
        if (np.diff(np.log(centroids)) > _LEAST_BRIGHTENING).all():
            return damped
    return genome


def _pole(sound: Floats) -> float:
    """The pole of a corner just above the spectrum's centre, where a tilt keeps the level."""
    powers, hertz = power(stft(sound, _WINDOW, _WINDOW // 2)).sum(0), bin_frequencies(_WINDOW)
    centres = [np.average(hertz, weights=powers**exponent + 1e-20) for exponent in (1, 0.5)]
    corner = clamped(1.2 * math.sqrt(centres[0] * centres[1]), (40, 8000))
    return round(1 - rounded(-math.expm1(-math.tau * corner / SAMPLE_RATE), 2), 5)


def _decay(genome: LayerGenome, sound: Floats) -> tuple[float, float, float, float]:
    """The reach of the macro `decay`, as the first four fields of Macros."""
    if genome.sustained:
        return 0.5, 3.5, 8.0, 0.0
    step = max(len(sound) // 40, 1)
    pieces = sound[: len(sound) // step * step].reshape(-1, step)
    levels = 10 * np.log10(np.square(pieces).mean(1) + 1e-12)
    # The most that is still to come, so that a pause is not taken for the end.
    fallen = levels.max() - np.maximum.accumulate(levels[::-1])[::-1]
    end = min(int(np.searchsorted(fallen, _DEEP_FALL)), len(fallen) - 1)
    seconds = rounded((end + 1) * step / SAMPLE_RATE, 2)
    is_struck = fallen[len(fallen) // 2] > 6 and not genome.has_zones("key")
    # A longer decay must still be all but over when the note ends.
    longest = float(round(clamped(fallen[-1] - 30, (6, 21))))
    key_decay = round(0.3 * min(fallen[end], _DEEP_FALL)) * bool(is_struck)
    return seconds, longest, 4.0 if longest > 10 else 8.0, float(key_decay)


def _noisiness(tone: Floats, noise: Floats) -> tuple[Noisiness, float]:
    """What `noisiness` moves and how far: the quieter of the two, up to nearly the other."""
    share = float(noise @ noise / (noise @ noise + tone @ tone))
    least = min(share, 1 - share)
    if least < _LEAST_SHARE:
        return "hiss", 1.0
    exponent = clamped(round(2 * math.log(0.3 / least, 4)) / 2, (1, 4))
    return "noise" if share < 0.5 else "tone", float(exponent)


def _tremolo(genome: LayerGenome, sound: Floats) -> float:
    """The rate of the tremolo of `motion`, or 0 if that macro is to scale a vibrato."""
    times = np.arange(0, max(genome.seconds, 8 * STEP), STEP)
    vibratos = {m for x in genome.layers for m in modulators_of(x.tree) if m.shared_as == VIBRATO}
    steady = times[len(times) // 5 : len(times) * 9 // 10]
    if any(wobble_of(drawn(each, steady)).size > _LEAST_VIBRATO for each in vibratos):
        return 0.0
    if genome.sustained:
        return 5.0
    # At some rates, a tremolo would first even out the sound's own swells.
    rates = [float(round(clamped(4 / genome.seconds, (5, 30)) * x)) for x in _TREMOLO_FACTORS]
    rates = [rate for rate in rates if rate <= _FASTEST_TREMOLO]
    still, seconds = _motion(sound), np.arange(len(sound), dtype=np.float32) / SAMPLE_RATE

    def rises(rate: float) -> bool:
        dips = (np.cos(math.tau * rate * seconds) - 1) * (TREMOLO_DECIBELS / 20)
        half, whole = (_motion(sound * 10 ** (dips * depth)) for depth in (0.25, 0.5))
        return still < half < whole

    return next(filter(rises, rates), rates[0])


def _motion(sound: Floats) -> float:
    """How much the spectrum up to 4 kHz bends from frame to frame, over its size."""
    roots = np.sqrt(np.abs(stft(sound, _MOTION_WINDOW, _MOTION_WINDOW // 4)[:, :_MOTION_BINS]))
    return float(np.abs(np.diff(roots, 2, axis=0)[3:-3]).sum() / (roots.sum() + 1e-20))


def _formants(genome: LayerGenome, tone: Floats) -> tuple[Formant, ...]:
    """The peaks that stand out from the slope of a voice's harmonics."""
    parts = (part for layer in genome.layers for _, part in layer.tree.walk())
    has_voice = any(isinstance(part, Pitch) and part.inputs[0].rows for part in parts)
    if not has_voice or genome.has_zones("key") or not is_sound(tone):
        return ()
    pitch, hertz = find_pitch(tone)[0], bin_frequencies(_WINDOW)
    powers = power(stft(tone, _WINDOW, _WINDOW // 2)).sum(0)
    amplitudes = np.sqrt(np.bincount((hertz / pitch).round().astype(int), powers)[1:] + 1e-20)
    numbers = np.flatnonzero(amplitudes > amplitudes.max() * 10 ** (-_DEEP_FALL / 20))
    freqs, amplitudes = pitch * (numbers + 1.0), amplitudes[numbers]
    if len(numbers) < _FEWEST_HARMONICS:
        return ()
    weights, slope = amplitudes**0.15, np.column_stack([np.ones(len(freqs)), np.log(freqs)])
    transposed = np.outer(2 ** np.linspace(-2, 2, 49), freqs)

    def error(formants: tuple[Formant, ...]) -> float:
        left = np.log(amplitudes / _response(formants, freqs)) * weights
        return float(np.linalg.lstsq(slope * weights[:, None], left)[1].sum())

    def is_safe(formants: tuple[Formant, ...]) -> bool:
        moved = _response(formants, transposed) @ (amplitudes / _response(formants, freqs))
        return bool(moved.max() < _HEADROOM * amplitudes.sum())

    found: tuple[Formant, ...] = ()
    centres = sorted({rounded(centre, 2) for centre in np.geomspace(300, 6000, 80).tolist()})
    for _ in range(_FORMANTS):
        options = ((*found, Formant(c, float(d))) for c in centres for d in _FORMANT_DECIBELS)
        best = next(filter(is_safe, sorted(options, key=error)), found)
        if error(best) > 0.9 * error(found):
            break
        found = best
        centres = [centre for centre in centres if abs(math.log2(centre / best[-1].hertz)) > 0.5]
    return found


def _response(formants: tuple[Formant, ...], freqs: Reals) -> Reals:
    gains = np.ones_like(freqs)
    for hertz, decibels in formants:
        detuning = np.square(freqs / hertz - hertz / freqs) / WIDEST_FORMANT**2
        gains *= np.sqrt((detuning + 1) / (detuning + 10 ** (-decibels / 10)))
    return gains
