"""The format of a performance's log: a header, and then JSON lines of these kinds."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, TypeAdapter

from gepsc.live.limits import MAX_NAME, METERS, TEMPOS
from gepsc.patterns.limits import MAX_BEATS, MAX_CHORD
from gepsc.record_validation import Record
from gepsc.system.files import data_folder

FORMAT, VERSION = "gepsc-performance", 4
SUFFIX = ".jsonl"
SYNTH_FILE = re.compile(r'"#(\d{1,9})\.json"')
"""What stands for a synth's file in the code of a change, with the synth's number."""

_Bar = Annotated[float, Field(ge=0, le=1e7)]
_Seconds = Annotated[float, Field(ge=0, le=1e7)]
_Controls = Annotated[dict[str, Annotated[float, Field(ge=-1e9, le=1e9)]], Field(max_length=300)]


class TimedLine(Record):
    """A line with its seconds since the performance began."""

    time: float = Field(ge=-60, le=1e7)


class DefineLine(Record):
    """A synth, and the number by which later lines name it."""

    do: Literal["define"]
    number: int
    synth: Any


class TypedLine(TimedLine):
    """Code as it was typed or loaded, for people to read."""

    do: Literal["typed"]
    code: str


class ActionLine(TimedLine):
    """A line that holds an action."""

    origin: Literal["", "once", "replay"] = ""
    """The command that made the action itself, with no player."""


class SoundLine(ActionLine):
    do: Literal["sound"]
    handle: int = Field(ge=1)
    player: str = Field(max_length=MAX_NAME)
    synth: int
    controls: _Controls
    hold: _Seconds | None
    fade: _Seconds
    ducks: tuple[Annotated[str, Field(max_length=MAX_NAME)], ...] = Field((), max_length=MAX_CHORD)


class AdjustLine(ActionLine):
    do: Literal["adjust"]
    handle: int
    controls: _Controls
    glide: _Seconds


class ReleaseLine(ActionLine):
    do: Literal["release"]
    handle: int
    fade: _Seconds | None


class PanicLine(ActionLine):
    do: Literal["panic"]


class TempoLine(TimedLine):
    do: Literal["tempo"]
    bpm: float = Field(ge=TEMPOS[0], le=TEMPOS[1])
    meter: int = Field(ge=METERS[0], le=METERS[1])


class ChangeLine(TimedLine):
    """A change that the scheduler has made to a player or a setting, as the code that makes it."""

    do: Literal["change"]
    bar: _Bar
    player: str = Field(max_length=MAX_NAME)
    how: Literal["begins", "goes_on", "ends"]
    code: tuple[str, ...] | None
    """None if no line would play it."""
    words: tuple[tuple[str | int, int], ...] = ()
    """Each word in its pattern of synths, with the number of the synth that it stands for."""
    fade: float = Field(0.0, ge=0, le=MAX_BEATS)
    recovers: bool = False
    """Whether it takes back a version that has failed."""


class JumpLine(TimedLine):
    """A move of the clock from one bar to another."""

    do: Literal["jump"]
    bar: _Bar
    to: _Bar


Line = (
    DefineLine
    | TypedLine
    | SoundLine
    | AdjustLine
    | ReleaseLine
    | PanicLine
    | TempoLine
    | ChangeLine
    | JumpLine
)
LINE: TypeAdapter[Line] = TypeAdapter(Annotated[Line, Field(discriminator="do")])


def log_folder() -> Path:
    return data_folder() / "performances"


def is_log(path: Path) -> bool:
    return path.suffix.lower() == SUFFIX


def find_log(path: Path) -> Path:
    """The file, or else the one of that name among the user's logs."""
    kept = log_folder() / path.name
    return kept if kept.is_file() and not path.exists() else path
