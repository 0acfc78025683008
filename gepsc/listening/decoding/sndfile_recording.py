"""Recordings that libsndfile decodes."""

import os
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import soundfile

from gepsc.listening.decoding.file_framing import PLACEHOLDER_LENGTH, FramedFile
from gepsc.listening.decoding.recording import truncated
from gepsc.listening.sample_utilities import Floats

_STEP = {"PCM_U8": 2**-7, "PCM_S8": 2**-7, "PCM_16": 2**-15, "PCM_24": 2**-23}
_SHORT_CHUNK = re.compile(
    r"^\s*(?:data|SSND|riff|Riff size|Data Size) *: (\d+) \(should be \d+\)", re.MULTILINE
)
_UNKNOWN_FRAMES = 2**62
_muting = threading.Lock()


class SndfileRecording:
    """A Recording of WAV, AIFF, FLAC, Ogg, or MP3 with its length in a header."""

    def __init__(self, sound_file: soundfile.SoundFile, path: Path) -> None:
        self._file, self._path = sound_file, path
        self.rate: int = sound_file.samplerate
        self.channels: int = sound_file.channels
        self.seconds: float = sound_file.frames / self.rate
        self.step = _STEP.get(sound_file.subtype, 1e-9)

    def blocks(self, first: int) -> Iterator[Floats]:
        try:
            position = self._file.seek(first) if first else 0
            while position < self._file.frames:
                block = self._file.read(self.rate, "float32", always_2d=True)
                if not len(block):
                    if self._file.format == "MP3" and position > 0.9 * self._file.frames:
                        return  # its header's count of frames may be a few out
                    raise truncated(self._path)
                position += len(block)
                yield block
        except soundfile.LibsndfileError:
            raise truncated(self._path) from None


@contextmanager
def open_with_sndfile(source: FramedFile, path: Path) -> Iterator[SndfileRecording | None]:
    """The recording in `source`, or None if libsndfile cannot read it or tell its length."""
    with _stderr_muted(source.head.startswith(b"\xff")):
        try:
            sound_file = soundfile.SoundFile(source)
        except soundfile.LibsndfileError:
            yield None
            return
        with sound_file:
            # Some writers give the length of the whole file as that of its samples.
            lengths = map(int, _SHORT_CHUNK.findall(sound_file.extra_info))
            if any(source.size + 8 < length < PLACEHOLDER_LENGTH for length in lengths):
                raise truncated(path)
            is_known = sound_file.frames < _UNKNOWN_FRAMES
            yield SndfileRecording(sound_file, path) if is_known else None


@contextmanager
def _stderr_muted(is_mp3: bool) -> Iterator[None]:
    """Discard stderr for an MP3, since libmpg123 prints remarks and libsndfile has no switch."""
    if not is_mp3:
        yield
        return
    with _muting, Path(os.devnull).open("wb") as nowhere:
        usual = os.dup(2)
        try:
            os.dup2(nowhere.fileno(), 2)
            yield
        finally:
            os.dup2(usual, 2)
            os.close(usual)
