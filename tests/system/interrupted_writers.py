"""Writers that are cut short at each of their file operations, in a process of their own.

`python -m tests.system.interrupted_writers JOB FAULT FOLDER` writes an old set into FOLDER/old. It
then writes a new set over one copy of that for each operation, FOLDER/cut0 and so on, and at last
undisturbed into FOLDER/new.
"""

import errno
import os
import shutil
import signal
import sys
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

import psutil

from gepsc.archive import Archive
from gepsc.archive.exporting import write_exports
from gepsc.errors import StorageError
from gepsc.finishing import run_folder
from gepsc.synth import Synth
from gepsc.system.files import write_atomically
from gepsc.transcribing.folder import write_transcription
from gepsc.transcribing.transcription import Player, Transcription
from tests.support import voice

_CHANGES = {"os.rename", "os.remove", "os.mkdir", "os.rmdir"}


def contents(folder):
    """Everything in a folder, hidden or not."""
    return {
        path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file() or path.name != "cheaper"
    }


def beep(name, hertz):
    graph = voice(lambda builder: builder.ar("SinOsc", hertz), seconds=0.05)
    return Synth(name, graph, tags=("drum", "kit"), created=datetime(2026, 1, 1, tzinfo=UTC))


def kit_of(*synths):
    return Transcription("loop", tuple(Player(x, "x...", {"amp": 0.5}) for x in synths), 120)


def kit(folder, is_new):
    hertz, other = (220, "loop_hat") if is_new else (110, "loop_snare")
    write_transcription(kit_of(beep("loop_kick", hertz), beep(other, hertz)), folder)


def export(folder, is_new):
    synth = beep("one", 220 if is_new else 110)
    write_exports([synth, replace(synth, name="two")], "sclang", folder)


def results(folder, is_new):
    text = "new" if is_new else "old"
    cheaper = [] if is_new else [beep("cheap", 110)]
    run_folder.write_results(folder, {"best.json": text.encode()}, cheaper, text)


def archive(folder, is_new):
    Archive(folder).add_all(beep(f"{is_new}{hertz}", hertz + is_new) for hertz in (110, 220))


def bounce(folder, is_new):
    write_atomically(folder / "long.wav", bytes([is_new]) * (2**22 + 1))


def kill():
    os.killpg(0, signal.SIGKILL)


def power_cut():
    for watchdog in psutil.Process().children():
        watchdog.kill()
    kill()


def full_disk():
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def _write_until(job, fault, folder, point, told):
    operations = count()

    def watch(event, arguments):
        is_write = event == "open" and arguments[1] == "w" and not isinstance(arguments[0], int)
        needs_room = is_write or event in ("os.rename", "os.mkdir")
        counts = needs_room or (event in _CHANGES and fault is not full_disk)
        if counts and next(operations) == point:
            os.write(told, b"!")
            fault()

    os.setsid()
    sys.addaudithook(watch)
    with suppress(StorageError):
        job(folder, True)
    os._exit(0)


def main(job, fault, folder):
    (folder / "old").mkdir()
    (folder / "old/notes.txt").write_text("the user's")
    job(folder / "old", False)
    for point in count():
        copy = shutil.copytree(folder / "old", folder / f"cut{point}")
        heard, told = os.pipe()
        if (child := os.fork()) == 0:
            _write_until(job, fault, copy, point, told)
        os.close(told)
        os.waitpid(child, 0)
        if not os.read(heard, 1):
            copy.rename(folder / "new")
            return


if __name__ == "__main__":
    main(globals()[sys.argv[1]], globals()[sys.argv[2]], Path(sys.argv[3]))
