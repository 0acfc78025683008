"""The completion of commands, synths, players, controls, scales and files."""

import inspect
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document

from gepsc.errors import GepscError
from gepsc.graph.named_controls import macro_words
from gepsc.live.commands.help import control_meaning
from gepsc.live.controls.effect_controls import EFFECTS, effects_of
from gepsc.live.controls.note_controls import control_names
from gepsc.live.performance.session import Session
from gepsc.patterns.scales import SCALES
from gepsc.system.printable_text import printable

_TOKEN = re.compile(r"""(?P<string>"[^"\n]*"?|'[^'\n]*'?)|(?P<name>\w+)|#.*|\S""")
_OF_SEVERAL_PLAYERS = ("stop", "group", "solo", "mute", "unmute", "show", "cancel")
_OF_PLAYERS = (
    "tweak",
    "follow",
    "mutate",
    "cross",
    "morph",
    "undo",
    "ungroup",
    *_OF_SEVERAL_PLAYERS,
)
_WITH_CONTROLS = ("play", "hold", "once", "tweak")
_WITH_FILES = ("evolve", "replay", "record")
_MOST = 200


@dataclass
class _Call:
    command: str
    place: int = 0
    keyword: str = ""
    first: str = ""
    """Its first argument, if that is a string."""


def _context(code: str) -> tuple[_Call, str | None]:
    """The innermost open call, and the text of the open string if the cursor is in one."""
    calls, name, string = [_Call("")], "", None
    for token in _TOKEN.finditer(code):
        call, text, string = calls[-1], token[0], None
        if token["string"]:
            if len(text) == 1 or text[-1] != text[0]:
                string = text[1:]
            elif call.place == 0:
                call.first = text[1:-1]
        elif text in "([{":
            calls.append(_Call(name if text == "(" else ""))
        elif text in ")]}" and len(calls) > 1:
            calls.pop()
        elif text == ",":
            call.place, call.keyword = call.place + 1, ""
        elif text == "=":
            call.keyword = name
        name = token["name"] or ""
    return calls[-1], string


class LiveCompleter(Completer):
    """A completer that knows which call the cursor is in."""

    def __init__(self, session: Session, namespace: dict[str, Any]) -> None:
        self._session, self._namespace = session, namespace

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterator[Completion]:
        code = document.text_before_cursor
        call, string = _context(code)
        typed = re.split(r"\W", code[-200:])[-1] if string is None else string
        offers: Iterable[tuple[str, str]] = ()
        with suppress(GepscError, OSError, RuntimeError, ValueError):
            offers = [*(self._names(call, typed) if string is None else self._strings(call, typed))]
        fitting = {t: m for t, m in offers if t.casefold().startswith(typed.casefold())}
        for text, meaning in list(fitting.items())[:_MOST]:
            if text.isprintable():
                yield Completion(text, -len(typed), display_meta=printable(meaning))

    def _strings(self, call: _Call, typed: str) -> Iterator[tuple[str, str]]:
        session = self._session
        if call.command == "scale":
            yield from ((name, "") for name in SCALES if call.place == 0)
            return
        if call.command in ("scene", "recall"):
            yield from ((name, "scene") for name in session.scenes)
            return
        is_rhythm = call.command in _WITH_CONTROLS and call.place > 0 and call.keyword != "synth"
        if call.command == "mini":  # a word of it may be a synth
            before = re.sub(r"\w*$", "", typed[-200:])
            yield from ((before + name, "") for name in session.synths.archive.names())
            return
        if is_rhythm or call.command not in session.commands:
            return
        if call.command not in ("play", "hold"):
            yield from (
                (n, "player" if p.has_notes else "group") for n, p in session.parts().items()
            )
        if call.command in _WITH_FILES and call.place == 0:
            yield from self._files(typed)
        if call.command not in _OF_PLAYERS or (
            call.place > 0 and call.command not in _OF_SEVERAL_PLAYERS
        ):
            for entry in session.synths.archive.entries():
                if entry.sustained or call.command != "hold":
                    yield entry.name, " ".join(entry.tags[:4])

    def _files(self, typed: str) -> Iterator[tuple[str, str]]:
        folder = typed[: typed.rfind("/") + 1]
        with suppress(OSError):
            for path in sorted(self._session.synths.path(Path(folder)).iterdir()):
                if not path.name.startswith("."):
                    yield folder + path.name + "/" * path.is_dir(), "file"

    def _names(self, call: _Call, typed: str) -> Iterator[tuple[str, str]]:
        session = self._session
        command = session.commands.get(call.command)
        if callable(command) and call.place > 0 and not call.keyword:
            if call.command in _WITH_CONTROLS and call.first:
                with suppress(GepscError):
                    part = session.planned(call.first)
                    synth = (part and part.synth) or session.synths.archive.find(call.first)
                    names = [*control_names(synth), *effects_of(synth)]
                    yield from ((f"{name}=", control_meaning(synth, name)) for name in names)
                    yield from ((f"{w}=", name) for w, name in macro_words(synth.graph).items())
            elif call.command in (*_WITH_CONTROLS, "using", "group"):
                yield from ((f"{name}=", effect.meaning) for name, effect in EFFECTS.items())
            if call.command in ("play", "tweak"):
                yield "transform=", "such as every(4, rev)"
            for name, parameter in inspect.signature(command).parameters.items():
                if parameter.default is not parameter.empty:
                    yield f"{name}=", ""
        if typed or not call.command:
            for name, command in session.commands.items():
                yield name, (inspect.getdoc(command) or "").partition("\n")[0] * callable(command)
        if typed:
            others = [*self._namespace, *self._namespace["__builtins__"]]
            yield from ((n, "") for n in others if n[0] != "_" and n not in session.commands)
