"""The packing of a log as a set. The code in a log is checked and copied, and never run."""

import ast
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from gepsc.errors import FormatError
from gepsc.live.commands.patterns import MAKERS
from gepsc.live.commands.synth_patterns import SynthPatternCommands
from gepsc.live.commands.transforms import TransformCommands
from gepsc.live.packing.arrangement import Arrangement, Step, opening_settings
from gepsc.live.packing.replayed_notes import replayed_actions
from gepsc.live.performance.actions import Sound
from gepsc.live.performance.log_encoding import LogEncoder, Logged, header_line
from gepsc.live.performance.log_format import SYNTH_FILE, TypedLine
from gepsc.live.performance.log_reader import Log
from gepsc.live.performance.saving import SynthFiles, alias_line, comment, set_source
from gepsc.patterns.pattern import Pattern
from gepsc.patterns.pattern_code import number_code, quoted
from gepsc.patterns.plain_code import is_plain
from gepsc.patterns.signals import SIGNALS

REPLAYED_FILE = "replayed.jsonl"
_WORDS = frozenset(
    {
        *("play", "hold", "once", "tweak", "stop", "hush", "mute", "unmute", "automaton"),
        *("group", "ungroup", "solo", "unsolo", "master", "volume", "zoom", "focus"),
        *("tempo", "meter", "scale", "seed", "rest"),
        *(maker.__name__ for maker in MAKERS),
        *SIGNALS,
        *SynthPatternCommands.COMMANDS,
        *set(TransformCommands.COMMANDS) - {"register"},
    }
)
"""All that a packed line may call. None of these reaches beyond the sound."""
_METHODS = frozenset(Pattern.methods)
_MOST_TYPED_LINES = 2000
_INDENT = "    "


def packed_log(
    log: Log, synths: SynthFiles, scratch: Path, say: Callable[[str], None]
) -> tuple[str, dict[str, Path]]:
    """The set's source, and the file of the notes that it replays, if there are any."""
    log.require_notes()
    arrangement, tempo_map = Arrangement(log), log.tempo_map
    opening, steps = opening_settings(arrangement.steps)
    lines = [_checked(line, log) for step in opening for line in step.code]
    first_bar = max(tempo_map.bar_line_before(log.first_note), 0)
    replayed = _write_replayed(log, arrangement, scratch / REPLAYED_FILE)
    bar = max(tempo_map.bar_at(min(replayed.values(), default=0.0)), 0.0)
    if not arrangement.has_changes:  # so it is replayed whole, at the tempo of its first note
        lines, bar, first_bar = [f"tempo({tempo_map.clock_at(log.first_note).tempo:g})"], 0.0, 0
    lines += [f"first_bar({first_bar + 1})"] * bool(first_bar)
    blocks = _Blocks(log, synths)
    if replayed:
        steps = sorted([*steps, Step(round(bar, 7), "", ())], key=lambda step: step.bar)
    for step in steps:
        blocks.add(step)
    for synth in log.synths():
        synths.path_of(synth)
    remarks = list(_remarks(arrangement, replayed))
    for remark in remarks:
        say(remark)
    body = [*map(comment, remarks), *lines, *blocks.aliases, *blocks.lines]
    body += [] if arrangement.has_changes else _typed_lines(log)
    files = {REPLAYED_FILE: scratch / REPLAYED_FILE} if replayed else {}
    return set_source("Packed from the log of a performance.", body), files


class _Blocks:
    """The lines of a set's steps, under `with at` for each bar."""

    def __init__(self, log: Log, synths: SynthFiles) -> None:
        self.aliases: list[str] = []
        """The first meaning of each word, which goes at the top."""
        self.lines: list[str] = []
        self._log, self._synths = log, synths
        self._meanings: dict[str | int, str] = {}
        self._bar: float | None = None

    def add(self, step: Step) -> None:
        """Add a step's lines. One with no code begins the replay."""
        for word, number in step.words:
            path = self._path_of(number)
            if word not in self._meanings:
                self.aliases.append(alias_line(word, path))
            elif self._meanings[word] != path:
                self.lines += ["", alias_line(word, path)]
                self._bar = None
            self._meanings[word] = path
        if step.bar != self._bar:
            bar = number_code(round(step.bar + 1, 7))
            self.lines += ["", f"with at({bar}):"] if step.bar else [""]
            self._bar = step.bar
        code = [_checked(self._with_files(line), self._log) for line in step.code]
        for line in code or [f"replay({quoted(REPLAYED_FILE)})"]:
            self.lines.append(_INDENT * bool(step.bar) + line)

    def _with_files(self, line: str) -> str:
        def name_of(found: re.Match[str]) -> str:
            return quoted(self._path_of(int(found[1])))

        return SYNTH_FILE.sub(name_of, line)

    def _path_of(self, number: int) -> str:
        return self._synths.path_of(self._log.synth(number))


def _checked(line: str, log: Log) -> str:
    """The line, if it is one call of the words that play."""
    try:
        call = ast.parse(line, mode="eval").body
        is_one_line = line.isprintable() and line == line.strip()
        if is_one_line and isinstance(call, ast.Call) and is_plain(call, _WORDS, _METHODS):
            return line
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        pass
    raise FormatError(f"{log.path} holds code that gepsc does not write: {line[:60]!r}")


def _write_replayed(log: Log, arrangement: Arrangement, path: Path) -> dict[str, float]:
    """Write the log of what is replayed, and give the time of each of its tracks' first notes."""
    encoder, tracks = LogEncoder(), dict[str, float]()
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(header_line())
        for action in replayed_actions(log, arrangement):
            if isinstance(action, Sound):
                tracks.setdefault(action.track, action.time)
            file.writelines(encoder.lines(Logged(action)))
    return tracks


def _remarks(arrangement: Arrangement, replayed: dict[str, float]) -> Iterator[str]:
    if not arrangement.has_changes:
        yield f"The log holds notes and no changes, so the set replays them from {REPLAYED_FILE}."
    elif replayed:
        names = ", ".join(list(replayed)[:12])
        yield f"No line would play these, so they are replayed from {REPLAYED_FILE}: {names}."
    for name, bar in arrangement.unwritten.items():
        if name not in replayed and not name.startswith(("<message", "<once")):
            where = f"{name.strip('<>')} as it was in bar {bar // 1 + 1:g}"
            yield f"No line would play {where}, so the set may differ from there."
    if arrangement.has_jumps:
        yield "Loops and jumps are written out. After one, chance and long patterns may differ."


def _typed_lines(log: Log) -> list[str]:
    """What was typed, as comments under their bars."""
    lines, tempo_map = ["", comment("What was typed:")], log.tempo_map
    for line in log.lines():
        if isinstance(line, TypedLine) and len(lines) < _MOST_TYPED_LINES:
            bar = max(tempo_map.bar_line_before(line.time), 0) + 1
            lines += [
                comment(f"bar {bar}: {row[:300]}")
                for row in line.code.splitlines()[:200]
                if row.strip()
            ]
    return lines
