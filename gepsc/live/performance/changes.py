"""Changes: what the scheduler has done to a player, as the log and the view are told of it."""

from typing import NamedTuple

from gepsc.live.performance.players import Player
from gepsc.live.performance.scheduled_changes import Part, Setting
from gepsc.patterns.pattern import Constant


class Change(NamedTuple):
    """A cue that has been obeyed, and that made a difference."""

    time: float
    bar: float
    name: str
    after: Part | Setting | None
    """None if the player has stopped."""
    before: Part | None = None
    """What the player was playing, if it goes on from there and does not begin anew."""
    fade: float = 0.0
    is_recovery: bool = False
    """Whether it takes back a version that has failed."""


class Jump(NamedTuple):
    """A move of the clock to another bar."""

    time: float
    bar: float
    to: float


def changes_nothing(player: Player | None, part: Part | None, fade: float, goes_on: bool) -> bool:
    """Whether it cannot be heard if the player takes `part` at its cursor, or stops for None."""
    if player is None or part is None:
        return player is None and part is None
    old = player.part
    if part != old or part.kind == "source" or (fade and not goes_on):
        return False
    # Equal patterns that are given again begin anew.
    given_again = [n for n, each in part.controls.items() if each is not old.controls[n]]
    are_numbers = all(n != "step" and isinstance(old.controls[n], Constant) for n in given_again)
    keeps_rhythm = part.rhythm is old.rhythm and part.transform is old.transform
    return (goes_on and are_numbers and keeps_rhythm) or player.begins_alike()
