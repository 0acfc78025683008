"""What groups, a solo and the master's sends do to the notes of a player."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from gepsc.live.controls.effect_controls import DUCK, EFFECTS

MASTER_EFFECT_PLAYER, SOLO_PLAYER = "<master>", "<solo>"
GROUP_CONTROLS = frozenset({"amp", *EFFECTS} - {DUCK})
"""The controls that a group has of its own. Any other is passed on to its members."""
ON_THE_BUS = ("_vowel", "_shape", "_hpf", "_hpq", "_crush", "_coarse", "_lpf", "_lpq")
"""The master's settings that act on the whole mix. Its sends are fed by each note."""
_SENDS = ("_room", "_roomsize", "_delay", "_delaytime", "_delayfeedback")
MASTER_CONTROLS = tuple(n for n, e in EFFECTS.items() if e.setting in (*ON_THE_BUS, *_SENDS))
# Where a note has one of these too, the stronger effect wins. Of any other, the group's does.
_STRONGER: dict[str, Callable[[float, float], float]] = {
    **dict.fromkeys(("_lpf", "_crush"), min),
    **dict.fromkeys(("_hpf", "_shape", "_coarse", "_room", "_delay"), max),
    "amp": lambda own, factor: own * factor,
}


class Mix(NamedTuple):
    """The settings of each group that a player is in. Their `amp` is a factor."""

    layers: tuple[Mapping[str, float], ...] = ()

    def applied_to(self, controls: dict[str, float]) -> dict[str, float]:
        for layer in self.layers:
            for name, value in layer.items():
                is_shared = name in controls and name in _STRONGER
                controls[name] = _STRONGER[name](controls[name], value) if is_shared else value
        return controls


def with_members(names: Iterable[str], groups: Mapping[str, tuple[str, ...]]) -> tuple[str, ...]:
    """The names, with the members of each group in its place."""
    return tuple(dict.fromkeys(each for name in names for each in groups.get(name, (name,))))
