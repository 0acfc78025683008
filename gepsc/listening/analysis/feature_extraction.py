"""The extraction of a sound's Features."""

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.features import Features
from gepsc.listening.analysis.frame_features import frame_features
from gepsc.listening.analysis.pitch import find_pitch
from gepsc.listening.analysis.stft import power, stft
from gepsc.listening.sample_utilities import Floats

_STEP = 256
_HOP = 1024
_BAND = 32  # bins, for noisiness
_NOISE_FLATNESS = 0.57  # of Gaussian noise in one short-time spectrum: exp(-Euler's constant)


def _noisiness(sound: Floats) -> float:
    """Flatness within each band, so that filtered noise is as noisy as white."""
    energy = power(stft(sound, 4096, 2048))[:, 1:] + 1e-12
    bands = energy.reshape(len(energy), -1, _BAND)
    means = bands.mean(2)
    flatness = np.exp(np.log(bands).mean(2)) / means
    weights = np.sqrt(means)
    return min(1.0, float((flatness * weights).sum() / weights.sum()) / _NOISE_FLATNESS)


def extract_features(sound: Floats) -> Features:
    """The features of a finite mono sound. Only `loudness` depends on its level."""
    peak = float(np.abs(sound).max()) + 1e-12
    sound = np.pad(sound / np.float32(peak), (0, -len(sound) % _STEP))
    energy = np.square(sound).reshape(-1, _STEP).mean(1)
    smooth = np.sqrt(np.convolve(energy, np.ones(3) / 3, "same"))
    length = (np.flatnonzero(smooth >= smooth.max() / 100)[-1] + 1) * _STEP / SAMPLE_RATE
    attack = np.flatnonzero(smooth >= smooth.max() * 0.7)[0] * _STEP / SAMPLE_RATE
    steps = round(0.1 * SAMPLE_RATE / _STEP)
    loudest = np.convolve(energy, np.ones(steps) / steps).max()

    found = frame_features(sound, _HOP)
    weights = (found.amplitude + 1e-12) / (found.amplitude + 1e-12).sum()
    brightness = max(float(weights @ found.centroid), 20.0)
    cepstrum = weights @ found.mfcc[:, 1:13]
    movement = np.sqrt(weights @ (found.mfcc[:, 1:4] - cepstrum[:3]) ** 2)
    noisiness = _noisiness(sound)
    pitch, is_pitched = find_pitch(sound)
    timbre = [
        *(cepstrum / 50),
        *(movement / 40),
        np.log2(brightness) / 1.5,
        np.log2(pitch) / 2,
        noisiness * 2,
        np.log2(length) / 1.5,
        np.log2(attack + 0.01) / 3,
    ]
    return Features(
        brightness=round(brightness, 1),
        noisiness=round(noisiness, 3),
        length=round(float(length), 3),
        attack=round(float(attack), 3),
        pitch=round(pitch, 2) if is_pitched else None,
        loudness=round(float(10 * np.log10(loudest * peak**2 + 1e-12)), 1),
        timbre=tuple(round(float(value), 3) for value in timbre),
    )
