"""Python child processes, whose death or hang harms nobody.

Unlike multiprocessing they never import the user's script, so that scripts need no `__main__`
guard, and they behave alike on every platform.
"""

import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

from gepsc.errors import temporary_folder_error
from gepsc.system.pipes import Channel, own_stdin, own_stdout

Inbox = queue.SimpleQueue[Any]
Main = Callable[[Inbox, Channel], None]
"""What a child runs. Its inbox gets the parent's messages, and then None."""

# One process to a core. Threaded sums would also make results depend on the machine.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# glibc otherwise hands every sound-sized array back to the kernel, and faults it in again.
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**26)}
_DELETING = "-gone"
_BACKLOG = 4096  # a parent that reads nothing must not fill its child's memory


def own_process_group() -> dict[str, Any]:
    """Popen arguments that keep the terminal's Ctrl-C away from a child."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"process_group": 0}


class ChildProcess:
    """A process that runs `main`, with a temporary folder that goes when it goes.

    It ends when its parent does, however that ends: at once, or if it `tidies_up`, when `main`
    returns. `receive` gets its messages and then None, and `log` the lines that it prints.
    """

    def __init__(
        self,
        main: Main,
        receive: Callable[[Any], None],
        log: Callable[[str], None] | None = None,
        tidies_up: bool = False,
    ) -> None:
        try:
            self.folder = Path(tempfile.mkdtemp(prefix="gepsc-"))
        except OSError as error:
            raise temporary_folder_error(error.strerror) from error
        search_path = os.pathsep.join([str(Path(__file__).parents[2]), *filter(None, sys.path)])
        places = {"TMPDIR": str(self.folder), "PYTHONPATH": search_path}
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE if log else subprocess.DEVNULL,
            env={**os.environ, **_KEEP_MEMORY, **_ONE_THREAD, **places},
            **own_process_group(),
        )
        assert self.process.stdin and self.process.stdout
        self.ended = threading.Event()
        self._receive, self._closing = receive, threading.Lock()
        self._channel = Channel(self.process.stdout, self.process.stdin, self._on_message)
        self.send = self._channel.send
        self.send((main, tidies_up))
        if log:
            threading.Thread(target=self._read_log, args=(log,), daemon=True).start()

    def close(self, patience: float = 0.5) -> None:
        """Give it that many seconds to end by itself, and then end it and what it has started."""
        with self._closing:
            if self.process.returncode is not None:
                return
            self._channel.close()
            has_ended = self.ended.wait(patience)
            if sys.platform != "win32":
                with suppress(OSError):  # its id is still ours, since nobody has reaped it
                    os.killpg(self.process.pid, signal.SIGKILL)
            elif not has_ended:
                command = ["taskkill", "/T", "/F", "/PID", str(self.process.pid)]
                subprocess.run(command, capture_output=True, check=False)
            self.process.wait()
            for folder in (self.folder, f"{self.folder}{_DELETING}"):  # it may have died tidying
                shutil.rmtree(folder, ignore_errors=True)

    def _on_message(self, message: object) -> None:
        self._receive(message)
        if message is None:
            self.ended.set()

    def _read_log(self, log: Callable[[str], None]) -> None:
        assert self.process.stderr
        with self.process.stderr as pipe:
            for line in pipe:
                log(line.decode(errors="replace").strip())


def _leave() -> NoReturn:
    folder = Path(os.environ["TMPDIR"])
    with suppress(OSError):  # so that a task still under way can add nothing to it
        folder = folder.rename(f"{folder}{_DELETING}")
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


def _run_child() -> None:
    incoming, outgoing, inbox = own_stdin(), own_stdout(), Inbox()
    tempfile.tempdir = os.environ["TMPDIR"]

    def receive(message: object) -> None:
        if message is None and not tidies_up:
            _leave()
        inbox.put(message)

    try:
        main, tidies_up = pickle.load(incoming)
        main(inbox, channel := Channel(incoming, outgoing, receive, _BACKLOG))
        channel.close(timeout=0.5)
    except Exception:
        traceback.print_exc()
    finally:
        _leave()


if __name__ == "__main__":
    _run_child()
