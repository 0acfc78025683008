"""The arrangement of a log: which of its changes become lines of a set, and at which bars.

A player that no line would play is *replayed*: its notes are kept as they were, in a small log.
"""

import math
import re
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Collection
from typing import NamedTuple

from gepsc.live.limits import MAX_CUES
from gepsc.live.performance.clock import on_next_step
from gepsc.live.performance.log_format import ChangeLine, JumpLine, SoundLine
from gepsc.live.performance.log_reader import Log
from gepsc.live.performance.mixing import MASTER_EFFECT_PLAYER
from gepsc.live.performance.set_files import MAX_SET_BYTES
from gepsc.patterns.pattern_code import number_code, quoted

_SETTINGS = ("<seed>", "<tempo>", "<meter>", "<key>")
_PLAIN_SETTING = re.compile(r"(seed|scale)\(.*|tempo\([\d./ ]+\)")
_MOST_LINES, _MOST_LETTERS = MAX_CUES - 96, MAX_SET_BYTES // 4
_ROUNDING = 1e-6


class Step(NamedTuple):
    """The lines that one change adds to the set, with the words of its pattern of synths."""

    bar: float
    player: str
    code: tuple[str, ...]
    words: tuple[tuple[str | int, int], ...] = ()


class Arrangement:
    """The steps of a log in the order of their bars, without mistakes."""

    def __init__(self, log: Log) -> None:
        self.has_jumps = False
        self.unwritten: dict[str, float] = {}
        """The players that have a version which no line would play, with its first bar."""
        self.handovers: list[tuple[float, str]] = []
        """The times at which a player passes from the set to the replay while it plays on."""
        self._replayed: dict[str, list[tuple[float, bool]]] = defaultdict(list)
        changes = self._changes_in(log)
        self.has_changes = bool(changes)
        self.steps = _in_order(self._steps_of(changes, _too_busy(changes)))

    def is_replayed(self, player: str, time: float) -> bool:
        """Whether the set has no line for what the player was playing at that time."""
        states = self._replayed.get(player, [])
        place = bisect_right(states, time + _ROUNDING, key=lambda state: state[0])
        return not place or states[place - 1][1]

    def _changes_in(self, log: Log) -> list[ChangeLine]:
        """The changes that held, with bars that count on through a jump."""
        changes: list[ChangeLine] = []
        last_notes: dict[str, float] = {}
        offset = 0.0
        for line in log.lines():
            if isinstance(line, SoundLine):
                last_notes[line.player] = line.time
            elif isinstance(line, JumpLine) and line.time:
                offset, self.has_jumps = offset + line.bar - line.to, True
            elif isinstance(line, ChangeLine):
                change = line.model_copy(update={"bar": line.bar + offset})
                if change.recovers:
                    _drop_failed(changes, change, last_notes.get(change.player, -math.inf))
                changes.append(change)
        return changes

    def _steps_of(self, changes: list[ChangeLine], too_busy: Collection[str]) -> list[Step]:
        steps: list[Step] = []
        playing: dict[str, ChangeLine] = {}  # in the set, each with the change that began it
        for change in changes:
            name, code = change.player, None if change.player in too_busy else change.code
            if change.how == "ends":
                code = (code or _stopping(name, change.fade)) if playing.pop(name, None) else None
            elif code is None or (change.how == "goes_on" and name not in playing):
                self.unwritten.setdefault(name, change.bar)
                self._replayed[name].append((change.time, True))
                if (began := playing.pop(name, None)) and change.how == "goes_on":
                    self.handovers.append((change.time, name))
                fade = change.fade * (change.how == "begins")
                code = _stopping(name, fade, began.code or ()) if began else None
            elif name == "<hush>":
                playing.clear()
            else:
                self._replayed[name].append((change.time, False))
                if change.how == "begins":
                    is_added_to = name == MASTER_EFFECT_PLAYER and name in playing
                    code, playing[name] = ("master()",) * is_added_to + code, change
            if code:
                steps.append(Step(on_next_step(change.bar), name, code, change.words))
        return steps


def opening_settings(steps: list[Step]) -> tuple[list[Step], list[Step]]:
    """The last seed, tempo and scale from before anything played, and then all the other steps."""
    first = next((at for at, step in enumerate(steps) if step.player not in _SETTINGS), len(steps))
    last = {step.player: step for step in steps[:first] if step.player != "<meter>"}
    early = {name: each for name, each in last.items() if _PLAIN_SETTING.fullmatch(each.code[0])}
    others = [step for at, step in enumerate(steps) if at >= first or step.player not in early]
    return list(early.values()), others


def _drop_failed(changes: list[ChangeLine], recovery: ChangeLine, last_note: float) -> None:
    """Take out what a recovery replaces: the versions of its bar, or a start that never sounded."""
    own = [at for at, change in enumerate(changes) if change.player == recovery.player]
    failed = [at for at in own if changes[at].bar > recovery.bar - _ROUNDING]
    if own and not failed and not recovery.player.startswith("<"):
        last = changes[own[-1]]
        is_group = any(line.startswith("group(") for line in last.code or ())
        if last.how == "begins" and last.time > last_note + _ROUNDING and not is_group:
            failed = own[-1:]
    for place in reversed(failed):
        del changes[place]


def _too_busy(changes: list[ChangeLine]) -> set[str]:
    """The players with most changes, as from a knob, that must go for the rest to fit in a set."""
    lines, letters, busy = Counter[str](), Counter[str](), set()
    for change in changes:
        lines[change.player] += len(change.code or ())
        letters[change.player] += sum(map(len, change.code or ()))
    while lines.total() > _MOST_LINES or letters.total() > _MOST_LETTERS:
        ((name, _),) = (lines if lines.total() > _MOST_LINES else letters).most_common(1)
        busy.add(name)
        del lines[name], letters[name]
    return busy


def _stopping(name: str, fade: float, began_with: tuple[str, ...] = ()) -> tuple[str, ...]:
    if name.startswith("<"):
        return ("master()",) * (name == MASTER_EFFECT_PLAYER)
    if any(line.startswith("group(") for line in began_with):
        return (f"ungroup({quoted(name)})",)
    return (f"stop({quoted(name)}{f', fade={number_code(fade)}' * bool(fade)})",)


def _in_order(steps: list[Step]) -> list[Step]:
    """The steps by their bars, less each stop whose player begins again at that very moment."""
    starts = ("play(", "hold(", "group(", "automaton(")
    last_starts = {s[:2]: at for at, s in enumerate(steps) if s.code[0].startswith(starts)}
    kept = (
        step
        for at, step in enumerate(steps)
        if not (
            step.code[0].startswith(("stop(", "ungroup(")) and at < last_starts.get(step[:2], 0)
        )
    )
    return sorted(kept, key=lambda step: step.bar)
