"""The reading and replay of a performance's log. A log is data: none of it is executed."""

import math
import re
from collections import defaultdict, deque
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, TypeAdapter

from gepsc.errors import FormatError
from gepsc.live.limits import MAX_NAME, METERS, TEMPOS
from gepsc.live.performance.actions import (
    EVERYTHING,
    MASTER,
    Action,
    Adjust,
    Panic,
    Release,
    Sound,
    Tempo,
    new_handle,
)
from gepsc.live.performance.log_writer import FORMAT, VERSION, log_folder
from gepsc.live.performance.scheduler import HUSH_SECONDS
from gepsc.live.performance.send_effects import tail_seconds
from gepsc.live.performance.session import Session
from gepsc.patterns.limits import MAX_CHORD
from gepsc.record_validation import Record, blaming
from gepsc.synth import Synth, parse_synth
from gepsc.system.files import check_format, parse_json, read_text

MAX_LOG_BYTES = 256 * 2**20
MAX_ACTIONS_A_SECOND = 4000
_LONGEST_TAIL = 8.0
_FIRST_VERSION_WITH_TEMPO = 3
_TYPED_TEMPO = re.compile(r"^tempo\((\d{2,3}(?:\.\d*)?)\)", re.MULTILINE | re.ASCII)

_Seconds = Annotated[float, Field(ge=0, le=1e7)]
_Controls = Annotated[dict[str, Annotated[float, Field(ge=-1e9, le=1e9)]], Field(max_length=300)]


class _TimedLine(Record):
    time: float = Field(ge=-60, le=1e7)


class _DefineLine(Record):
    do: Literal["define"]
    number: int
    synth: Any


class _TypedLine(_TimedLine):
    do: Literal["typed"]
    code: str


class _SoundLine(_TimedLine):
    do: Literal["sound"]
    handle: int = Field(ge=1)
    player: str = Field(max_length=MAX_NAME)
    synth: int
    controls: _Controls
    hold: _Seconds | None
    fade: _Seconds
    ducks: tuple[Annotated[str, Field(max_length=MAX_NAME)], ...] = Field((), max_length=MAX_CHORD)


class _AdjustLine(_TimedLine):
    do: Literal["adjust"]
    handle: int
    controls: _Controls
    glide: _Seconds


class _ReleaseLine(_TimedLine):
    do: Literal["release"]
    handle: int
    fade: _Seconds | None


class _PanicLine(_TimedLine):
    do: Literal["panic"]


class _TempoLine(_TimedLine):
    do: Literal["tempo"]
    bpm: float = Field(ge=TEMPOS[0], le=TEMPOS[1])
    meter: int = Field(ge=METERS[0], le=METERS[1])


_Line = _DefineLine | _TypedLine | _SoundLine | _AdjustLine | _ReleaseLine | _PanicLine | _TempoLine
_LINE: TypeAdapter[_Line] = TypeAdapter(Annotated[_Line, Field(discriminator="do")])
_ACTIONS: dict[str, Any] = {"sound": Sound, "adjust": Adjust, "release": Release, "panic": Panic}


@dataclass(frozen=True)
class Performance:
    """The contents of a log."""

    actions: list[Action]
    """In order, with the first note at time 0."""
    tempos: list[Tempo]
    """On the same time, so that some may come before 0."""
    began: float
    """The seconds from the first bar line to the first note."""

    @property
    def seconds(self) -> float:
        last = [action for action in self.actions if isinstance(action, Sound)][-1]
        ending = last.time + min(last.hold or 0, _LONGEST_TAIL) + last.synth.graph.seconds
        ending = min(max(ending, self.actions[-1].time + 1), self.actions[-1].time + _LONGEST_TAIL)
        sounds = (action for action in self.actions if isinstance(action, Sound))
        tails = (
            min(sound.time + (math.inf if sound.hold is None else sound.hold), ending) + tail
            for sound in sounds
            if (tail := min(tail_seconds(sound.controls), _LONGEST_TAIL))
        )
        return max([ending, *tails])


