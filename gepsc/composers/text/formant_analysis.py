"""The formants of the letters, measured in a recording of speech."""

from itertools import pairwise
from pathlib import Path
from string import ascii_lowercase

import numpy as np
from numpy.typing import NDArray

from gepsc.composers.text.letter_formants import MOMENTS, FormantAlphabet, Formants
from gepsc.errors import TargetError
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.stft import bin_frequencies, power, stft
from gepsc.listening.decoding.target import read_target
from gepsc.listening.sample_utilities import Floats

BAND_EDGES = (120, 900, 2000, 3200, 5000, 11000)
LONGEST_RECORDING = 60.0
_SIZE, _HOP = 1024, 256
_QUIET = 10 ** (-35 / 10)
_PAUSE_FRAMES = round(0.15 * SAMPLE_RATE / _HOP)


def recorded_alphabet(path: Path) -> FormantAlphabet:
    """26 utterances between pauses are taken as A to Z. Any other speech is cut into 26."""
    spectra = power(stft(read_target(path, length=LONGEST_RECORDING).sound, _SIZE, _HOP))
    energy = spectra.sum(1)
    sounding = np.flatnonzero(energy > _QUIET * energy.max())
    pieces = np.split(sounding, 1 + np.flatnonzero(np.diff(sounding) > _PAUSE_FRAMES))
    if len(pieces) != len(ascii_lowercase):
        pieces = np.array_split(sounding, len(ascii_lowercase))
    if len(sounding) < len(ascii_lowercase) * len(MOMENTS):
        raise TargetError(f"{path} is too short to give 26 letters; record a sentence or more")
    return {
        letter: [_measured(spectra[moment].mean(0)) for moment in _thirds(piece)]
        for letter, piece in zip(ascii_lowercase, pieces, strict=True)
    }


def _thirds(frames: NDArray[np.intp]) -> list[NDArray[np.intp]]:
    return [third if len(third) else frames for third in np.array_split(frames, len(MOMENTS))]


def _measured(spectrum: Floats) -> Formants:
    hertz = bin_frequencies(_SIZE)
    freqs, levels = [], []
    for low, high in pairwise(BAND_EDGES):
        instruments = (hertz >= low) & (hertz < high)
        energy = spectrum[instruments].astype(float) + 1e-20
        # Squaring draws the mean toward the band's peak.
        freqs.append(np.average(hertz[instruments], weights=energy**2))
        levels.append(np.sqrt(energy.sum()))
    return Formants.normalised(freqs, levels)
