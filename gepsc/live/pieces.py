"""Pieces: a set or a log as a bounce needs it, with its bars, its beginning and its end."""

import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from gepsc.errors import LiveError, SettingsError
from gepsc.live.bounce import LAST_FADE
from gepsc.live.commands import install_commands
from gepsc.live.limits import LAST_BAR
from gepsc.live.offline.recording import Excerpt
from gepsc.live.performance.actions import Action, Tempo
from gepsc.live.performance.log_format import find_log, is_log
from gepsc.live.performance.log_reader import Log
from gepsc.live.performance.log_replay import Replay
from gepsc.live.performance.scheduled_changes import Part, state_after
from gepsc.live.performance.scheduler import HUSH_SECONDS
from gepsc.live.performance.session import Session
from gepsc.live.performance.set_files import SetFile, find_set
from gepsc.live.performance.tempo_map import TempoMap
from gepsc.system.argument_checks import within

DEFAULT_SECONDS = 60.0
"""The length of a set that has no end."""
MAX_SECONDS = 86400.0
_BARS = re.compile(r"\s*(\d+(?:\.\d+)?)?\s*:\s*(\d+(?:\.\d+)?)?\s*", re.ASCII)


class Bars(NamedTuple):
    """The bars at whose starts an excerpt begins and ends, counted from 0. None is the piece's."""

    begin: float | None = None
    end: float | None = None


def parse_bars(text: str) -> Bars:
    if not (found := _BARS.fullmatch(text)) or not any(found.groups()):
        raise SettingsError(f"--bars takes two bars, as in 17:33, 17: or :33, not {text[:20]!r}")
    bars = Bars(*(n and within(float(n), "a bar", 1, LAST_BAR) - 1 for n in found.groups()))  # type: ignore[arg-type]
    if bars.end is not None and bars.end <= (bars.begin or 0):
        raise SettingsError(f"--bars {text} is empty: it ends at the start of its second bar")
    return bars


class Piece:
    """A set or a log, and the stretch of it that is wanted. It is played once."""

    def __init__(
        self,
        file: Path,
        seconds: float | None = None,
        bars: Bars | None = None,
        *,
        from_bar_line: bool = False,
    ) -> None:
        """A log begins at its first note, or `from_bar_line` at the start of that note's bar."""
        if seconds is not None:
            within(seconds, "--seconds", 0.01, MAX_SECONDS)
        if seconds is not None and bars and bars.end is not None:
            raise SettingsError("--seconds and --bars both say where to end; give one of them")
        self._seconds, self._bars = seconds, bars or Bars()
        self._log = Log(find_log(file)) if is_log(file) else None
        self.path = self._log.path if self._log else find_set(file)
        self.tempo_map = self._log.tempo_map if self._log else TempoMap()
        self.origin = 0.0
        """The time of the tempo map at which the bounce's clock starts."""
        self._last_bar = 0.0
        self._silent_from: float | None = None
        if log := self._log:
            log.require_notes()
            self.origin = log.first_note
            if from_bar_line or bars:
                line = self.tempo_map.bar_line_before(log.first_note)
                first = line if self._bars.begin is None else min(line, self._bars.begin)
                self.origin = min(self.tempo_map.seconds_at(first), log.first_note)

    def start(self, session: Session) -> None:
        """Set it going in a session that has not begun."""
        if log := self._log:
            Replay(session, log).start(log.first_note - self.origin)
            return
        session.listeners.append(self._hear)
        SetFile(self.path, session, install_commands(session)).load()
        transport, begin = session.transport, self._bars.begin
        first = transport.first_bar if begin is None else min(transport.first_bar, begin // 1)
        if first != transport.first_bar:
            transport.go_to(first)
        self.tempo_map.first_bar = first
        cues = transport.cues or ()
        self._last_bar = max((bar for bar, _ in cues), default=0.0)
        parts = (each for each in state_after(cue for _, cue in cues).values())
        endless = any(isinstance(p, Part) and p.kind in ("struck", "held") for p in parts)
        if (endless or not cues) and self._seconds is None and self._bars.end is None:
            self._seconds = DEFAULT_SECONDS
            self._explain_length(session.say)

    def end(self, session: Session) -> float:
        """The time at which it ends, or infinity while that is not known."""
        if self._bars.end is not None:
            return max(self._time_of(self._bars.end), 0.0)
        if self._seconds is not None:
            return self._begin + self._seconds
        scheduler = session.scheduler
        if scheduler.horizon > MAX_SECONDS:
            raise LiveError(f"{self.path} lasts over a day; choose a part of it with --bars")
        is_playing = scheduler.cues or scheduler.has_notes_to_come or session.is_replaying
        if self._silent_from is None and not is_playing and session.voice_manager.is_silent:
            self._silent_from = scheduler.horizon + HUSH_SECONDS  # in which a tail fades away
        return math.inf if self._silent_from is None else self._silent_from

    def expected_end(self, session: Session) -> float:
        """A guess at the end that is never infinite."""
        last = self._log.last_note - self.origin if self._log else self._time_of(self._last_bar)
        end = self.end(session)
        return max(last, session.scheduler.horizon, 1.0) if end == math.inf else end

    def excerpt(self, end: float) -> Excerpt:
        """What is wanted of it, once it has been played to `end`. Whole bars are not faded."""
        if end - self._begin < 1e-3:
            bar = self.tempo_map.bar_at(end + self.origin) + 1
            edge = "begins" if self._bars.end is not None else "ends"
            raise SettingsError(
                f"--bars lies outside {self.path}, which {edge} in bar {bar // 1:g}"
            )
        return Excerpt(self._begin, end, LAST_FADE if self._bars.end is None else 0.0)

    @property
    def _begin(self) -> float:
        return 0.0 if self._bars.begin is None else max(self._time_of(self._bars.begin), 0.0)

    def _time_of(self, bar: float) -> float:
        return self.tempo_map.seconds_at(bar) - self.origin

    def _hear(self, action: Action) -> None:
        if isinstance(action, Tempo):
            self.tempo_map.add(action)

    def _explain_length(self, say: Callable[[str], None]) -> None:
        if self._last_bar:
            say(
                f"{self.path.name} plays on after its last change, in bar {self._last_bar + 1:g}, "
                f"so {DEFAULT_SECONDS:g} s are rendered. End it with stop(), or give --bars."
            )
