"""The view of each player's bar: its notes at their levels, and the step that is sounding.

It shows what was played, so it is right for any pattern. Ahead of the sounding step, the last
bar's notes remain until they are played over.
"""

import math
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.utils import get_cwidth

from gepsc.graph.output_stage import DEFAULT_AMP
from gepsc.live.limits import MAX_PLAYERS
from gepsc.live.performance.actions import EVERYTHING, Action, Adjust, Release, Sound, Tempo
from gepsc.live.performance.session import Session
from gepsc.system.printable_text import printable

_HEIGHTS = "▁▂▃▄▅▆▇█"
_RANGE_DECIBELS = 40
_NAME_WIDTHS, _METER_WIDTH = (12, 28), 8
_KEPT_NOTES = 512
_PLAIN = "noreverse"


class _Mark(NamedTuple):
    bar: float
    """Where it begins, in bars since the performance began."""
    level: float
    until: float
    """Where it has ended, or infinity while it is held."""
    handle: int


def _share(level: float) -> float:
    """Of the height of the picture, which is in decibels."""
    return min(max(1 + 20 * math.log10(max(level, 1e-9)) / _RANGE_DECIBELS, 0.0), 1.0)


class BarView:
    """A record of the latest notes of each player, and their picture."""

    def __init__(self, session: Session) -> None:
        self.is_shown = False
        self._session = session
        self._marks: dict[str, deque[_Mark]] = {}
        self._held: dict[int, str] = {}
        session.listeners.append(self._hear)

    def _bar(self, seconds: float) -> float:
        clock = self._session.scheduler.clock
        return clock.bar_at(clock.beat_at(seconds)) + 1e-6

    def _hear(self, action: Action) -> None:
        bar = self._bar(action.time)
        if isinstance(action, Sound):
            if action.player[:1] not in ("", "<"):
                graph, level = action.synth.graph, action.controls.get("amp", DEFAULT_AMP)
                seconds = action.hold if graph.sustained else graph.seconds
                until = math.inf if seconds is None else self._bar(action.time + seconds)
                self._add(action.player, _Mark(bar, level, until, action.handle))
        elif isinstance(action, Tempo):
            return
        elif not isinstance(action, Adjust | Release) or action.handle == EVERYTHING:
            for handle in list(self._held):
                self._end(handle, bar)
        elif action.handle in self._held:
            if isinstance(action, Release):
                self._end(action.handle, bar)
            elif "amp" in action.controls:
                player = self._end(action.handle, bar)
                self._add(player, _Mark(bar, action.controls["amp"], math.inf, action.handle))

    def _add(self, player: str, mark: _Mark) -> None:
        marks = self._marks.pop(player, deque(maxlen=_KEPT_NOTES))
        self._marks[player] = marks  # the latest last
        marks.append(mark)
        if mark.until == math.inf:
            self._held[mark.handle] = player
        if len(self._marks) > 2 * MAX_PLAYERS:
            del self._marks[next(iter(self._marks))]

    def _end(self, handle: int, bar: float) -> str:
        player = self._held.pop(handle)
        marks = self._marks.get(player, deque())
        for place in reversed(range(len(marks))):
            if marks[place].handle == handle:
                marks[place] = marks[place]._replace(until=bar)
                break
        return player

    def draw(self, columns: int, rows: int) -> StyleAndTextTuples:
        """A line for each player that there is room for."""
        session = self._session
        with session.lock:
            now, meter = max(self._bar(session.now()), 0.0), session.scheduler.clock.meter
            players, silenced = session.scheduler.players, session.silenced()
            playing = [n for n, each in players.items() if each.part.has_notes and n[0] != "<"]
            names = list(dict.fromkeys([*playing, *session.names()]))
            marks = {name: list(self._marks.get(name, ())) for name in names[:rows]}
        longest = max((get_cwidth(printable(name)) for name in marks), default=0)
        width = max(min(longest, _NAME_WIDTHS[1], columns // 4), _NAME_WIDTHS[0])
        room = columns - width - _METER_WIDTH - 11
        a_beat = next((each for each in (8, 4, 2) if meter * (each + 1) <= room), 1)
        picture: StyleAndTextTuples = []
        for name, own in marks.items():
            row = _row(own, now, meter, a_beat)
            if name in silenced:
                row[-1] = (_PLAIN, "│ muted")
            picture += [(_PLAIN, f" {_fitted(name, width)} "), *row, ("", "\n")]
        if len(names) > rows:
            picture.append((_PLAIN, f" and {len(names) - rows} more\n"))
        return picture or [(_PLAIN, " Nothing is playing.\n")]


def _fitted(name: str, width: int) -> str:
    """A long name loses its middle, since the drums of a kit differ only in their ends."""
    shown = printable(name)
    head, tail = shown[: width // 6], shown[width // 6 :]
    while get_cwidth(shown) > width:
        tail = tail[1:]
        shown = f"{head}…{tail}"
    return shown + " " * (width - get_cwidth(shown))


def _row(marks: Iterable[_Mark], now: float, meter: int, a_beat: int) -> StyleAndTextTuples:
    steps = meter * a_beat
    sounding = math.floor(now * steps)
    struck, held, level, latest = [0.0] * steps, [False] * steps, 0.0, -math.inf
    for mark in marks:
        first = math.floor(mark.bar * steps)
        if sounding - steps < first <= sounding:
            struck[first % steps] = max(struck[first % steps], mark.level)
        last = math.ceil(min(mark.until * steps - 1e-3, sounding + 1))
        for step in range(max(first, sounding - steps + 1), last):
            held[step % steps] = True
        if first <= sounding < max(last, first + 1) and (mark.bar, mark.level) > (latest, level):
            latest, level = mark.bar, mark.level
    cells: StyleAndTextTuples = []
    for step in range(steps):
        height = _HEIGHTS[round(_share(struck[step]) * (len(_HEIGHTS) - 1))]
        sign = height if struck[step] else "─" if held[step] else "·"
        is_ahead = step > sounding % steps
        style = "reverse" if step == sounding % steps else _PLAIN + " ansibrightblack" * is_ahead
        cells += [(_PLAIN, "│" * (step % a_beat == 0)), (style, sign)]
    meter_bar = ("█" * round(_share(level) * _METER_WIDTH)).ljust(_METER_WIDTH)
    figure = f"{20 * math.log10(level):4.0f} dB" if level > 1e-4 else " " * 7
    return [*cells, (_PLAIN, f"│ {meter_bar}{figure}")]
