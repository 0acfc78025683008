"""The features that are stored with a synth, so that it can be found without being played."""

from pydantic import Field

from gepsc.record_validation import Record

TIMBRE_SIZE = 20


class Features(Record):
    """A summary of one sound."""

    brightness: float
    """The spectral centroid in Hz, weighted by amplitude over time."""
    noisiness: float
    """0 for pure tones, 1 for noise."""
    length: float
    """Seconds until the sound has fallen 40 dB for good."""
    attack: float
    """Seconds until it first comes within 3 dB of its peak."""
    pitch: float | None
    """In Hz, or None for a sound with no clear pitch."""
    loudness: float
    """The RMS level of the loudest 100 ms in dBFS: equalise this to match loudness."""
    timbre: tuple[float, ...] = Field(min_length=TIMBRE_SIZE, max_length=TIMBRE_SIZE)
    """A point in a space where Euclidean distance is unlikeness. About 0.3 is just audible."""
