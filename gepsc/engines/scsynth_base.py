"""The base of the installed and the embedded scsynth: batches, time-outs and isolation."""

import shutil
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import soundfile

from gepsc.engines.nrt_score import NrtScore, in_turn, split
from gepsc.engines.protocol import Audio, RenderRequest
from gepsc.engines.server_options import STOCK, ServerOptions
from gepsc.errors import EngineError, temporary_folder_error
from gepsc.graph import BLOCK, SAMPLE_RATE
from gepsc.graph.catalogue import CATALOGUE

_MAX_BATCH_SAMPLES = 2**22  # 16 MB
_START_SECONDS = 5.0
# Some fifty times what a node needs, so that a busy machine is not taken for a hung engine.
_SECONDS_PER_NODE_SECOND = 0.004


class OfflineScsynth(ABC):
    """An engine that plays a batch as one non-real-time score."""

    name: str

    @abstractmethod
    def _run(
        self,
        nrt_score: NrtScore,
        output: Path,
        channels: int,
        timeout: float,
        server_options: ServerOptions,
    ) -> None:
        """Write the score's sound to `output`. A crash or a hang just leaves it unfinished."""

    @abstractmethod
    def play_file(
        self,
        score: Path,
        output: Path,
        channels: int,
        rate: int,
        timeout: float,
        server_options: ServerOptions,
    ) -> None:
        """Like `_run`, from a command file to 32-bit samples with no header, in the same folder."""

    @abstractmethod
    def close(self) -> None: ...

    def render(self, requests: Sequence[RenderRequest], frames: int, channels: int = 1) -> Audio:
        size = max(1, _MAX_BATCH_SAMPLES // (frames * channels))
        batches = [
            self._isolating(requests[start : start + size], frames, channels)
            for start in range(0, len(requests), size)
        ]
        if len(batches) == 1:
            return batches[0]
        return np.concatenate([np.empty((0, channels, frames), np.float32), *batches])

    def record(
        self,
        nrt_score: NrtScore,
        channels: int,
        timeout: float,
        server_options: ServerOptions = STOCK,
    ) -> Audio | None:
        """The sound of any score as (frames, channels), or None if the engine crashed or hung."""
        frames = int(nrt_score[-1][0] * SAMPLE_RATE) // BLOCK * BLOCK
        try:
            with tempfile.TemporaryDirectory(prefix="gepsc-", ignore_cleanup_errors=True) as folder:
                output = Path(folder, "sound.wav")
                self._run(nrt_score, output, channels, timeout, server_options)
                # Judged by the file: on Windows scsynth exits non-zero after succeeding.
                recording = _read(output, frames)
                if recording is None and shutil.disk_usage(folder).free < 2**20:
                    raise temporary_folder_error("its disk is full")
                return recording
        except OSError as error:
            raise temporary_folder_error(error.strerror) from error

    def _isolating(self, requests: Sequence[RenderRequest], frames: int, channels: int) -> Audio:
        ugens = [node.ugen for request in requests for node in request.graph.nodes]
        server_options = ServerOptions(
            any(CATALOGUE[ugen].package != "core" for ugen in set(ugens))
        )
        work = (len(ugens) + 10 * len(requests)) * frames / SAMPLE_RATE
        timeout = _START_SECONDS + work * _SECONDS_PER_NODE_SECOND
        recording = self.record(in_turn(requests, frames), channels, timeout, server_options)
        if recording is not None:
            return split(recording, len(requests), frames)
        if len(requests) > 1:
            return np.concatenate(
                [self._isolating([request], frames, channels) for request in requests]
            )
        if self.record(in_turn([], 0), 1, _START_SECONDS, server_options) is None:
            raise EngineError(f"the {self.name} engine does not start; run `gepsc doctor`")
        return np.full((1, channels, frames), np.nan, np.float32)


def _read(path: Path, frames: int) -> Audio | None:
    try:
        recording: Audio = soundfile.read(path, frames, dtype="float32", always_2d=True)[0]
    except soundfile.SoundFileError:
        return None
    return recording if len(recording) == frames else None
