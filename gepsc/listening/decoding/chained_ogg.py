"""Ogg files that were joined end to end and differ in rate or channels, which FFmpeg refuses."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soxr

from gepsc.listening.decoding.file_framing import FramedFile
from gepsc.listening.decoding.recording import LOWEST_RATE, in_seconds, truncated, with_channels
from gepsc.listening.decoding.sndfile_recording import open_with_sndfile
from gepsc.listening.sample_utilities import Floats


class _Link(NamedTuple):
    """One of the files that were joined."""

    source: FramedFile
    rate: int
    channels: int
    seconds: float


class ChainedRecording:
    """A Recording of all the links in turn, at the rate and channels of the first."""

    step = 1e-9

    def __init__(self, links: list[_Link], path: Path) -> None:
        self._links, self._path = links, path
        self.rate, self.channels = links[0].rate, links[0].channels
        self.seconds = sum(link.seconds for link in links)

    def blocks(self, first: int) -> Iterator[Floats]:
        return in_seconds(self._pieces(first / self.rate), self.rate)

    def _pieces(self, skipped: float) -> Iterator[Floats]:
        for link in self._links:
            if skipped < link.seconds:
                yield from self._converted(link, int(max(skipped, 0) * link.rate))
            skipped -= link.seconds

    def _converted(self, link: _Link, first: int) -> Iterator[Floats]:
        resampler = soxr.ResampleStream(link.rate, self.rate, self.channels)
        link.source.seek(0)
        with open_with_sndfile(link.source, self._path) as recording:
            if not recording:
                raise truncated(self._path)
            for block in recording.blocks(first):
                yield resampler.resample_chunk(with_channels(block, self.channels))
        yield resampler.resample_chunk(np.empty((0, self.channels), np.float32), last=True)


def open_chain(source: FramedFile, path: Path) -> ChainedRecording | None:
    """The recording in `source`, or None unless it is a chain of Ogg files of unlike formats."""
    links = []
    for part in source.ogg_links():
        with open_with_sndfile(part, path) as recording:
            if not recording or recording.rate < LOWEST_RATE:
                return None
            links.append(_Link(part, recording.rate, recording.channels, recording.seconds))
    formats = {(link.rate, link.channels) for link in links}
    return ChainedRecording(links, path) if len(formats) > 1 else None
