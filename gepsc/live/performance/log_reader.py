"""The reader of a performance's log. A log is data: none of it is executed.

It is checked whole when it is opened. Its notes and synths are then read again as they are needed,
so that a long log takes no more memory than a short one.
"""

import heapq
import io
import math
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import IO, Any

from gepsc.errors import FormatError, StorageError
from gepsc.live.limits import TEMPOS
from gepsc.live.performance import log_format
from gepsc.live.performance.actions import Adjust, Panic, Release, Sound, Tempo
from gepsc.live.performance.log_encoding import Logged
from gepsc.live.performance.morph_synth import CONTROL as MORPH
from gepsc.live.performance.tempo_map import TempoMap
from gepsc.record_validation import blaming
from gepsc.synth import Synth, parse_synth
from gepsc.system.files import MAX_TEXT_BYTES, check_format, parse_json, read_text

MAX_ACTIONS_A_SECOND = 4000
_LARGEST_RECODED = 256 * 2**20
_KEPT_SYNTHS = 96
_FIRST_VERSION_WITH_TEMPO = 3
_TYPED_TEMPO = re.compile(r"^tempo\((\d{2,3}(?:\.\d*)?)\)", re.MULTILINE | re.ASCII)
_ACTIONS: dict[str, Any] = {"sound": Sound, "adjust": Adjust, "release": Release, "panic": Panic}


class Log:
    """A log that has been checked. Its times are seconds since the performance began."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.tempos: list[Tempo] = []
        self.first_bar = 0.0
        """The bar at time 0, counted from 0."""
        self.first_note, self.last_note = math.inf, -math.inf
        self.played: set[int] = set()
        """The numbers of the synths that sound."""
        self.synth = lru_cache(_KEPT_SYNTHS)(self._read_synth)
        self._places: dict[int, int] = {}
        """Where in the file each synth is defined, by its number."""
        self._recoded: bytes | None = None
        self._size, self._disorder = math.inf, 0.0
        self._check()

    @property
    def tempo_map(self) -> TempoMap:
        return TempoMap(sorted(self.tempos, key=lambda tempo: tempo.time), self.first_bar)

    def require_notes(self) -> None:
        if not self.played:
            raise FormatError(
                f"{self.path} holds no notes, so there is nothing to replay; "
                "`gepsc repo add` takes its synths"
            )

    def synths(self) -> Iterator[Synth]:
        """Those that were bred or fitted, here or earlier: not morphs or built-in instruments."""
        everything = map(self.synth, self._places)
        return (s for s in everything if s.genome or (s.scores and not s.graph.control(MORPH)))

    def lines(self) -> Iterator[log_format.Line]:
        """All lines but those that define synths, as they stand in the file."""
        return (line for _, _, line in self._read(skipped=set(self._places.values())))

    def actions(self) -> Iterator[Logged]:
        """The actions in the order of their times, from which the file strays a little."""
        waiting: list[tuple[float, int, log_format.ActionLine]] = []
        for serial, line in enumerate(self.lines()):
            if isinstance(line, log_format.ActionLine):
                heapq.heappush(waiting, (line.time, serial, line))
                while waiting and waiting[0][0] < line.time - self._disorder:
                    yield self._action(heapq.heappop(waiting)[2])
        yield from (self._action(line) for _, _, line in sorted(waiting))

    def _action(self, line: log_format.ActionLine) -> Logged:
        fields = dict(vars(line))
        kind, origin = _ACTIONS[fields.pop("do")], fields.pop("origin")
        if kind is Sound:
            fields["synth"] = self.synth(fields["synth"])
        return Logged(kind(**fields), origin)

    def _check(self) -> None:
        with self._opened() as file:
            opening = file.readline(2**16)
        if b"\0" in opening:  # an editor has saved it as UTF-16
            self._recoded = read_text(self.path, _LARGEST_RECODED).encode()
            opening = self._recoded.partition(b"\n")[0]
        header = parse_json(opening.decode("utf-8-sig", "replace"), str(self.path))
        check_format(header, log_format.FORMAT, log_format.VERSION, str(self.path))
        latest, last_place, by_second = -math.inf, 0, Counter[int]()
        for where, last_place, line in self._read():
            if isinstance(line, log_format.DefineLine):
                parse_synth(line.synth, where)
                if self._places.setdefault(line.number, last_place) != last_place:
                    raise FormatError(f"{where} defines a synth's number for the second time")
            elif isinstance(line, log_format.ActionLine):
                latest = max(latest, line.time)
                self._disorder = max(self._disorder, latest - line.time)
                by_second[math.floor(line.time)] += 1
                if isinstance(line, log_format.SoundLine):
                    self._note_sound(line, where)
            else:
                self._note_clock(line, header["version"])
        if max(by_second.values(), default=0) > MAX_ACTIONS_A_SECOND:
            raise FormatError(f"{self.path} has over {MAX_ACTIONS_A_SECOND} actions in one second")
        self._size = last_place + 1  # its performance may still be going on

    def _note_sound(self, line: log_format.SoundLine, where: str) -> None:
        if line.synth not in self._places:
            raise FormatError(f"{where} plays a synth that no earlier line defines")
        self.played.add(line.synth)
        self.first_note = min(self.first_note, line.time)
        self.last_note = max(self.last_note, line.time)

    def _note_clock(self, line: log_format.Line, version: int) -> None:
        if isinstance(line, log_format.TempoLine):
            self.tempos.append(Tempo(line.time, line.bpm, line.meter))
        elif isinstance(line, log_format.JumpLine) and not line.time:
            self.first_bar = line.to
        elif isinstance(line, log_format.TypedLine) and version < _FIRST_VERSION_WITH_TEMPO:
            typed = (float(bpm) for bpm in _TYPED_TEMPO.findall(line.code))
            self.tempos += [Tempo(line.time, t, 4) for t in typed if TEMPOS[0] <= t <= TEMPOS[1]]

    def _read(self, skipped: set[int] | None = None) -> Iterator[tuple[str, int, log_format.Line]]:
        """Each line, after its name for errors and its place in the file."""
        with self._opened() as file:
            place, number = len(file.readline()), 1
            while place < self._size and (text := file.readline(MAX_TEXT_BYTES)):
                start, place, number = place, place + len(text), number + 1
                if start in (skipped or ()) or not text.strip():
                    continue
                try:
                    with blaming(where := f"line {number} of {self.path}"):
                        line = log_format.LINE.validate_json(text)
                except FormatError:
                    if text.endswith(b"\n") or file.read(1):  # a crash may cut the last line short
                        raise
                    return
                yield where, start, line

    def _read_synth(self, number: int) -> Synth:
        if number not in self._places:
            raise FormatError(f"{self.path} names a synth that no line of it defines")
        with self._opened() as file, blaming(str(self.path)):
            file.seek(self._places[number])
            line = log_format.DefineLine.model_validate_json(file.readline(MAX_TEXT_BYTES))
        return parse_synth(line.synth, str(self.path))

    @contextmanager
    def _opened(self) -> Iterator[IO[bytes]]:
        try:
            with io.BytesIO(self._recoded) if self._recoded else self.path.open("rb") as file:
                yield file
        except OSError as error:
            raise StorageError(f"cannot read {self.path}: {error.strerror}") from error
