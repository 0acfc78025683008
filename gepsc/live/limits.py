"""The limits on what a performer may ask for. Beyond them, everything else would suffer."""

from gepsc.errors import LiveError
from gepsc.graph.output_stage import STRETCH_LIMITS
from gepsc.system.argument_checks import number, whole
from gepsc.system.rate_limiter import RateLimit, RateLimiter

MAX_PLAYERS = 64
MAX_CUES = 4096
LAST_BAR = 10**6
BAR_STEPS = 10**4
"""The steps of a bar on which changes that act at once fall, so that a set can say just when."""
MAX_SYNTHS_IN_PATTERN = 64
MAX_NOTES_A_SECOND = 400
"""The most notes in a second from each player, and from all sources that are not players."""
MAX_NOTES_AT_ONCE = 320
NOTE_LIMIT = RateLimit(MAX_NOTES_AT_ONCE, MAX_NOTES_AT_ONCE / MAX_NOTES_A_SECOND)
MAX_EVENTS_A_SECOND = 2400
"""The most events in a second from all players together."""
LATENCIES = (0.03, 0.8)
"""The least and the most seconds of `--latency`. The server drops waiting bundles beyond 2,048."""
LINK_OFFSETS = (-1.0, 1.0)
"""The least and the most seconds by which the clock may be set ahead of Link's."""
MAX_VOICES = 256
MAX_CPU = 60.0
"""The percentage of a core that sounding notes may take, by the cost table."""
MAX_NAME = 200
MAX_SPEAKERS = 32
MAX_DELAY = 4.0
"""The longest time between echoes, in seconds."""
MAX_SENDS = 6
"""The most reverbs that are fed at once, and the most delays."""
MAX_DUCKED = 24
TEMPOS = (20.0, 400.0)
METERS = (1, 32)
STEPS = (1 / 64, 256.0)

_ANY = (-1e6, 1e6)
_RANGES = {
    "amp": (0.0, 2.0),
    "pan": (-1.0, 1.0),
    "freq": (1.0, 20000.0),
    "stretch": STRETCH_LIMITS,
    "step": STEPS,
    "legato": (0.01, 64.0),
    "swing": (0.0, 0.9),
    "elevation": (-90.0, 90.0),
    "zoom": (-1.0, 1.0),
    "focus": (-1.0, 1.0),
    "volume": (0.0, 2.0),
    "<tempo>": TEMPOS,
    "<meter>": METERS,
    # The effects, in the units of the server. Their names are in controls/effect_controls.py.
    "_lpf": (20.0, 20000.0),
    "_hpf": (20.0, 20000.0),
    "_lpq": (0.0, 40.0),
    "_hpq": (0.0, 40.0),
    "_lpenv": (-10.0, 10.0),
    "_lpattack": (0.001, 60.0),
    "_lpdecay": (0.001, 60.0),
    "_lpsustain": (0.0, 1.0),
    "_slide": (0.0, 60.0),
    "_shape": (0.0, 0.99),
    "_crush": (1.0, 16.0),
    "_coarse": (1.0, 256.0),
    "_vowel": (0.0, 4.0),
    "_attack": (0.0, 60.0),
    "_release": (0.002, 60.0),
    "_room": (0.0, 1.0),
    "_roomsize": (0.3, 10.0),
    "_delay": (0.0, 1.0),
    "_delaytime": (0.005, MAX_DELAY),
    "_delayfeedback": (0.0, 0.95),
    "_duckdepth": (0.0, 1.0),
    "_duckattack": (0.01, 4.0),
}


def check_speakers(speakers: object) -> int:
    return whole(speakers, "--speakers", 2, MAX_SPEAKERS)


def clamp_control(control: str, value: object) -> float:
    """A control's value, brought into the range in which it can do no harm."""
    low, high = _RANGES.get(control, _ANY)
    return min(max(number(value, control), low), high)


def admit_event(limiter: RateLimiter, a_second: int = MAX_NOTES_A_SECOND) -> None:
    """Refuse events that come faster than anyone plays."""
    a_second = min(a_second, MAX_NOTES_A_SECOND)
    at_once = min(a_second, MAX_NOTES_AT_ONCE)
    if limiter.take(limit=RateLimit(at_once, at_once / a_second)):
        raise LiveError(f"over {a_second} events in a second is too many")
