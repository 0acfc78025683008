"""Scorers, which rate a sound's likeness to a target, and their registry."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Protocol

from gepsc.listening.sample_utilities import Floats


class Scorer(Protocol):
    """A rater of likeness, made from a target's sound, for other sounds of the same length."""

    perfect: float

    def score(self, sound: Floats) -> float:
        """From 0, which is also the score of silence and of invalid sound, to `perfect`."""
        ...


SCORERS = {
    "texture": "gepsc.listening.scorers.texture_distance:TextureScorer",
    "motion": "gepsc.listening.scorers.motion_distance:MotionScorer",
    "spectrogram": "gepsc.listening.scorers.mel_distance:MelScorer",
    "paper": "gepsc.listening.scorers.feature_statistics:PaperScorer",
    "spectrum": "gepsc.listening.scorers.fft_distance:FftScorer",
}


def make_scorer(name: str, target: Floats) -> Scorer:
    scorer: Callable[[Floats], Scorer] = resolve_name(SCORERS[name])
    return scorer(target)
