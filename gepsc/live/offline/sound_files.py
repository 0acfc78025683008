"""The sound files of a bounce, the mix and the stems, which are written a block at a time."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import numpy as np
import soundfile

from gepsc.archive.name_normalising import file_stem, folded, free_name
from gepsc.engines.protocol import Audio
from gepsc.errors import SettingsError, StorageError
from gepsc.listening.audio_encoding import container_for
from gepsc.live.offline.recording import Recording
from gepsc.live.offline.stem_routing import StemRouting
from gepsc.system.file_sets import listed_files, write_file_set
from gepsc.system.files import write_atomically

_LARGEST_FILE = 4 * 10**9  # bytes: the headers of WAV and AIFF count up to 2**32
_STEM_COMMENT = "A stem from gepsc bounce"
_MASTER_EFFECT = "master effect"
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d")


def container_of(path: Path, channels: int, frames: int) -> str:
    """The format for the file. A WAV file that is too long for its header becomes RF64."""
    container = container_for(path, channels)
    if frames * channels * 3 < _LARGEST_FILE or container == "FLAC":
        return container
    if container == "AIFF":
        raise SettingsError(f"AIFF holds at most 4 GB, so {path} must be a .wav or a .flac file")
    return "RF64"


def write_mix(recording: Recording, speakers: int, path: Path) -> bool:
    """Write the mix, and say whether anything sounds in it."""
    draft, has_sound = recording.path.with_name(f"mix{path.suffix}"), False
    with _opened(draft, speakers, recording, path) as file:
        for block in recording.mix(speakers):
            file.write(np.clip(block, -1, 1))
            has_sound = has_sound or bool(block.any())
    write_atomically(path, draft)
    return has_sound


def stem_file_names(routing: StemRouting, taken: Iterable[str] = ()) -> list[str]:
    """A file's name for each stem, and one more if the master's effect needs it."""
    used, names = {folded(each) for each in taken}, []
    for name in [*routing.names, *[_MASTER_EFFECT] * routing.has_master_effect]:
        stem = file_stem(name, "").removesuffix("-")
        names.append(free_name(stem + "_" * bool(_WINDOWS_DEVICE.fullmatch(stem)), used))
        used.add(folded(names[-1]))
    return [f"{name}.wav" for name in names]


def write_stems(
    recording: Recording,
    speakers: int,
    names: Sequence[str],
    folder: Path,
    say: Callable[[str], None],
) -> None:
    """Write the stems in place of any from an earlier bounce. All are turned down if one clips."""

    def blocks() -> Iterator[Audio]:
        return (_stems_in(block, speakers)[:, : len(names)] for block in recording.blocks())

    peak = max((float(np.abs(block).max(initial=0)) for block in blocks()), default=0.0)
    decibels = int(np.ceil(20 * np.log10(peak))) if peak > 1 else 0
    drafts = {name: recording.path.with_name(f"stem{at}.wav") for at, name in enumerate(names)}
    with ExitStack() as stack:
        files = [
            stack.enter_context(_opened(d, speakers, recording, folder)) for d in drafts.values()
        ]
        for file in files:
            file.comment = _STEM_COMMENT
        for block in blocks():
            for place, file in enumerate(files):
                file.write(block[:, place] * np.float32(10 ** (-decibels / 20)))
    earlier = listed_files(folder) if folder.is_dir() else []
    write_file_set(folder, drafts, [name for name in earlier if _is_stem(folder / name)])
    if decibels:
        say(f"A stem would clip, so all the stems are {decibels} dB below the mix.")


def _stems_in(block: Audio, speakers: int) -> Audio:
    """Shaped (frames, stems, speakers). The last is what the master's effect adds to the others."""
    outputs = block.reshape(len(block), -1, speakers)
    whole, stems = outputs[:, 1:2], outputs[:, 2:]
    return np.concatenate([stems, whole - stems.sum(1, keepdims=True)], 1)


def _is_stem(path: Path) -> bool:
    with suppress(soundfile.SoundFileError), soundfile.SoundFile(path) as file:
        return bool(file.comment == _STEM_COMMENT)
    return False


@contextmanager
def _opened(
    draft: Path, channels: int, recording: Recording, shown: Path
) -> Iterator[soundfile.SoundFile]:
    container = container_of(draft, channels, recording.frames)
    try:
        with soundfile.SoundFile(
            draft, "w", recording.rate, channels, "PCM_24", None, container
        ) as file:
            yield file
    except (soundfile.SoundFileError, AssertionError) as error:  # the second for a short write
        cause = getattr(error, "error_string", "its disk is full").rstrip(".")
        raise StorageError(f"cannot write {shown}: {cause}") from error
