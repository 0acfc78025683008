"""The recording of a score: an engine plays it into a file, which is then read in blocks."""

import math
import shutil
import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np

from gepsc.engines.nrt_score import encode_score, seeding
from gepsc.engines.osc_encoding import Message
from gepsc.engines.protocol import Audio
from gepsc.engines.scsynth_base import OfflineScsynth
from gepsc.engines.server_options import FOR_PERFORMING
from gepsc.errors import EngineError, StorageError
from gepsc.graph import BLOCK
from gepsc.graph.forms.scgf import to_scgf
from gepsc.live.offline.score import DEFINE, Bundle
from gepsc.live.server.note_and_master_graphs import LOOK_AHEAD
from gepsc.system.files import check_writable, writing_to

_SAMPLE_BYTES = 4
_BLOCK_SAMPLES = 2**20
_POLL_SECONDS = 0.2


def limiter_delay(rate: int) -> int:
    """The frames by which the master's limiter delays the mix."""
    return 2 * math.ceil(np.float32(LOOK_AHEAD) * float(rate))


@dataclass(frozen=True)
class Excerpt:
    """The part of a performance that is wanted, in seconds."""

    begin: float
    end: float
    fade: float = 0.0
    """The length of the fade at its end, which keeps a note that is cut there from clicking."""

    def frames(self, rate: int) -> range:
        return range(round(self.begin * rate), round(self.end * rate))


@dataclass(frozen=True)
class Recording:
    """A file of 32-bit samples with no header, and the excerpt that is read from it."""

    path: Path
    channels: int
    rate: int
    excerpt: Excerpt

    @property
    def frames(self) -> int:
        return len(self.excerpt.frames(self.rate))

    @property
    def end(self) -> float:
        """The time at which the score must end, for all of the excerpt to be there."""
        return (self._needed + 2 * BLOCK) / self.rate

    @property
    def _needed(self) -> int:
        return self.excerpt.frames(self.rate).stop + limiter_delay(self.rate)

    def make(
        self,
        bundles: Iterable[Bundle],
        engine: OfflineScsynth,
        seed: int,
        on_progress: Callable[[float], None],
    ) -> None:
        """Have the engine play the bundles. `on_progress` is told the seconds that are done."""
        folder, frame_bytes = self.path.parent, self.channels * _SAMPLE_BYTES
        check_writable(self.path, self._needed * frame_bytes, f"to {folder.parent}")
        opening, closing = Bundle(0.0, seeding(seed)), Bundle(self.end, [("/g_freeAll", 0)])
        with writing_to(f"to {folder.parent}"), (score := folder / "score.osc").open("wb") as file:
            for time, messages in chain([opening], bundles, [closing]):
                file.write(encode_score([(time, list(map(_for_server, messages)))]))
        done = threading.Event()

        def frames_made() -> int:
            return self.path.stat().st_size // frame_bytes if self.path.exists() else 0

        def watch() -> None:
            while not done.wait(_POLL_SECONDS):
                on_progress(frames_made() / self.rate)

        (watcher := threading.Thread(target=watch, daemon=True)).start()
        try:
            timeout = 60 + 5 * self.end * max(self.rate / 44100, 1)
            engine.play_file(score, self.path, self.channels, self.rate, timeout, FOR_PERFORMING)
        finally:
            done.set()
            watcher.join()
        if frames_made() < self._needed:
            if shutil.disk_usage(folder).free < 2**20:
                raise StorageError(f"cannot write to {folder.parent}: its disk is full")
            raise EngineError(f"the {engine.name} engine crashed or hung; try another --engine")
        score.unlink()

    def mix(self, speakers: int) -> Iterator[Audio]:
        """The blocks of the limited mix, each shaped (frames, speakers)."""
        return (block[:, :speakers] for block in self.blocks(limiter_delay(self.rate)))

    def blocks(self, delay: int = 0) -> Iterator[Audio]:
        """The blocks of all channels, from `delay` frames after the excerpt's start."""
        wanted, size = self.excerpt.frames(self.rate), _BLOCK_SAMPLES // self.channels
        fade = min(round(self.excerpt.fade * self.rate), len(wanted))
        with self.path.open("rb") as file:
            file.seek((wanted.start + delay) * self.channels * _SAMPLE_BYTES)
            for first in wanted[::size]:
                left = wanted.stop - first
                count = min(size, left)
                block = np.fromfile(file, np.float32, count * self.channels).reshape(count, -1)
                if left - count < fade:
                    block *= np.minimum((left - 1 - np.arange(count)) / fade, 1)[:, None]
                yield np.nan_to_num(block, copy=False, posinf=0, neginf=0)


def _for_server(message: Message) -> Message:
    is_graph = message[0] == DEFINE and isinstance(message[1], str)
    return (DEFINE, to_scgf(message[2], message[1])) if is_graph else message
