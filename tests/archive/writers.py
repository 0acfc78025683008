"""Writers in processes of their own: `python -m tests.archive.writers JOB FOLDER ...`."""

import os
import shutil
import signal
import sys
from itertools import count
from pathlib import Path

from gepsc.archive import Archive
from tests.archive.sample_synths import beep

CHANGES = {
    "add": lambda archive: archive.add(beep(3)),
    "tag": lambda archive: archive.tag("beep1", add=["new"]),
    "rename": lambda archive: archive.rename("beep1", "other"),
    "remove": lambda archive: archive.remove("beep1"),
    "restore": lambda archive: archive.restore(),
}
# Every call by which Python or SQLite can change what is on the disk.
_WRITES = {"open", "write", "flush", "close", "__exit__", "truncate", "replace", "rename"}
_WRITES |= {"mkdir", "rmdir", "unlink", "connect", "execute", "executemany"}


def crowd(folder, writer, rounds):
    """Add synths of one name, and tag the one synth that all writers tag."""
    archive = Archive(folder)
    print("ready", flush=True)
    sys.stdin.readline()
    for turn in range(int(rounds)):
        archive.add(beep(100 * int(writer) + turn, "same"))
        archive.add(beep(5000 + turn))
        archive.tag("shared", add=[f"{writer}-{turn}"])


def _die_at(point):
    calls = count()

    def watch(frame, event, function):
        is_write = event == "c_call" and function.__name__ in _WRITES
        if is_write and not isinstance(function.__self__, str) and next(calls) == point:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.setprofile(watch)


def kill(folder, change):
    """Copy `folder`/start for each point of the change, and kill a writer there."""
    for point in count():
        copy = shutil.copytree(Path(folder, "start"), Path(folder, f"killed{point}"))
        archive = Archive(copy)
        archive.entries()
        if (child := os.fork()) == 0:
            _die_at(point)
            CHANGES[change](archive)
            os._exit(0)
        if (status := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])) != -signal.SIGKILL:
            copy.rename(Path(folder, "finished"))
            sys.exit(status)


if __name__ == "__main__":
    {"crowd": crowd, "kill": kill}[sys.argv[1]](*sys.argv[2:])
