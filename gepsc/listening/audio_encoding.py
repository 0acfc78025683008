"""The encoding of samples as WAV, AIFF or FLAC files."""

import io
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from gepsc.errors import SettingsError
from gepsc.graph import SAMPLE_RATE
from gepsc.system.files import check_writable, write_atomically

CONTAINERS = {".wav": "WAV", ".aif": "AIFF", ".aiff": "AIFF", ".flac": "FLAC"}
_FLAC_CHANNELS = 8


def encode_sound(
    sound: NDArray[np.float32], container: str = "WAV", subtype: str = "PCM_24"
) -> bytes:
    """A sound shaped (frames,) or (frames, channels) as a file's contents, finite and within ±1."""
    data = io.BytesIO()
    harmless = np.clip(np.nan_to_num(sound, posinf=0, neginf=0), -1, 1)
    soundfile.write(data, harmless, SAMPLE_RATE, subtype, format=container)
    return data.getvalue()


def container_for(path: Path, channels: int = 2) -> str:
    """The format of sound file that the path's ending stands for."""
    container = CONTAINERS.get(path.suffix.lower())
    if container is None:
        raise SettingsError(f"cannot write {path}: end its name in .wav, .aiff or .flac")
    if container == "FLAC" and channels > _FLAC_CHANNELS:
        raise SettingsError(f"FLAC holds at most {_FLAC_CHANNELS} channels; write a .wav file")
    return container


def check_sound_path(path: Path, channels: int = 2, seconds: float = 0.0) -> None:
    """Raise before a long render what `write_sound` would raise after it."""
    is_compressed = container_for(path, channels) == "FLAC"
    check_writable(path, 0 if is_compressed else round(seconds * SAMPLE_RATE) * channels * 3)


def write_sound(path: Path, sound: NDArray[np.float32]) -> None:
    write_atomically(path, encode_sound(sound, container_for(path, sound[0].size)))
