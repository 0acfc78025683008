"""The saving of what is playing as a set, with the files of the synths that the archive lacks."""

from pathlib import Path
from typing import NamedTuple

from gepsc.archive.name_normalising import free_name
from gepsc.errors import StorageError
from gepsc.graph.lowering import synthdef_name
from gepsc.live.performance.player_lines import LineWriter
from gepsc.live.performance.scheduled_changes import Setting, State
from gepsc.live.performance.session import Session
from gepsc.live.server.note_and_master_graphs import MASTER_DEFAULTS
from gepsc.patterns.pattern_code import UnwritableError, number_code, quoted
from gepsc.synth import Synth, file_contents
from gepsc.system.file_sets import listed_files, users_files, write_file_set
from gepsc.system.files import check_writable
from gepsc.system.printable_text import printable

_USES_MATH = "math."


class SynthFiles:
    """The JSON files of a set's synths, each under a name of its own in one folder."""

    def __init__(self, folder: str) -> None:
        self.contents: dict[str, bytes | str] = {}
        """By their paths from the set."""
        self._folder = folder
        self._paths: dict[tuple[str, str], str] = {}
        self._taken: set[str] = set()

    def reserve(self, stem: str) -> None:
        """Keep a file's name free for another use."""
        self._taken.add(stem.casefold())

    def path_of(self, synth: Synth) -> str:
        if (key := (synth.sound_id, synth.name)) not in self._paths:
            stem = free_name(synthdef_name(synth.name), self._taken)
            self.reserve(stem)
            path = self._paths[key] = f"{self._folder}/{stem}.json"
            self.contents[path] = file_contents(synth, path)
        return self._paths[key]


class StateLines(NamedTuple):
    """The lines that play a state, and the names of the players that have only a comment."""

    lines: list[str]
    left_out: list[str]


def state_lines(state: State, writer: LineWriter) -> StateLines:
    """The lines of the clock and the scale, then of the players, then of what works on those."""

    def rank(name: str) -> int:
        each = state[name]
        return 0 if isinstance(each, Setting) or each.kind == "clock" else 2 - each.has_notes

    lines, left_out = [], []
    for name in sorted(state, key=rank):
        each = state[name]
        try:
            lines += (
                [writer.setting(each)] if isinstance(each, Setting) else writer.start(name, each)
            )
        except UnwritableError as reason:
            left_out.append(name.strip("<>"))
            lines.append(comment(f"{left_out[-1]} is left out: {reason}."))
    return StateLines(lines, left_out)


def comment(text: str) -> str:
    """Any text as a comment of one line."""
    return f"# {' '.join(printable(text).split())}"


def alias_line(word: str | int, path: str) -> str:
    return f"alias({quoted(word) if isinstance(word, str) else word}, {quoted(path)})"


def set_source(title: str, lines: list[str]) -> str:
    """The text of a set, which imports `math` if a line has a formula that needs it.

    The title must be gepsc's own words.
    """
    imports = ["import math", ""] * any(_USES_MATH in line for line in lines)
    return "\n".join([f'"""{title}"""', "", *imports, *lines, ""])


def save_state(session: Session, path: Path) -> list[str]:
    """Write the set that plays what the session does, and give the players that it lacks."""
    folder = f"{synthdef_name(path.name[:-3])}_synths"
    files, lookup = SynthFiles(folder), session.synths
    aliases: dict[str | int, str] = {}

    def reference(synth: Synth) -> str:
        is_plain = lookup.is_archived(synth) and synth.name not in aliases
        return synth.name if is_plain else files.path_of(synth)

    def declare(word: str | int, synth: Synth) -> list[str]:
        if reference(synth) == word or aliases.get(word) == files.path_of(synth):
            return []
        aliases[word] = files.path_of(synth)
        return [alias_line(word, aliases[word])]

    state = {n: each for n, each in session.state().items() if not n.startswith("<once")}
    state = {"<seed>": Setting("seed", session.seed)} | state
    lines, left_out = state_lines(state, LineWriter(reference, declare))
    volume = session.voice_manager.volume
    if "<volume>" not in state and volume != MASTER_DEFAULTS["volume"]:
        lines.append(f"volume({number_code(volume)})")
    source = set_source("Saved from a performance.", lines)
    check_writable(path)
    if path.exists() and users_files(path.parent, [path.name]):
        raise StorageError(f"{path} holds your own work, so it is kept; save under another name")
    earlier = [name for name in listed_files(path.parent) if name.startswith(f"{folder}/")]
    write_file_set(path.parent, {**files.contents, path.name: source}, earlier)
    return left_out
