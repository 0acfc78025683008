"""Audio files as people bring them, opened or refused with the reason."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gepsc.errors import TargetError
from gepsc.listening.decoding.chained_ogg import open_chain
from gepsc.listening.decoding.file_framing import FramedFile
from gepsc.listening.decoding.recording import Recording, truncated
from gepsc.listening.decoding.sndfile_recording import open_with_sndfile

# How a file that no decoder takes begins, and what to say of it. The first that matches counts.
_DIAGNOSES = {
    rb"\x89PNG|\xff\xd8\xff|GIF8|RIFF....WEBP|II\*\0|MM\0\*|(<[?!][^>]*>\s*)*<svg": (
        "is a picture, and holds no sound; give a recording, such as a WAV or an MP3"
    ),
    rb"MThd|RIFF....RMID": "is a MIDI file, which holds notes and no sound; render it as WAV",
    rb"#EXTM3U|\[playlist]|\[InternetShortcut]|ffconcat|https?://|(<\?[^>]*>\s*)?<(MPD|playlist)": (
        "is a playlist or a link, which gepsc does not follow; give the sound file itself"
    ),
    rb"RIFF|FORM|fLaC|OggS|....ftyp|caff|wvpk|\x30\x26\xb2\x75|\x1a\x45\xdf\xa3": (
        "is truncated, or holds an unsupported codec; copy it again, or export it as WAV"
    ),
}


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
        if chain := open_chain(source, path):
            yield chain
            return
        try:  # only now, since loading FFmpeg takes longer than reading most targets
            from gepsc.listening.decoding.ffmpeg_recording import open_with_ffmpeg
        except ImportError:
            raise TargetError(
                f'{path} needs PyAV; run `pip install "av<20"`, or export it as WAV'
            ) from None
        if not (recording := open_with_ffmpeg(source, path)):
            raise TargetError(f"{path} {_diagnosis(source.head)}")
        yield recording


def _diagnosis(head: bytes) -> str:
    """Why a file that begins with `head` cannot be read, as the rest of a sentence about it."""
    opening = head.removeprefix(codecs.BOM_UTF8).lstrip()
    for signature, diagnosis in _DIAGNOSES.items():
        if re.match(signature, opening, re.DOTALL):
            return diagnosis
    return "is not an audio file: it holds no sound that gepsc can read; give a WAV or an MP3"
