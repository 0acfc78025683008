"""The prompt: its keys, its status bar, and the loop that reads and runs."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress

from prompt_toolkit import PromptSession
from prompt_toolkit.application import get_app
from prompt_toolkit.filters import has_completions, has_focus
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent, merge_key_bindings
from prompt_toolkit.lexers import PygmentsLexer
from pygments.lexers.python import PythonLexer

from gepsc.live.performance.session import Session
from gepsc.live.realtime_session import Realtime
from gepsc.live.repl.bar_view import BarView
from gepsc.live.repl.code_entry import INDENT, CodeEntry
from gepsc.live.repl.completion import LiveCompleter
from gepsc.live.repl.interpreter import Interpreter
from gepsc.live.repl.output import is_terminal, say
from gepsc.live.repl.sent_code import dedented, piped_statements
from gepsc.system.files import data_folder
from gepsc.system.pipes import own_stdin
from gepsc.system.printable_text import printable

_REFRESH_SECONDS = 0.1
_LARGE_GROUP = 3


def status_line(realtime: Realtime) -> str:
    session, clock = realtime.session, realtime.session.scheduler.clock
    position = max(0.0, clock.bar_at(clock.beat_at(session.now())))
    bar, beat = math.floor(position), math.floor(position % 1 * clock.meter)
    health = realtime.health
    parts = [
        f"{round(clock.tempo, 1):g} bpm  {bar + 1}.{beat + 1}",
        f"cpu {health.cpu:.0f}%" if realtime.state == "playing" else realtime.state.upper(),
        f"late {health.late}" if health.late else "",
        f"volume {session.voice_manager.volume:.2f}" if session.voice_manager.volume != 1 else "",
        "REC" if realtime.recorder.wanted else "",
        *(status() for status in list(session.statuses)),
        players_text(session) or "no players",
    ]
    return printable(" " + " | ".join(filter(None, parts)))


def players_text(session: Session) -> str:
    """The players' names, in brackets if they are silenced. A large group stands for its own."""
    parts, silenced = session.parts(), session.silenced()
    labels = {name: name for name, part in parts.items() if part.has_notes}
    for group, part in parts.items():
        members = [name for name in part.members if name in labels]
        if len(members) >= _LARGE_GROUP and len({name in silenced for name in members}) == 1:
            labels |= dict.fromkeys(members, group)
    shown = (f"({label})" if name in silenced else label for name, label in labels.items())
    return " ".join(dict.fromkeys(shown))


class _ForgivingHistory(FileHistory):
    def store_string(self, string: str) -> None:
        with suppress(OSError):  # a full disk must not stop the show
            super().store_string(string)


def _history() -> History:
    path = data_folder() / "history"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(0o600)
    except OSError:
        return InMemoryHistory()
    return _ForgivingHistory(path)


def _keys(panic: Callable[[], None], view: BarView) -> KeyBindings:
    keys = KeyBindings()
    editing = has_focus("DEFAULT_BUFFER")

    @keys.add("c-g", eager=True)
    def _panic(event: KeyPressEvent) -> None:
        panic()

    @keys.add("c-t")
    @keys.add("f2")
    def _view(event: KeyPressEvent) -> None:
        view.is_shown = not view.is_shown

    @keys.add("tab", filter=editing & ~has_completions)
    def _tab(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if (
            buffer.document.cursor_position_row
            and not buffer.document.current_line_before_cursor.strip()
        ):
            buffer.insert_text(INDENT)
        else:
            buffer.start_completion(insert_common_part=True)

    return keys


def typed_code(realtime: Realtime, interpreter: Interpreter) -> Iterator[str]:
    """What the performer enters, until Ctrl-D."""
    if not is_terminal():
        yield from piped_statements(own_stdin())
        return

    def panic() -> None:
        realtime.session.hush(panic=True)
        say("Silenced.")

    def toolbar() -> StyleAndTextTuples:
        size = get_app().output.get_size()
        rows = view.draw(size.columns - 1, size.rows // 2) if view.is_shown else []
        return [*rows, ("", status_line(realtime))]

    view, entry = BarView(realtime.session), CodeEntry()

    prompt: PromptSession[str] = PromptSession(
        ">>> ",
        multiline=True,
        prompt_continuation="... ",
        lexer=PygmentsLexer(PythonLexer),
        history=_history(),
        completer=LiveCompleter(realtime.session, interpreter.namespace),
        complete_in_thread=True,
        complete_while_typing=False,
        key_bindings=merge_key_bindings([_keys(panic, view), entry.keys]),
        bottom_toolbar=toolbar,
        refresh_interval=_REFRESH_SECONDS,
        reserve_space_for_menu=6,
    )
    while True:
        try:
            entry.begin()
            yield dedented(prompt.prompt())
        except KeyboardInterrupt:
            continue
        except EOFError:
            return
