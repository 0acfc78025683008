"""The encoding of a performance's actions, changes and synths as the lines of its log."""

import json
from collections.abc import Iterator
from datetime import datetime
from itertools import count
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from gepsc.live.performance.actions import Action, Sound
from gepsc.live.performance.changes import Change, Jump
from gepsc.live.performance.log_format import FORMAT, VERSION
from gepsc.live.performance.player_lines import LineWriter
from gepsc.live.performance.scheduled_changes import Setting
from gepsc.synth import Synth, dump_synth


class Logged(NamedTuple):
    """An action, with the command that made it if no player did."""

    action: Action
    origin: str = ""


class Typed(NamedTuple):
    """Code that was entered at that time."""

    time: float
    code: str


Entry = Logged | Typed | Change | Jump | Synth


def header_line(began: datetime | None = None) -> str:
    stamp = {"began": began.isoformat("T", "seconds")} if began else {}
    return json.dumps({"format": FORMAT, "version": VERSION, **stamp}) + "\n"


class LogEncoder:
    """An encoder for one log, which defines each synth before the first line that names it."""

    def __init__(self) -> None:
        self._numbers: WeakKeyDictionary[Synth, int] = WeakKeyDictionary()
        self._serials = count(1)
        self._definitions: list[dict[str, Any]] = []
        self._groups: set[str] = set()

    def lines(self, entry: Entry) -> Iterator[str]:
        if isinstance(entry, Synth):
            self._number(entry)
            records = []
        elif isinstance(entry, Logged):
            records = [self._action(*entry)]
        elif isinstance(entry, Change):
            records = [self._change(entry)]
        else:
            fields = entry._asdict() | {"time": round(entry.time, 7)}
            records = [{"do": type(entry).__name__.lower(), **fields}]
        definitions, self._definitions = self._definitions, []
        return (json.dumps(each, separators=(",", ":")) + "\n" for each in definitions + records)

    def _number(self, synth: Synth) -> int:
        if synth not in self._numbers:
            number = self._numbers[synth] = next(self._serials)
            self._definitions.append({"do": "define", "number": number, "synth": dump_synth(synth)})
        return self._numbers[synth]

    def _action(self, action: Action, origin: str) -> dict[str, Any]:
        fields: dict[str, Any] = action._asdict() | ({"origin": origin} if origin else {})
        if isinstance(action, Sound):
            fields["synth"] = self._number(action.synth)
            if not action.ducks:
                del fields["ducks"]
        if "controls" in fields:
            fields["controls"] = {n: float(f"{v:.7g}") for n, v in fields["controls"].items()}
        rounded = {n: round(v, 7) if isinstance(v, float) else v for n, v in fields.items()}
        return {"do": type(action).__name__.lower(), **rounded}

    def _change(self, change: Change) -> dict[str, Any]:
        words: dict[str | int, int] = {}

        def declare(word: str | int, synth: Synth) -> list[str]:
            words[word] = self._number(synth)
            return []

        try:
            code = self._code(change, LineWriter(lambda s: f"#{self._number(s)}.json", declare))
        except Exception:  # UnwritableError as a rule, but no odd value may end the log
            code = None
        how = "ends" if change.after is None else "goes_on" if change.before else "begins"
        where = {"time": round(change.time, 7), "bar": change.bar, "player": change.name}
        more = {"words": list(words.items()), "fade": change.fade, "recovers": change.is_recovery}
        fields = {"how": how, "code": code} | {name: each for name, each in more.items() if each}
        return {"do": "change", **where, **fields}

    def _code(self, change: Change, writer: LineWriter) -> list[str]:
        name, after = change.name, change.after
        if after is None:
            return [writer.stop(name, change.fade, is_group=name in self._groups)]
        if isinstance(after, Setting):
            return [writer.setting(after)]
        (self._groups.add if after.kind == "group" else self._groups.discard)(name)
        if change.before:
            return writer.change(name, change.before, after, change.fade)
        return writer.start(name, after, change.fade)
