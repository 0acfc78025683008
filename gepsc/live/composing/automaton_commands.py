"""Commands for cellular automata."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import cycle
from os import PathLike

from gepsc.composers.automata.additive_voice import PRESETS, additive
from gepsc.composers.automata.automaton import Automaton, first_row
from gepsc.composers.automata.control_mapping import ControlMapping
from gepsc.composers.automata.file_format import SavedPlayer, load_players, save_players
from gepsc.errors import LiveError
from gepsc.live.composing.automaton_patterns import (
    Cells,
    Measured,
    automata_of,
    full_range,
)
from gepsc.live.controls.muting import Muted
from gepsc.live.controls.note_controls import checked_controls, control_names
from gepsc.live.performance.session import Session
from gepsc.patterns.pattern import Constant, Pattern
from gepsc.synth import Synth
from gepsc.system.argument_checks import number

_LONGEST_NOTE_NAME = 3
_REMEMBERED = 256
_USUAL_MEASURES = ("hamming", "on_blocks1", "jaccard", "off_runs2", "dice", "on_runs2")
_USUAL_CONTROLS = ("degree", "x1", "x2", "x3", "x4", *(f"level{n}" for n in range(2, 9)))


class AutomatonCommands:
    """The commands that play, show, save and load automata."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._made: dict[tuple[str, Automaton, bool], Cells] = {}

    def automaton(
        self,
        synth: object = "saw",
        rule: int = 30,
        *,
        name: str | None = None,
        width: int | None = None,
        start: str = "single",
        totalistic: bool = False,
        rhythm: bool = False,
        **controls: object,
    ) -> None:
        """Let a cellular automaton play a synth: a note a row, or with rhythm=True a step a cell.

        A control takes the name of a measure, that name with a range, or any pattern. The
        synths "sine", "saw", "square" and "triangle" are presets of the additive voice.

            automaton("saw", 30, degree="hamming", level2=("dice", 0, 0.5))
            automaton("hat", 110, rhythm=True)
        """
        session = self._session
        is_preset = isinstance(synth, str) and synth in PRESETS
        playing = session.synths.find(additive(str(synth)) if is_preset else synth)
        name = playing.name if name is None else name
        if not isinstance(rhythm, bool):
            raise LiveError('rhythm is True or False here; give the first row as start="x..x.x.."')
        row = first_row(start, width, f"{session.seed} {name} {rule}")
        settings = {key: _setting(playing, key, value) for key, value in controls.items()}
        if not (controls or rhythm):
            usual = (control for control in _USUAL_CONTROLS if control in control_names(playing))
            pairs = zip(usual, cycle(_USUAL_MEASURES))
            settings = {key: full_range(playing, key, measure) for key, measure in pairs}
        self._play(name, playing, Automaton(rule, row, bool(totalistic)), rhythm, settings)

    def watch(self, name: str | None = None) -> None:
        """Show the automata beside the values that they control, which the arrow keys edit.

        watch()
        """
        from gepsc.live.composing.automaton_view import View

        if name is not None:
            self._session.part(name)
        View(self._session, name).run()

    def save_automata(self, path: str | PathLike[str]) -> None:
        """Write all automata that are playing to a file, with their synths and settings.

        save_automata("tonight.json")
        """
        players = [
            self._saved_player(name, cells) for name, cells in automata_of(self._session).items()
        ]
        if not players:
            raise LiveError('no automaton is playing; start one with automaton("saw", 30)')
        save_players(self._session.synths.path(path), players)

    def load_automata(self, path: str | PathLike[str]) -> None:
        """Play the automata in a file that save_automata wrote.

        load_automata("tonight.json")
        """
        session = self._session
        players = load_players(session.synths.path(path))
        synths = [session.synth(player.synth) for player in players]
        for player in players:  # before any of them starts
            checked_controls(player.synth, dict.fromkeys(player.controls, 0))
        for player, synth in zip(players, synths, strict=True):
            self._play(player.name, synth, *player[2:])

    def _play(
        self,
        name: str,
        synth: Synth,
        automaton: Automaton,
        rhythm: bool,
        settings: Mapping[str, object],
        muted: bool = False,
    ) -> None:
        # The same object as before lets a reloaded set see that its line has not changed.
        key = (str(name), automaton, rhythm)
        cells = self._made.pop(key, None)
        if cells is None or cells.automaton != automaton:
            cells = Cells(automaton, rhythm)
        self._made[key] = cells
        if len(self._made) > _REMEMBERED:
            del self._made[next(iter(self._made))]
        given = {
            control: Measured(cells, value) if isinstance(value, ControlMapping) else value
            for control, value in settings.items()
        }
        patterns = checked_controls(synth, {"step": 0.25 if rhythm else 0.5} | given)
        if muted:
            patterns["amp"] = Muted(patterns.get("amp"))
        self._session.play(name, synth, cells, patterns)

    def _saved_player(self, name: str, cells: Cells) -> SavedPlayer:
        part = self._session.part(name)
        assert part.synth
        settings: dict[str, ControlMapping | float] = {}
        pattern: Pattern | None
        for control, pattern in part.controls.items():
            if isinstance(pattern, Muted):
                pattern = pattern.amp
            if isinstance(pattern, Measured):
                settings[control] = pattern.mapping
            elif isinstance(pattern, Constant) and isinstance(pattern.value, float):
                settings[control] = pattern.value
            elif pattern is not None:
                raise LiveError(
                    f"{control} of {name} is a pattern, and only measures and numbers can be "
                    "saved; keep that line in a set file instead"
                )
        return SavedPlayer(name, part.synth, cells.automaton, cells.rhythm, settings, part.is_muted)


def _setting(synth: Synth, control: str, value: object) -> object:
    """A Link if `value` names a measure, and otherwise the value itself."""
    measure, *span = value if isinstance(value, tuple) and value else (value,)
    if not (isinstance(measure, str) and measure.isidentifier()) or (
        control == "note" and len(measure) <= _LONGEST_NOTE_NAME
    ):
        return value
    checked_controls(synth, {control: 0})
    mapping = full_range(synth, control, measure)
    if len(span) not in (0, 2):
        raise LiveError(f'give a measure with its range like this: {control}=("{measure}", 0, 1)')
    return (
        replace(mapping, low=number(span[0], control), high=number(span[1], control))
        if span
        else mapping
    )