def find_log(path: Path) -> Path:
    """The file, or else the one of that name among the user's logs."""
    kept = log_folder() / path.name
    return kept if kept.is_file() and not path.exists() else path


def read_performance(path: Path) -> Performance:
    header, *lines = read_text(path, MAX_LOG_BYTES).split("\n")
    check_format(described := parse_json(header, str(path)), FORMAT, VERSION, str(path))
    tempos: list[Tempo] = []
    synths: dict[int, Synth] = {}
    actions: list[Action] = []
    for number, text in enumerate(lines, 2):
        where = f"line {number} of {path}"
        try:
            with blaming(where):
                line = _LINE.validate_json(text)
        except FormatError:
            if number > len(lines) or not text.strip():  # a crash may cut the last line short
                continue
            raise
        if isinstance(line, _DefineLine):
            synths[line.number] = parse_synth(line.synth, where)
        elif isinstance(line, _TempoLine):
            tempos.append(Tempo(line.time, line.bpm, line.meter))
        elif isinstance(line, _TypedLine):
            if described["version"] < _FIRST_VERSION_WITH_TEMPO:
                typed = (float(bpm) for bpm in _TYPED_TEMPO.findall(line.code))
                tempos += [Tempo(line.time, t, 4) for t in typed if TEMPOS[0] <= t <= TEMPOS[1]]
        else:
            fields = {name: value for name, value in line if name != "do"}
            if isinstance(line, _SoundLine):
                if line.synth not in synths:
                    raise FormatError(f"{where} plays a synth that no earlier line defines")
                fields["synth"] = synths[line.synth]
            actions.append(_ACTIONS[line.do](**fields))
    return _performance(sorted(actions, key=lambda action: action.time), tempos, path)


def _performance(actions: list[Action], tempos: list[Tempo], path: Path) -> Performance:
    first = next((action.time for action in actions if isinstance(action, Sound)), None)
    if first is None:
        raise FormatError(f"{path} holds no notes, so there is nothing to replay")
    for earlier, later in zip(actions, actions[MAX_ACTIONS_A_SECOND:], strict=False):
        if later.time - earlier.time < 1:
            raise FormatError(f"{path} has over {MAX_ACTIONS_A_SECOND} actions in one second")
    return Performance(
        [action._replace(time=max(0.0, action.time - first)) for action in actions],
        [tempo._replace(time=tempo.time - first) for tempo in tempos],
        first,
    )


class Replay:
    """A performance that plays from the next bar, beside whatever else does, until a hush."""

    def __init__(self, session: Session, performance: Performance) -> None:
        for synth in {a.synth for a in performance.actions if isinstance(a, Sound)}:
            session.synths.admit(synth)
        self._session, self._waiting = session, deque(performance.actions)
        self._handles: dict[int, int] = defaultdict(new_handle)
        self._handles.update({MASTER: MASTER, EVERYTHING: EVERYTHING})
        self._held: set[int] = set()
        with session.lock:
            clock = session.scheduler.clock
            self._start = clock.seconds_at(clock.beat_of(session.bar))
            session.on_tick.append(self._tick)
            session.on_hush.append(self._leave)
            session.statuses.append(self._status)

    def _tick(self, until: float) -> None:
        while self._waiting and self._start + self._waiting[0].time < until:
            action = self._waiting.popleft()
            action = action._replace(time=self._start + action.time)
            if not isinstance(action, Panic | Tempo):
                action = action._replace(handle=self._handles[action.handle])
            if isinstance(action, Sound) and action.hold is None:
                self._held.add(action.handle)
            self._session.emit(action)
        if not self._waiting:
            for handle in self._held:  # a log that was cut short never releases them
                self._session.emit(Release(until + HUSH_SECONDS, handle))
            self._leave()

    def _status(self) -> str:
        return "replaying"

    def _leave(self) -> None:
        with self._session.lock:
            if self._tick in self._session.on_tick:
                self._session.on_tick.remove(self._tick)
                self._session.on_hush.remove(self._leave)
                self._session.statuses.remove(self._status)
