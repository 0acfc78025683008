"""The terminal view: an automaton scrolling beside the values that it controls."""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from prompt_toolkit import Application
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.layout import Dimension, FormattedTextControl, HSplit, Layout, VSplit, Window

from gepsc.composers.automata.control_mapping import ControlMapping
from gepsc.composers.automata.row_measures import OFF, ON
from gepsc.errors import LiveError
from gepsc.live.composing.automaton_editor import RULE, Editor
from gepsc.live.composing.automaton_patterns import automata_of
from gepsc.live.performance.session import Session

_HELP = "↑↓ choose  ←→ set  [ ] measure  enter hand/measure  tab next  m mute  q leave"
_VALUES_WIDTH, _METER_WIDTH, _MARGIN_LINES = 56, 10, 4
_FRAME_SECONDS = 0.1
_PAIRS = {OFF + OFF: " ", ON + OFF: "▌", OFF + ON: "▐", ON + ON: "█"}


class View:
    """The full-screen application that `watch` opens."""

    def __init__(self, session: Session, name: str | None = None) -> None:
        self._editor = Editor(session, name)

    def run(self) -> None:
        if not (self._editor.session.live and sys.stdin.isatty() and sys.stdout.isatty()):
            raise LiveError("the view needs a terminal; type watch() at the prompt of `gepsc live`")
        values = FormattedTextControl(
            partial(self._unless_gone, self._values), show_cursor=False, focusable=True
        )
        panes = [
            Window(FormattedTextControl(partial(self._unless_gone, self._rows))),
            Window(values, width=Dimension(max=_VALUES_WIDTH, preferred=_VALUES_WIDTH)),
        ]
        screen = HSplit(
            [
                Window(FormattedTextControl(self._tabs), height=2),
                VSplit(panes, padding=1),
                Window(FormattedTextControl(_HELP), height=1, style="reverse"),
            ]
        )
        self._app: Application[None] = Application(
            Layout(screen),
            key_bindings=self._keys(),
            full_screen=True,
            refresh_interval=_FRAME_SECONDS,
        )
        self._app.run()

    def _keys(self) -> KeyBindings:
        editor, keys = self._editor, KeyBindings()
        actions: dict[str, Callable[[], object]] = {
            "enter": editor.toggle,
            "m": editor.toggle_mute,
            "c-g": partial(editor.session.hush, panic=True),
        }
        for back, forth, action, size in (
            ("up", "down", editor.move, 1),
            ("pageup", "pagedown", editor.move, 10),
            ("left", "right", editor.nudge, 1),
            ("s-left", "s-right", editor.nudge, 10),
            ("[", "]", editor.turn, 1),
            ("s-tab", "tab", editor.switch, 1),
        ):
            actions |= {back: partial(action, -size), forth: partial(action, size)}
        for key in ("q", "escape", "c-c", "c-d"):
            actions[key] = lambda: self._app.exit()
        for key, act in actions.items():
            keys.add(key)(partial(_press, act))
        return keys

    def _unless_gone(self, draw: Callable[[], StyleAndTextTuples]) -> StyleAndTextTuples:
        """A set or OSC can stop the player at any moment."""
        try:
            return draw()
        except LiveError:
            return [("", f"{self._editor.name} has stopped.")]

    def _tabs(self) -> StyleAndTextTuples:
        session = self._editor.session
        tabs: StyleAndTextTuples = []
        for name in automata_of(session):
            if (part := session.planned(name)) and part.synth:
                style = "reverse" if name == self._editor.name else ""
                synth = f": {part.synth.name}" if style and part.synth.name != name else ""
                tabs.append((style, f" {name}{synth}{' (muted)' if part.is_muted else ''} "))
        return tabs

    def _rows(self) -> StyleAndTextTuples:
        size = self._app.output.get_size()
        room = size.columns - _VALUES_WIDTH - 1
        *past, present = self._editor.heard()[-max(size.rows - _MARGIN_LINES, 1) :]
        return [
            ("fg:ansicyan", "".join(f"{_drawn(each.row, room)}\n" for each in past)),
            ("fg:ansiyellow", _drawn(present.row, room)),
        ]

    def _values(self) -> StyleAndTextTuples:
        editor = self._editor
        part, at, automaton = editor.part, editor.heard()[-1], editor.cells.automaton
        form = "totalistic" if automaton.totalistic else "elementary"
        lines = [("", f"{RULE:<18}{form:<19}{automaton.rule:>7}")]
        for control in editor.lines[1:]:
            source, value, mapping = editor.read(part, control, at)
            figure = "" if value is None else f"{round(value, 3):>7.5g} {_meter(value, mapping)}"
            lines.append(
                ("" if source else "fg:ansibrightblack", f"{control:<18}{source:<19}{figure}")
            )
        place = editor.line
        # The pane scrolls to keep that mark in sight.
        lines[place : place + 1] = [("[SetCursorPosition]", ""), ("reverse", lines[place][1])]
        return [(style, text and f"{text}\n") for style, text in lines]


def _press(act: Callable[[], object], _: KeyPressEvent) -> None:
    with suppress(LiveError):  # the player has gone, and the view says so
        act()


def _drawn(row: str, room: int) -> str:
    """Two columns a cell where they fit, else one, else half of one."""
    if len(row) > room:
        return "".join(_PAIRS[(row + OFF)[at : at + 2]] for at in range(0, len(row), 2))
    width = 2 if 2 * len(row) <= room else 1
    return "".join("█" * width if cell == ON else "·".ljust(width) for cell in row)


def _meter(value: float, mapping: ControlMapping) -> str:
    share = (
        (value - mapping.low) / (mapping.high - mapping.low) if mapping.high != mapping.low else 0.0
    )
    return ("━" * round(min(max(share, 0), 1) * _METER_WIDTH)).ljust(_METER_WIDTH, "·")
