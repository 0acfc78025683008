"""The onsets of hits and of notes, and an estimate of the tempo, as librosa finds them."""

import math
import sys
from functools import cache
from pathlib import Path

import numpy as np
from scipy.ndimage import maximum_filter

from gepsc.errors import temporary_folder_error
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.stft import power, stft, triangles
from gepsc.listening.sample_utilities import Floats, Reals

_HOP, _WINDOW = 128, 512
_LEAST_GAP = 0.05


def hits_and_tempo(sound: Floats) -> tuple[Reals, Reals, float]:
    """The time and the weight of each hit, and a first estimate of the tempo."""
    _load_librosa()
    return _analyse(np.asarray(sound, np.float32))


@cache
def _load_librosa() -> None:
    """Have librosa's machine code loaded from gepsc's cache, since its own can be corrupted."""
    import librosa

    from gepsc.system.numba_cache import cache_folder, load_or_compile

    # Once a program has used librosa itself, only a part of that code would reach the cache.
    if "librosa.util.utils" not in sys.modules:
        folder = cache_folder("librosa", Path(librosa.__file__).parent.rglob("*.py"))
        load_or_compile(folder, _compile_librosa, "the onset detector")


def _compile_librosa(may_cache: bool) -> None:
    """Analyse a few clicks, which makes numba compile all that a loop will need."""
    if not may_cache:
        raise temporary_folder_error("librosa needs room for its compiled code")
    clicks = np.zeros(SAMPLE_RATE, np.float32)
    clicks[:: SAMPLE_RATE // 4] = 1
    _analyse(clicks)
    _note_onsets(clicks)


def _analyse(sound: Floats) -> tuple[Reals, Reals, float]:
    import librosa

    lead = 16 * _HOP  # so that a hit at time 0 is a rise too
    padded = np.pad(sound, (lead, 0))
    mel = librosa.feature.melspectrogram(
        y=padded, sr=SAMPLE_RATE, n_fft=_WINDOW, hop_length=_HOP, n_mels=40
    )
    # Roots, not decibels, in which any faint click after a silence would be a great hit.
    flux = librosa.onset.onset_strength(S=mel**0.2, lag=3, max_size=3, center=False)
    gap = round(_LEAST_GAP * SAMPLE_RATE / _HOP)
    places = librosa.onset.onset_detect(
        onset_envelope=flux,
        pre_max=gap,
        post_max=gap,
        pre_avg=gap,
        post_avg=gap,
        wait=gap,
        delta=0.06,
    )
    places = places[
        (places * _HOP < len(padded) - 2 * _WINDOW) & (flux[places] > 2.5 * np.median(flux))
    ]
    samples = [_attack(padded, int(place) * _HOP) - lead for place in places]
    seconds = len(sound) / SAMPLE_RATE
    repeated = np.tile(flux[16:], math.ceil(10 / seconds))
    (tempo,) = librosa.feature.tempo(
        onset_envelope=repeated[: len(repeated) // 4 * 4].reshape(-1, 4).max(1),
        sr=SAMPLE_RATE,
        hop_length=4 * _HOP,
    )
    return np.maximum(samples, 0) / SAMPLE_RATE, np.sqrt(flux[places]), float(tempo)


def _attack(sound: Floats, near: int) -> int:
    """The sample just before the steepest rise in the energy of the highs."""
    span, first = 96, max(near - _WINDOW, 0)
    energy = np.cumsum(np.square(np.diff(sound[first : near + _WINDOW].astype(float))))
    sums = np.sqrt(energy[span:] - energy[:-span])
    sums += 0.1 * sums.max() + 1e-12
    return first + span + int((sums[span:] / sums[:-span]).argmax()) - span // 4


def note_onsets(sound: Floats) -> tuple[Reals, Reals]:
    """The times at which a note may begin, which are more than those at which one does."""
    _load_librosa()
    return _note_onsets(np.asarray(sound, np.float32))


def _note_onsets(sound: Floats) -> tuple[Reals, Reals]:
    import librosa

    lead, hop, window = 4096, 256, 2048
    bands = triangles(np.geomspace(150 + 25, 150 + 5000, 122) - 150, window)
    roots = (bands @ power(stft(np.pad(sound, (lead, 0)), window, hop)).T) ** 0.25
    # Against the most of some frames, since a low note and a chord both beat.
    earlier = maximum_filter(roots, (3, 3), origin=(0, 1))
    flux = librosa.onset.onset_strength(S=roots, ref=earlier, lag=3, center=False)
    places = librosa.onset.onset_detect(
        onset_envelope=flux, pre_max=6, post_max=6, pre_avg=12, post_avg=12, wait=6, delta=0.025
    )
    places = places[places * hop - lead < len(sound) - window]
    return np.maximum(places * hop - lead, 0) / SAMPLE_RATE, flux[places]
