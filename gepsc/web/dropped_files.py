"""The sound files that were dropped on the page, kept so that they can be matched again."""

import tempfile
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import TypeVar

from gepsc.archive.name_normalising import tidied
from gepsc.errors import TargetError
from gepsc.listening.decoding.instrument_target import as_instrument
from gepsc.listening.decoding.target import Target, read_target

T = TypeVar("T")


class DroppedFiles:
    """Files that arrive end to end, in a temporary file that the system deletes when it is closed.

    With several `names`, `sizes` gives the bytes of each. Its methods may raise OSError.
    """

    def __init__(self, names: Sequence[str], sizes: Sequence[int]) -> None:
        self._names, self._sizes, self._received = names, sizes, 0
        self._file = tempfile.TemporaryFile(prefix="gepsc-")  # noqa: SIM115 (see `close`)
        self._reading = threading.Lock()

    def append(self, data: bytes) -> None:
        self._received += self._file.write(data)

    def target(self, start: float | None, length: float | None) -> Target:
        """An excerpt of the one file, or the instrument of several."""
        targets = self.read(lambda path, name: replace(read_target(path, start, length), name=name))
        return targets[0] if len(targets) == 1 else as_instrument(targets)

    def read(self, reader: Callable[[Path, str], T]) -> list[T]:
        """What the reader makes of each file, given a path to it and its name without a suffix."""
        sizes, results = [self._received] if len(self._names) == 1 else self._sizes, []
        with self._reading, tempfile.TemporaryDirectory(prefix="gepsc-") as folder:
            if len(sizes) != len(self._names) or sum(sizes) != self._received or self._file.closed:
                raise TargetError("the files did not arrive whole; drop them in again")
            self._file.seek(0)
            path = Path(folder, "dropped-file")
            for name, size in zip(self._names, sizes, strict=True):
                path.write_bytes(self._file.read(size))
                shown = PureWindowsPath(tidied(name))  # which knows both kinds of slash
                try:
                    results.append(reader(path, shown.stem[:100] or "sound"))
                except TargetError as error:
                    raise TargetError(str(error).replace(str(path), shown.name)) from None
        return results

    def close(self) -> None:
        with self._reading:
            self._file.close()
