"""A Python child process that answers calls, and whose death or hang harms nobody.

Unlike multiprocessing it never imports the user's script, so that scripts need no
`__main__` guard, and it behaves alike on every platform.
"""

import gc
import os
import pickle
import queue
import shutil
import subprocess
import tempfile
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from gepsc.errors import GepscError, temporary_folder_error
from gepsc.system.pipes import own_stdin, pipe_to_parent, received, start_module

T = TypeVar("T")

# One process to a core. Threaded sums would also make results depend on the machine.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# glibc otherwise hands every sound-sized array back to the kernel, and faults it in again.
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**26)}
_GONE = object()
_DOOMED = "-gone"


class ChildLostError(GepscError):
    """The child died, or did not answer in time and was ended."""


class Child:
    """Runs importable functions, one at a time. It ends when its parent does, however that ends.

    It has a temporary folder of its own, which goes when it goes.
    """

    def __init__(self) -> None:
        try:
            self._scratch = tempfile.mkdtemp(prefix="gepsc-")
        except OSError as error:
            raise temporary_folder_error(error.strerror) from error
        variables = _KEEP_MEMORY | _ONE_THREAD | {"TMPDIR": self._scratch}
        self._process = start_module(__name__, subprocess.DEVNULL, **variables)
        self._answers: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def pid(self) -> int:
        return self._process.pid

    def call(self, function: Callable[..., T], *arguments: Any, timeout: float | None = None) -> T:
        """The result of `function(*arguments)` in the child, or the error that it raised."""
        assert self._process.stdin
        request = pickle.dumps((function, arguments), pickle.HIGHEST_PROTOCOL)
        try:
            self._process.stdin.write(request)
            self._process.stdin.flush()
            answer = self._answers.get(timeout=timeout)
        except (OSError, ValueError, queue.Empty):
            answer = _GONE
        except BaseException:
            self.close()  # its late answer would be taken for that of the next call
            raise
        if answer is _GONE:
            self.close()
            raise ChildLostError(f"a child process ended with status {self._process.returncode}")
        result: T
        result, error = answer
        if error:
            raise error
        return result

    def close(self) -> None:
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()
        try:
            self._process.wait(0.5)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        for folder in (self._scratch, self._scratch + _DOOMED):  # it may have died while tidying
            shutil.rmtree(folder, ignore_errors=True)

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as answers:
            for answer in received(answers):
                self._answers.put(answer)
        self._answers.put(_GONE)


def _serve() -> None:
    from_parent, answers = own_stdin(), pipe_to_parent()
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    tempfile.tempdir = os.environ["TMPDIR"]
    scratch = Path(tempfile.tempdir)

    def follow_parent() -> None:
        try:
            for request in received(from_parent):
                requests.put(request)
        finally:
            doomed = scratch
            with suppress(OSError):  # so that the task still under way can add nothing to it
                doomed = scratch.rename(f"{scratch}{_DOOMED}")
            shutil.rmtree(doomed, ignore_errors=True)
            os._exit(0)

    # A task makes thousands of small tuples, and hardly a cycle: looking for them took 6% of it.
    gc.set_threshold(50_000, 20, 100)
    threading.Thread(target=follow_parent, daemon=True).start()
    while True:
        function, arguments = requests.get()
        answer: tuple[Any, Exception | None]
        try:
            answer = function(*arguments), None
        except Exception as error:
            error.add_note(traceback.format_exc())
            answer = None, error
        with suppress(BrokenPipeError):  # follow_parent is about to end this process
            pickle.dump(answer, answers, pickle.HIGHEST_PROTOCOL)
            answers.flush()


if __name__ == "__main__":
    _serve()
