"""Players that make no notes, and work on those of others: groups, the master effect, a solo."""

import math
from collections.abc import Iterator, Mapping

from gepsc.live.controls.note_controls import note_controls, note_rows
from gepsc.live.performance.actions import MASTER_EFFECT, Action, Adjust
from gepsc.live.performance.clock import Clock
from gepsc.live.performance.mixing import ON_THE_BUS, SOLO_PLAYER, Mix, with_members
from gepsc.live.performance.players import Player
from gepsc.live.performance.scheduled_changes import Part
from gepsc.patterns.scales import Key

_SIXTEENTH = 0.25
_SILENCED = {"amp": 0.0}


class GroupPlayer(Player):
    """A player that reads its controls at each sixteenth, for the notes of its members."""

    precedence = 5e-8
    settings: Mapping[str, float] = {}

    def take_over(self, part: Part, fade: float) -> None:
        super().take_over(part, fade)
        self.due = self.cursor.beat

    def _act(self, clock: Clock, key: Key) -> Iterator[Action]:
        self.due = (math.floor(self.due / _SIXTEENTH + 1e-6) + 1) * _SIXTEENTH
        for values in note_rows(self._controls.values())[:1]:
            self.settings = note_controls(values, key, None, clock.bar_seconds)
        return iter(())

    @property
    def for_notes(self) -> Mapping[str, float]:
        return self.settings


class MasterEffectPlayer(GroupPlayer):
    """The group of all players, whose filters and distortion act on the mix and not on notes."""

    _sent: Mapping[str, float] = {}

    def _act(self, clock: Clock, key: Key) -> Iterator[Action]:
        super()._act(clock, key)
        on_the_bus = {name: value for name, value in self.settings.items() if name in ON_THE_BUS}
        if on_the_bus != self._sent:
            self._sent = on_the_bus
            yield Adjust(self.cursor.seconds, MASTER_EFFECT, on_the_bus, clock.duration(_SIXTEENTH))

    @property
    def for_notes(self) -> Mapping[str, float]:
        return {name: value for name, value in self.settings.items() if name not in ON_THE_BUS}

    def leave(self, beat: float, fade: float, clock: Clock) -> list[Action]:
        self.end = beat
        return [Adjust(clock.seconds_at(beat), MASTER_EFFECT, {})] if self._sent else []


def members_by_group(players: Mapping[str, Player]) -> dict[str, tuple[str, ...]]:
    return {name: each.part.members for name, each in players.items() if each.part.kind == "group"}


def mix_for(name: str, players: Mapping[str, Player]) -> Mix:
    """What the mixing players among `players` do to the notes of the one with that name."""
    layers = [
        each.for_notes
        for each in players.values()
        if isinstance(each, GroupPlayer)
        and (each.part.kind == "effect" or name in each.part.members)
    ]
    if (solo := players.get(SOLO_PLAYER)) and not name.startswith("<"):
        heard = with_members(solo.part.members, members_by_group(players))
        layers += [] if name in heard else [_SILENCED]
    return Mix(tuple(layers))
