"""Audio files as people bring them, opened or refused with the reason."""

import io
import os
import re
import struct
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import soundfile

from gepsc.errors import TargetError

_CURE = "use WAV, AIFF, FLAC, OGG or MP3"
_UNSUPPORTED = {
    b"ftyp": "MP4/M4A (AAC or ALAC)",
    b"\x30\x26\xb2\x75": "WMA",
    b"\x1a\x45\xdf\xa3": "WebM or Matroska",
}
_KNOWN = (b"RIFF", b"FORM", b"fLaC", b"OggS", b"ID3")
_MP3 = (b"ID3", b"\xff")
_muting = threading.Lock()
# Programs that write to a pipe cannot know the length, and put 0 or about 2 or 4 GB.
_PLACEHOLDER = 0x7F000000
_SHORT_CHUNK = re.compile(r"^\s*(?:data|SSND) : (\d+) \(should be (\d+)\)", re.MULTILINE)


class _PatchedFile(io.RawIOBase):
    """A file whose name cannot mislead libsndfile, and whose WAV data length is never 0."""

    def __init__(self, file: io.BufferedReader) -> None:
        self._file = file
        self.header = file.read(4096)
        at = self.header.find(b"data\0\0\0\0") if self.header.startswith(b"RIFF") else -1
        if at >= 0:
            self.header = (
                self.header[: at + 4] + struct.pack("<I", 2**32 - 1) + self.header[at + 8 :]
            )
        file.seek(0)

    def readinto(self, buffer: Any) -> int:
        at = self._file.tell()
        count = self._file.readinto(buffer)
        mended = self.header[at : at + count]
        buffer[: len(mended)] = mended
        return count

    def seek(self, offset: int, whence: int = 0) -> int:
        try:
            return self._file.seek(offset, whence)
        except OSError:  # a damaged header can point before the start
            return self._file.tell()


@contextmanager
def _stderr_muted() -> Iterator[None]:
    """libmpg123 prints its own remarks, and libsndfile has no switch for that."""
    with _muting, Path(os.devnull).open("wb") as nowhere:
        usual = os.dup(2)
        try:
            os.dup2(nowhere.fileno(), 2)
            yield
        finally:
            os.dup2(usual, 2)
            os.close(usual)


@contextmanager
def open_recording(path: Path) -> Iterator[soundfile.SoundFile]:
    """The recording, whatever its extension. Every fault in reading it is a TargetError."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise TargetError(
            f"cannot read {path}: {error.strerror}; give the path of a sound file"
        ) from None
    with file, ExitStack() as stack:
        if not file.seekable():
            raise TargetError(f"{path} is a pipe; save the sound to a file first")
        source = _PatchedFile(file)
        if source.header.startswith(_MP3):
            stack.enter_context(_stderr_muted())
        try:
            recording = soundfile.SoundFile(source)
        except soundfile.LibsndfileError as error:
            raise TargetError(f"{path} {_diagnosis(source.header, error.error_string)}") from None
        with recording:
            short = _SHORT_CHUNK.search(recording.extra_info)
            if short and int(short[2]) + 8 < int(short[1]) < _PLACEHOLDER:
                raise truncated(path)
            if "lacks an end-of-stream bit" in recording.extra_info:
                raise truncated(path)
            try:
                yield recording
            except soundfile.LibsndfileError:
                raise truncated(path) from None


def truncated(path: Path) -> TargetError:
    return TargetError(
        f"{path} is truncated or damaged: it ends too early; copy or export it again"
    )


def _diagnosis(header: bytes, complaint: str) -> str:
    if not header:
        return "is empty; record or export it again"
    for mark, name in _UNSUPPORTED.items():
        if mark in header[:8]:
            return f"is {name}, a codec that gepsc cannot decode; {_CURE}"
    if header.startswith(_KNOWN):
        return f"is truncated, or holds an unsupported codec ({complaint.rstrip('.')}); {_CURE}"
    return f"is not an audio file that gepsc knows; {_CURE}"
