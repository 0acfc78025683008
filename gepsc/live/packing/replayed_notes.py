"""The actions of a log that its packed set has no lines for, and so replays."""

from collections import deque
from collections.abc import Iterator

from gepsc.live.packing.arrangement import Arrangement
from gepsc.live.performance.actions import (
    EVERYTHING,
    MASTER,
    MASTER_EFFECT,
    Action,
    Adjust,
    Release,
    Sound,
)
from gepsc.live.performance.log_reader import Log
from gepsc.live.performance.mixing import MASTER_EFFECT_PLAYER

_SEAM_SECONDS = 0.03  # in which a held note passes from the set to the replay


def replayed_actions(log: Log, arrangement: Arrangement) -> Iterator[Action]:
    """The actions in order. A note that is replayed brings all that adjusts or releases it."""
    handovers = deque(sorted(arrangement.handovers))
    replayed: set[int] = set()
    in_set: dict[int, Sound] = {}  # the latest note of each handle
    for action, origin in log.actions():
        while handovers and handovers[0][0] <= action.time + 1e-6:
            time, player = handovers.popleft()
            for note in [each for each in in_set.values() if each.player == player]:
                replayed.add(in_set.pop(note.handle).handle)
                if note.hold is None:
                    yield note._replace(time=time, fade=_SEAM_SECONDS)
        if origin == "replay" or not isinstance(action, Sound | Adjust | Release):
            yield action
        elif isinstance(action, Sound):
            owner = "<once>" if origin == "once" else action.player
            if action.handle not in in_set and arrangement.is_replayed(owner, action.time):
                replayed.add(action.handle)
            if action.handle in replayed:
                yield action
            else:
                in_set[action.handle] = action
        elif isinstance(action, Adjust) and action.handle in (MASTER, MASTER_EFFECT):
            level = next(iter(action.controls), "").partition("_")[0]
            owner = f"<{level}>" if action.handle == MASTER else MASTER_EFFECT_PLAYER
            if arrangement.is_replayed(owner, action.time):
                yield action
        elif action.handle in replayed or action.handle == EVERYTHING:
            yield action
        elif (held := in_set.pop(action.handle, None)) and isinstance(action, Adjust):
            in_set[action.handle] = held._replace(controls={**held.controls, **action.controls})
