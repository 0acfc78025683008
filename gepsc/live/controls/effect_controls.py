"""The effects' controls, under Strudel's and SuperDirt's names.

Each sets a *setting*: a number in the server's units, whose name begins with an underscore so that
it cannot clash with a synth's own control. Actions and logs hold only settings.
"""

from collections.abc import Callable
from typing import NamedTuple

from gepsc.errors import LiveError
from gepsc.live.limits import MAX_NAME, clamp_control
from gepsc.synth import Synth
from gepsc.system.argument_checks import number
from gepsc.system.error_text import short_repr

DUCK = "duck"
VOWELS = ("a", "e", "i", "o", "u")
_USUAL_DELAY = 3 / 16  # bars


def _decibels(resonance: float) -> float:
    """Up to 1 it is SuperDirt's, where 1 is a Q of 1,000. Strudel sends decibels by that name."""
    return 60 * resonance if resonance <= 1 else resonance


def _reverb_seconds(size: float) -> float:
    """Up to 1 it is SuperDirt's share of the largest room. Strudel sends seconds by that name."""
    return 0.3 * float((10 / 0.3) ** max(size, 0)) if size <= 1 else size


class Effect(NamedTuple):
    """One control of an effect."""

    setting: str
    span: tuple[float, float]
    """What a knob moves it through."""
    meaning: str
    convert: Callable[[float], float] = float
    neutral: float | None = None
    """The value that turns it on without changing the sound, if there is one."""


_LOW_PASS = Effect("_lpf", (60, 20000), "the low-pass filter's cutoff, in Hz", neutral=20000)
_HIGH_PASS = Effect("_hpf", (20, 12000), "the high-pass filter's cutoff, in Hz", neutral=20)
EFFECTS = {
    "lpf": _LOW_PASS,
    "lpq": Effect("_lpq", (0, 24), "its resonance, 0 to 40 dB"),
    "lpenv": Effect("_lpenv", (0, 6), "the octaves by which each note opens it", neutral=0),
    "lpattack": Effect("_lpattack", (0.001, 1), "the seconds in which it opens"),
    "lpdecay": Effect("_lpdecay", (0.01, 1), "the seconds in which it closes again"),
    "lpsustain": Effect("_lpsustain", (0, 1), "the share of lpenv that then remains, 0 to 1"),
    "hpf": _HIGH_PASS,
    "hpq": Effect("_hpq", (0, 24), "its resonance, 0 to 40 dB"),
    "shape": Effect("_shape", (0, 0.95), "distortion, 0 to 1", neutral=0),
    "crush": Effect("_crush", (16, 2), "the bits that are left, 1 to 16", neutral=16),
    "coarse": Effect("_coarse", (1, 32), "divides the sample rate", neutral=1),
    "vowel": Effect("_vowel", (0, 4), "a, e, i, o or u"),
    "attack": Effect("_attack", (0.001, 2), "the seconds in which a note fades in"),
    "release": Effect("_release", (0.01, 4), "the seconds in which it fades after its steps"),
    "glide": Effect("_slide", (0, 0.5), "the seconds in which it slides from the last pitch"),
    "cut": Effect("_cut", (0, 4), "a group, in which each note ends the last", round),
    "room": Effect("_room", (0, 1), "the level of the reverb, 0 to 1", neutral=0),
    "size": Effect("_roomsize", (0, 1), "its length, 0 to 1", _reverb_seconds),
    "delay": Effect("_delay", (0, 1), "the level of the first echo, 0 to 1", neutral=0),
    "delaytime": Effect("_delaytime", (1 / 64, 1 / 2), "the bars between echoes, 3/16 by default"),
    "delayfeedback": Effect("_delayfeedback", (0, 0.95), "each echo's share of the last"),
    DUCK: Effect("", (0, 0), "the players that each note turns down"),
    "duckdepth": Effect("_duckdepth", (0, 1), "how far, 0 to 1"),
    "duckattack": Effect("_duckattack", (0.02, 1), "the seconds in which they come back"),
    "cutoff": _LOW_PASS,
    "resonance": Effect("_lpq", (0, 0.4), "lpq, from 0 to 1 as in SuperDirt", _decibels),
    "hcutoff": _HIGH_PASS,
    "hresonance": Effect("_hpq", (0, 0.4), "hpq, from 0 to 1 as in SuperDirt", _decibels),
    "roomsize": Effect("_roomsize", (0.3, 10), "size, in seconds as in Strudel"),
}


def effects_of(synth: Synth) -> list[str]:
    """The effects whose names the synth's own controls leave free."""
    return [name for name in EFFECTS if not synth.graph.control(name)]


def effect_setting(name: str, value: object, bar_seconds: float = 2.0) -> tuple[str, float]:
    if name == DUCK:
        check_ducked(None)
    if name == "vowel" and isinstance(value, str):
        if value not in VOWELS:
            raise LiveError(f"a vowel is a, e, i, o or u, not {short_repr(value)}")
        value = VOWELS.index(value)
    effect = EFFECTS[name]
    amount = effect.convert(clamp_control("", number(value, name)))
    return effect.setting, amount * bar_seconds if name == "delaytime" else amount


def with_delay_time(settings: dict[str, float], bar_seconds: float) -> dict[str, float]:
    """The same, with the usual time for a delay that has none. Only here is the tempo known."""
    if "_delay" in settings:
        settings.setdefault("_delaytime", clamp_control("_delaytime", _USUAL_DELAY * bar_seconds))
    return settings


def check_ducked(name: object) -> None:
    if not isinstance(name, str) or len(name) > MAX_NAME:
        raise LiveError('duck takes the names of players, as in duck=("bass", "pad")')
