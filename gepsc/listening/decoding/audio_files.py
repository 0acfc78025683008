"""Audio files as people bring them, opened or refused with the reason."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gepsc.errors import TargetError
from gepsc.listening.decoding.file_framing import FramedFile
from gepsc.listening.decoding.recording import Recording, truncated
from gepsc.listening.decoding.sndfile_recording import open_with_sndfile

_SIGNATURES = (
    b"RIFF", b"FORM", b"fLaC", b"OggS", b"ftyp", b"caff", b"wvpk", b"\x30\x26\xb2\x75",
    b"\x1a\x45\xdf\xa3",
)  # fmt: skip
_PLAYLISTS = (b"#EXTM3U", b"[playlist]", b"ffconcat", b"<MPD", b"http")


@contextmanager
def open_recording(path: Path, trusts_guess: bool = False) -> Iterator[Recording]:
    """The recording, whatever its extension. Every fault in reading it is a TargetError.

    With `trusts_guess`, libsndfile reads even a file whose length it can only guess.
    """
    try:
        file = path.open("rb")
    except OSError as error:
        raise TargetError(
            f"cannot read {path}: {error.strerror}; give the path of a sound file"
        ) from None
    with file:
        if not file.seekable():
            raise TargetError(f"{path} is a pipe; save the sound to a file first")
        if not file.peek(1):
            raise TargetError(f"{path} is empty; record or export it again")
        source = FramedFile(file)
        if source.length == "cut short" or not source.size:
            raise truncated(path)
        if source.length == "stated" or trusts_guess:
            with open_with_sndfile(source, path) as plain:
                if plain:
                    yield plain
                    return
        try:  # only now, since loading FFmpeg takes longer than reading most targets
            from gepsc.listening.decoding.ffmpeg_recording import open_with_ffmpeg
        except ImportError:
            raise TargetError(
                f"{path} needs PyAV; run `pip install av`, or export it as WAV"
            ) from None
        if not (recording := open_with_ffmpeg(source, path)):
            raise TargetError(f"{path} {_diagnosis(source.head)}")
        yield recording


def _diagnosis(head: bytes) -> str:
    if any(mark in head[:8] for mark in _SIGNATURES):
        return "is truncated, or holds an unsupported codec; copy it again, or export it as WAV"
    if any(mark in head[:256] for mark in _PLAYLISTS):
        return "is a playlist or a link, which gepsc does not follow; give the sound file itself"
    return "is not an audio file that gepsc knows; export it as WAV"
