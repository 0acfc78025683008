"""The analyses of one recording that a match draws on, each made when it is first wanted."""

from functools import cached_property
from itertools import pairwise

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.chords import find_chord
from gepsc.listening.analysis.detuning import find_oscillators
from gepsc.listening.analysis.modulation_rates import find_rates
from gepsc.listening.analysis.noise_texture import grain_density, ringing
from gepsc.listening.analysis.onsets import find_attacks
from gepsc.listening.analysis.pitch import PitchTrack, pitched_share, track_pitch
from gepsc.listening.analysis.sidebands import Peak, Sidebands, find_peaks, find_sidebands
from gepsc.listening.analysis.smoothing import gaussian_smoothed
from gepsc.listening.analysis.voice_model import Tolerances, VoiceModel, model_voice
from gepsc.listening.scorers.mel_distance import MelScorer, levels_above

_MOST_ATTACKS, _MOST_OSCILLATORS = 32, 5
_MOST_PEAKS, _BAND = 60, 0.035  # the latter is a mel band, as a share of its frequency plus 700 Hz
_LEAST_PITCHED = 0.4
_STILL_SHARE = 0.95  # of a spectrogram, that one spectrum under one envelope explains


class TargetAnalysis:
    """The analyses of a scorer's target. `hertz` is its pitch, if it is a zone of an instrument."""

    def __init__(self, scorer: MelScorer, tolerances: Tolerances, hertz: float | None) -> None:
        self._scorer, self._tolerances, self.hertz = scorer, tolerances, hertz
        self._sound, self.seconds = scorer.target, len(scorer.target) / SAMPLE_RATE

    @cached_property
    def pitch_track(self) -> PitchTrack:
        return track_pitch(self._sound)

    @cached_property
    def voice(self) -> VoiceModel | None:
        return model_voice(self._sound, self.pitch_track, self._tolerances, self.hertz)

    @cached_property
    def oscillators(self) -> list[tuple[float, float]]:
        """The frequency and level of each detuned copy of the voice, strongest first."""
        if self.voice is None:
            return []
        return find_oscillators(self._sound, self.voice.steady_hertz, _MOST_OSCILLATORS)

    @cached_property
    def peaks(self) -> list[Peak]:
        return find_peaks(self._sound, _MOST_PEAKS)

    @cached_property
    def chord(self) -> list[float]:
        return find_chord(self.peaks)

    @cached_property
    def grain(self) -> float:
        """The clicks in a second of a noise that is made of them, or else 0."""
        density = grain_density(self._sound)
        # A low note is made of clicks too.
        return density and density * (pitched_share(self._sound, self.pitch_track) < _LEAST_PITCHED)

    @cached_property
    def ringing(self) -> float:
        """From 0 to 1, how much of its treble is steady partials that belong to no pitch."""
        is_pitched = pitched_share(self._sound, self.pitch_track) > _LEAST_PITCHED
        return 0.0 if is_pitched else ringing(self._sound)

    @cached_property
    def sidebands(self) -> list[Sidebands]:
        return find_sidebands(self.peaks, 4)

    @cached_property
    def rates(self) -> list[float]:
        """The likely rates of LFOs in Hz, strongest first."""
        # A window of the quickest resolution would hear the periods of a low note.
        fine = self._scorer.resolutions[1]
        levels = levels_above(fine.floor, fine.magnitudes(self._sound, fine.hop // 2))
        return find_rates(levels, fine.hop // 2, 3)

    @property
    def beat_cents(self) -> float:
        """How far apart two oscillators would be that beat as the voice does, or else 0."""
        return self.voice.beat_cents if self.voice else 0.0

    def nearest_peak(self, hertz: float) -> float:
        """The strongest partial near a frequency, or else that frequency."""
        near = (x for x, _ in self.peaks if abs(x - hertz) < _BAND * (hertz + 700))
        return next(near, hertz)

    @property
    def steady_hertz(self) -> float:
        """The pitch of the voice's strongest oscillator, which is finer than its tracked pitch."""
        assert self.voice
        return self.oscillators[0][0] if self.oscillators else self.voice.steady_hertz

    @cached_property
    def attacks(self) -> list[int]:
        """The samples at which the target is struck, or none if that is only once."""
        attacks = find_attacks(self._sound, _MOST_ATTACKS)
        return attacks if len(attacks) > 1 else []

    @cached_property
    def attack_spans(self) -> list[tuple[int, int]]:
        """The samples from each of `attacks` to the next, or to the end."""
        return list(pairwise([*self.attacks, len(self._sound)]))

    @cached_property
    def is_phrase(self) -> bool:
        """Whether the target's spectrum rises more than once, and changes in shape as it does."""
        roots = np.sqrt(self._scorer.resolutions[0].wanted)
        strengths = np.square(np.linalg.svd(roots, compute_uv=False))
        smooth = gaussian_smoothed(roots.T, 3).T
        rises = np.maximum(np.diff(smooth, prepend=0), 0).sum() / smooth.max(1).sum()
        return bool(rises > 1.5 and strengths[0] < _STILL_SHARE * strengths.sum())
