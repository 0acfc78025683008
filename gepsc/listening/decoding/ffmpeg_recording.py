"""Recordings that FFmpeg decodes, through PyAV: those of phones, browsers and videos."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import av
import numpy as np
from av.container import InputContainer

from gepsc.errors import TargetError
from gepsc.listening.decoding.file_framing import FramedFile
from gepsc.listening.decoding.recording import in_seconds, truncated, with_channels
from gepsc.listening.sample_utilities import Floats

# Containers with an index and a length. The lengths of the others are estimates.
_INDEXED = ("mov", "matroska", "asf", "avi", "flv", "caf", "flac", "wv", "tta", "ape")
_STREAMED = ("mp3", "aac", "loas", "ac3", "eac3", "dts", "amr", "ogg", "mpeg", "mpegts")
_PLAIN = ("wav", "w64", "aiff", "au", "mxf", "dsf")
# No playlist is among those formats, and none of them may open a file or an address.
_ONLY_THIS_FILE = {
    "format_whitelist": ",".join((*_INDEXED, *_STREAMED, *_PLAIN)),
    "protocol_whitelist": "none",
}
# Before version 19, PyAV refuses a file whose tags are not UTF-8 unless it is told otherwise.
_ANY_TAGS: dict[str, Any] = (
    {"metadata_errors": "ignore"} if int(av.__version__.partition(".")[0]) < 19 else {}
)
_ENCODER_DELAYS = {"mp3": 1105, "mp2": 481, "aac": 1024, "ac3": 256, "eac3": 256}  # in frames
_PRE_ECHO = 0.25  # of the peak that follows it, at most
_STEPS = {"u8": 2**-7, "s16": 2**-15}
_RUN_UP = 0.5  # seconds that a decoder needs to settle
_SHORTFALL = 0.25  # seconds by which a whole file's header may exceed its packets
_MOST_BAD_PACKETS = 8  # tags and joins inside a stream that has no container


class FfmpegRecording:
    """A Recording of the first audio track that there is a decoder for."""

    def __init__(self, source: FramedFile, path: Path) -> None:
        self._source, self._path = source, path
        with self._opened() as (container, stream):
            kind = container.format.name.partition(",")[0]
            codec = stream.codec_context.codec.canonical_name
            self._may_hold_junk = kind in _STREAMED or codec == "mp3"
            self._delay = _ENCODER_DELAYS.get(codec, 0)
            self._declared = (container.duration or 0) / av.time_base * (kind in _INDEXED)
            self._origin, self.rate, self.channels, self.step = self._listen(container, stream)
            own = float((stream.duration or 0) * (stream.time_base or 0))
        self.seconds = min(own or self._declared, self._declared) or self._summed_seconds()

    @contextmanager
    def _opened(self) -> Iterator[tuple[InputContainer, av.AudioStream]]:
        self._source.seek(0)
        container: InputContainer
        with av.open(self._source, "r", options=dict(_ONLY_THIS_FILE), **_ANY_TAGS) as container:
            tracks = container.streams.audio
            stream = next((track for track in tracks if track.codec_context), None)
            if stream is None:
                cause = "holds an unsupported codec" if tracks else "has no sound track"
                raise TargetError(f"{self._path} {cause}; export its sound as WAV")
            yield container, stream

    def _listen(
        self, container: InputContainer, stream: av.AudioStream
    ) -> tuple[float, int, int, float]:
        """The time, rate, channels and step of the first frame. A header's may be wrong."""
        for count, packet in enumerate(container.demux(stream)):
            if packet.has_sidedata("skip_samples") and not count:
                self._delay = 0  # the container has it dropped
            try:
                frames = packet.decode()
            except av.InvalidDataError:
                if count >= _MOST_BAD_PACKETS:
                    raise
                continue
            for frame in frames:
                step = _STEPS.get(frame.format.packed.name, 1e-9)
                return frame.time or 0.0, frame.sample_rate, frame.layout.nb_channels, step
        raise TargetError(f"{self._path} is empty or truncated: it holds no samples")

    def _summed_seconds(self) -> float:
        with self._opened() as (container, stream):
            return sum(map(_seconds, container.demux(stream)))

    def blocks(self, first: int) -> Iterator[Floats]:
        try:
            yield from in_seconds(self._pieces(first), self.rate)
        except av.FFmpegError:
            raise truncated(self._path) from None

    def _pieces(self, first: int) -> Iterator[Floats]:
        """The samples from `first` on, as the decoder gives them."""
        first += self._delay and self._unmarked_delay()
        for at, samples in self._decoded(first / self.rate - _RUN_UP):
            if at + len(samples) > first:
                yield samples[max(first - at, 0) :]

    def _unmarked_delay(self) -> int:
        """The encoder's delay, unless sound begins within it, as in a piece cut from a stream."""
        opening = []
        for at, samples in self._decoded(0):
            opening.append(samples)
            if at > 4 * self._delay:
                break
        levels = np.abs(np.concatenate(opening))
        return self._delay if levels[: self._delay].max() <= _PRE_ECHO * levels.max() else 0

    def _decoded(self, seconds: float) -> Iterator[tuple[int, Floats]]:
        """Runs of samples from about that time, each with the number of its first frame."""
        with self._opened() as (container, stream):
            is_sought = seconds > 0 and bool(self._declared)
            if is_sought:
                container.seek(round((self._origin + seconds) * av.time_base))
            converter = _Converter(self.rate, self.channels)
            skipped, end, bad_packets, at = 0.0, 0.0, 0, None
            for packet in container.demux():
                if packet.pts is not None and packet.time_base:
                    end = max(end, float(packet.pts * packet.time_base) + _seconds(packet))
                if packet.stream is not stream:
                    continue
                if at is None and not is_sought and skipped < skipped + _seconds(packet) < seconds:
                    skipped += _seconds(packet)
                    continue
                try:
                    frames = stream.decode(packet)
                except av.InvalidDataError:
                    bad_packets += 1
                    is_settling = seconds > 0 and at is None
                    if bad_packets > _MOST_BAD_PACKETS or not (self._may_hold_junk or is_settling):
                        raise
                    skipped += _seconds(packet)
                    continue
                for frame in frames:
                    if at is None:
                        time = (frame.time or 0) - self._origin if is_sought else skipped
                        at = round(time * self.rate)
                    yield at, (samples := converter.samples(frame))
                    at += len(samples)
            if end < self._declared - _SHORTFALL:
                raise truncated(self._path)


class _Converter:
    """A converter of frames to floats. A stream may change its rate or its channels midway."""

    def __init__(self, rate: int, channels: int) -> None:
        self._rate, self._channels = rate, channels
        self._resamplers: dict[tuple[str, str, int], av.AudioResampler] = {}

    def samples(self, frame: av.AudioFrame) -> Floats:
        kind = frame.format.name, frame.layout.name, frame.sample_rate
        if kind not in self._resamplers:
            self._resamplers[kind] = av.AudioResampler("flt", rate=self._rate)
        frame.pts = None
        pieces = [each.to_ndarray()[0] for each in self._resamplers[kind].resample(frame)]
        samples = np.concatenate([np.empty(0, np.float32), *pieces], dtype=np.float32)
        return with_channels(samples.reshape(-1, frame.layout.nb_channels), self._channels)


def _seconds(packet: "av.Packet[Any]") -> float:
    return float((packet.duration or 0) * (packet.time_base or 0))


def open_with_ffmpeg(source: FramedFile, path: Path) -> FfmpegRecording | None:
    """The recording in `source`, or None if FFmpeg cannot read it."""
    try:
        return FfmpegRecording(source, path)
    except av.FFmpegError:
        return None
