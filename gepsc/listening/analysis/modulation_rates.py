"""The rates of LFOs: the periods with which a sound's bands rise and fall together."""

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.partials import interpolate_peak
from gepsc.listening.analysis.stft import fast_size
from gepsc.listening.sample_utilities import Floats

_FASTEST = 30.0
_FEWEST_CYCLES = 1.5
_LEAST_SWING = 0.03  # in nepers, as RMS
_LEAST_SHARE = 0.3  # of the highest peak


def find_rates(levels: Floats, hop: int, most: int) -> list[float]:
    """Rates in Hz, strongest first, from a spectrogram in nepers shaped (bands, frames).

    Detuned oscillators beat at another rate in each band, so their peaks do not add up.
    """
    frames = levels.shape[1]
    if frames < 16:
        return []
    trend = np.linalg.qr(np.vander(np.linspace(-1, 1, frames), 4))[0]
    swings = levels - levels @ trend @ trend.T
    size = fast_size(8 * frames)
    powers = np.square(np.abs(np.fft.rfft(swings * np.hanning(frames), size)) * (4 / frames))
    spectrum = np.sqrt(powers).sum(0) / max(np.count_nonzero(levels.any(1)), 1) + 1e-20
    per_hertz = size * hop / SAMPLE_RATE
    places = np.arange(len(spectrum))
    is_peak = (spectrum > np.roll(spectrum, 1)) & (spectrum >= np.roll(spectrum, -1))
    is_peak &= (places > _FEWEST_CYCLES * size / frames) & (places < _FASTEST * per_hertz)
    heights = spectrum * is_peak
    least = max(_LEAST_SWING, _LEAST_SHARE * heights.max())
    best = np.argsort(-heights)[:most].tolist()
    return [interpolate_peak(spectrum, at) / per_hertz for at in best if heights[at] > least]
