"""`gepsc bounce`: from a set or a log to a sound file, a MIDI file or both."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gepsc.engines.protocol import Audio
from gepsc.errors import SettingsError
from gepsc.listening.audio_encoding import check_sound_path, write_sound
from gepsc.live.bounce import bounce, check_length, score_of
from gepsc.live.commands import install_commands
from gepsc.live.midi_file import midi_file
from gepsc.live.performance.actions import Action, Sound, Tempo
from gepsc.live.performance.log_replay import Replay, find_log, read_performance
from gepsc.live.performance.log_writer import SUFFIX
from gepsc.live.performance.session import Session
from gepsc.live.performance.set_files import SetFile, find_set
from gepsc.system.files import check_writable, write_atomically
from gepsc.system.printable_text import printable

DEFAULT_SECONDS = 60.0
_MIDI_SUFFIXES = (".mid", ".midi")


class _Piece(NamedTuple):
    """A set or a log, as a bounce needs it."""

    start: Callable[[Session], object]
    seconds: float
    tempos: Sequence[Tempo] = ()
    """A log's own tempos, which its replay does not set."""
    began: float = 0.0
    """The seconds from a log's first bar line to its first note."""


def sound_of(file: Path, seconds: float | None, **options: Any) -> Audio:
    """What a set or a log plays, shaped (frames, speakers)."""
    piece = _piece(file, seconds)
    return bounce(piece.start, piece.seconds, **options)


def _piece(file: Path, seconds: float | None) -> _Piece:
    if file.suffix.lower() == SUFFIX:
        log = read_performance(find_log(file))
        length = log.seconds if seconds is None else seconds
        return _Piece(lambda session: Replay(session, log), length, log.tempos, log.began)
    path = find_set(file)

    def load(session: Session) -> None:
        SetFile(path, session, install_commands(session)).load()

    return _Piece(load, DEFAULT_SECONDS if seconds is None else seconds)


def bounce_file(
    file: Path,
    out: Path | None,
    seconds: float | None,
    say: Callable[[str], None],
    midi: Path | None = None,
    engine: str = "auto",
    **options: Any,
) -> None:
    """Write a set or a log to the sound file `out` and to `midi`, once both can be written."""
    if not (out or midi):
        raise SettingsError("give a sound file to write, or --midi FILE.mid")
    piece, speakers = _piece(file, seconds), options.get("speakers", 2)
    check_length(piece.seconds, speakers)
    if out:
        check_sound_path(out, speakers, piece.seconds)
    if midi:
        if midi.suffix.lower() not in _MIDI_SUFFIXES:
            raise SettingsError(f"--midi writes a .mid file, so {midi} cannot be its name")
        check_writable(midi)
    actions: list[Action] = [*piece.tempos]

    def perform(session: Session) -> None:
        if midi:
            session.listeners.append(actions.append)
        piece.start(session)

    options["say"] = lambda text: say(printable(text, lines=True))
    if out:
        write_sound(out, sound := bounce(perform, piece.seconds, engine=engine, **options))
        is_silent = not np.any(sound)
    else:
        score_of(perform, piece.seconds, **options)
        is_silent = not any(isinstance(action, Sound) for action in actions)
    if midi:
        write_atomically(midi, midi_file(actions, piece.seconds, piece.began))
    if is_silent:
        say(f"{out or midi} is silent: nothing in {file} played in that time.")
