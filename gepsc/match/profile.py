"""Profiles: how the one search differs for a note, a small patch and an instrument."""

from collections.abc import Mapping
from typing import NamedTuple

from gepsc.genomes.layers.playing_laws import SPARE_TOUCH, Touch
from gepsc.listening.analysis.corner_fitting import Tolerance
from gepsc.listening.analysis.voice_model import Tolerances
from gepsc.listening.decoding.target import Target
from gepsc.settings import Settings


class Quota(NamedTuple):
    """The work for one offspring."""

    steps: int
    """Gradient steps on all of its layers."""
    effort: int
    """The effort for its moves."""


class Profile(NamedTuple):
    """The prices, the quotas and the moves of one kind of match."""

    openings: tuple[str, ...]
    """For each line of descent, the moves that begin it. `a|b` is a or else b, and a layer
    that has `?` must pay at once. The others may wait for fitting to make room."""
    odds: Mapping[str, float]
    """Odds in place of the moves' own."""
    tolerances: Tolerances
    price_per_number: float = 5e-5
    """The share of the distance that each of a synth's numbers must take away."""
    price_per_line: float = 2e-3
    """The same for each line of its source."""
    near_enough: float = 5e-3
    """A distance below which little is left to gain."""
    first_lines: int = 4
    """In a short search so many lines begin at once, and the others a generation later."""
    detail: float = 1.0
    """The share of the usual number of modes, partials and corners that proposals make."""
    quick_generations: int = 7
    """So many are quick, so that a short search has several. Later gains take more fitting."""
    generations_per_halving: int = 2
    """After so many, the worse half of the lines of descent ends."""
    quota: Quota = Quota(30, 200)
    opening_steps: int = 0
    """Gradient steps for each layer of an opening, before all are fitted together."""
    hopeless: float | None = None
    """A distance. If no untuned classic patch comes within it, no source is evolved."""
    finds_room: bool = False
    """Whether a tail of reverberation or of echoes becomes an effect."""
    touch: Touch = Touch()
    is_patch: bool = False
    """Whether its genomes are patches, which have one tree for every key."""


_STRUCK = "struck_again|struck"
PATCH_OPENING = "evolved_tree|moving_partial"
_DETAILED = Tolerances(
    Tolerance(0.018, 0.02, 64), Tolerance(0.3, 0.5, 48), (Tolerance(0.35, 0.5, 28),) * 3
)
_NOTE = Profile(
    openings=(
        "partials pulse_train|chord|formants? noise_bands",
        "harmonics|chirps|struck pulse_train|formants partials noise_bands",
        f"{_STRUCK} resonant_noise moving_partial? struck?",
        f"chirps|moving_partial {_STRUCK} resonant_noise struck",
        f"harmonic_voice|{_STRUCK} other_modulator? {_STRUCK}? partials? noise_bands",
    ),
    odds={"harmonic_voice": 0, "other_modulator": 0.1, "struck_again": 0.8, "steady_partials": 0.5},
    near_enough=0.015,
    first_lines=2,
    finds_room=True,
    tolerances=_DETAILED,
)
# A level table stands still after its last corner, has no zones, and is too large for a patch.
_UNTABLED = dict.fromkeys(("partials", "noise_bands", "formants", "pulse_train", "chord"), 0.0)
_SMALL = Profile(
    openings=(
        PATCH_OPENING,
        PATCH_OPENING,
        f"{_STRUCK} steady_partials? resonant_noise?",
        f"harmonic_voice|moving_partial {_STRUCK}? resonant_noise?",
    ),
    odds=_UNTABLED
    | {"chirps": 0, "evolved_tree": 8, "other_amplifier": 1.5, "tuning": 3, "simplification": 4},
    tolerances=Tolerances(Tolerance(0.12, 0.1, 4), Tolerance(0.7, 1.0, 5), ()),
    price_per_number=8e-3,
    price_per_line=0.025,
    near_enough=0.02,
    detail=0.3,
    quick_generations=0,
    generations_per_halving=1,
    quota=Quota(40, 480),
    opening_steps=14,
    touch=SPARE_TOUCH,
    is_patch=True,
)
_PATCH_LINE = _SMALL._replace(
    openings=(PATCH_OPENING,), price_per_number=3e-3, price_per_line=0.01, hopeless=0.145
)
_UNZONED = (
    _UNTABLED
    | dict.fromkeys(("harmonic_voice", "steady_partials", "struck_again", "chirps"), 0.0)
    | {"tuning": 0.2}
)
_VOICED = "lowest_harmonics upper_harmonics resonant_noise upper_harmonics?"
_VELOCITIES = Profile(
    # Modes would take the place of a tom's falling partials, and never give it back.
    openings=("moving_partial moving_partial struck struck resonant_noise", _VOICED),
    odds=_UNZONED,
    tolerances=Tolerances(
        Tolerance(0.025, 0.02, 44), Tolerance(0.4, 0.5, 24), (Tolerance(0.5, 0.5, 14),)
    ),
    price_per_number=0,
    price_per_line=0,
    generations_per_halving=1,
    opening_steps=14,
)
_KEYS = _VELOCITIES._replace(
    openings=("struck_harmonics struck_upper_harmonics second_decay resonant_noise", _VOICED),
    odds=_UNZONED | {"moving_partial": 0, "upper_harmonics": 1},
)


_HELD = Profile(("harmonic_voice resonant_noise",), _UNTABLED, _DETAILED)


def profile_for(target: Target, settings: Settings, is_patch: bool = False) -> Profile:
    """The profile of a search or, if `is_patch`, of its line of descent that is a patch."""
    if settings.small:
        return _SMALL
    if is_patch:
        return _PATCH_LINE
    profile = _NOTE
    if target.recordings:
        profile = _KEYS if target.has_keys else _VELOCITIES
    if not settings.sustain:
        return profile
    # Only a voice's modulators can go on moving, and they need all of the recording's wobble.
    if target.recordings:
        tolerances = _DETAILED._replace(colours=_DETAILED.colours[:1])
        odds = {**profile.odds, "struck": 0}
        return profile._replace(openings=(_VOICED,), odds=odds, tolerances=tolerances)
    return _HELD
