"""`gepsc bounce`: from a set or a log to a sound file."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from gepsc.engines.protocol import Audio
from gepsc.listening.audio_encoding import check_sound_path, write_sound
from gepsc.live.bounce import bounce, check_length
from gepsc.live.commands import install_commands
from gepsc.live.performance.log_replay import Replay, find_log, read_performance
from gepsc.live.performance.log_writer import SUFFIX
from gepsc.live.performance.session import Session
from gepsc.live.performance.set_files import SetFile, find_set
from gepsc.system.printable_text import printable

DEFAULT_SECONDS = 60.0


def sound_of(file: Path, seconds: float | None, **options: Any) -> Audio:
    """What a set or a log plays, shaped (frames, speakers)."""
    return bounce(*_performance(file, seconds), **options)


def _performance(file: Path, seconds: float | None) -> tuple[Callable[[Session], object], float]:
    """The function that starts the set or the log in a session, and the seconds to render."""
    if file.suffix.lower() == SUFFIX:
        performance = read_performance(find_log(file))
        length = performance.seconds if seconds is None else seconds
        return lambda session: Replay(session, performance), length
    path = find_set(file)

    def load(session: Session) -> None:
        SetFile(path, session, install_commands(session)).load()

    return load, DEFAULT_SECONDS if seconds is None else seconds


def bounce_file(
    file: Path, out: Path, seconds: float | None, say: Callable[[str], None], **options: Any
) -> None:
    """Render a set or a log to the sound file `out`, once it is known that it can be written."""
    perform, seconds = _performance(file, seconds)
    speakers = options.get("speakers", 2)
    check_length(seconds, speakers)
    check_sound_path(out, speakers, seconds)
    sound = bounce(perform, seconds, say=lambda text: say(printable(text, lines=True)), **options)
    write_sound(out, sound)
    if not np.any(sound):
        say(f"{out} is silent: nothing in {file} played in that time.")
