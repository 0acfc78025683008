"""The framing of an audio file: where its stream begins, and whether its header tells the truth.

Decoders trust a header that is stale, or guess where there is none, and then stop early in silence.
"""

import io
import re
import struct
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, BinaryIO, Literal

PLACEHOLDER_LENGTH = 0x7F000000
"""Programs that write to a pipe cannot know the length, and put 0, or this much or more."""
_HEAD = 4096
_UNKNOWN_LENGTH = b"\xff" * 4
_MPEG_IN_WAV = (0x50, 0x55)
_CHUNK_NAME = re.compile(rb"[\w ]{4}")
_TAGS = (b"ID3", b"TAG", b"APETAGEX")
_MOST_CHUNKS, _CHUNK_START = 256, 32
_LONGEST_OGG_PAGE = 2**16
_FIRST_OGG_PAGE, _LAST_OGG_PAGE = 2, 4
_XING = re.compile(rb"(?:Xing|Info)\0\0\0[\x03\x07\x0b\x0f].{4}(.{4})", re.DOTALL)
_MP3_SLACK = 2048  # bytes: a frame, or the tags after the last
# Layer III's rates in Hz by a header's version bits, and its kbit/s for MPEG 1 and for the others.
_MP3_RATES = {3: (44100, 48000, 32000), 2: (22050, 24000, 16000), 0: (11025, 12000, 8000)}
_MPEG_1_KILOBITS = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0)
_MPEG_2_KILOBITS = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0)

Length = Literal["stated", "unstated", "cut short"]


class FramedFile(io.RawIOBase):
    """The audio stream in a file, without tags or a wrapper before it, and with a mended header.

    It has no name, which could mislead a decoder.
    """

    def __init__(self, file: BinaryIO, start: int = 0, end: int | None = None) -> None:
        self._file, self._start = file, start
        self._end = file.seek(0, io.SEEK_END) if end is None else end
        self._patch = (0, b"")
        while (tag := self._at(0, 10)).startswith(b"ID3") and len(tag) == 10:
            size = sum((byte & 127) << 7 * place for place, byte in enumerate(tag[:5:-1]))
            self._start += size + (20 if tag[5] & 16 else 10)
        self.length: Length = self._examine()
        """A `stated` length may be trusted. An `unstated` one takes a pass over the stream."""
        self.head = self._at(0, _HEAD)
        self.seek(0)

    @property
    def size(self) -> int:
        return max(self._end - self._start, 0)

    def readinto(self, buffer: Any) -> int:
        at = self.tell()
        data = bytearray(self._file.read(max(min(len(buffer), self.size - at), 0)))
        place, mended = self._patch
        for offset, byte in enumerate(mended, place - at):
            if 0 <= offset < len(data):
                data[offset] = byte
        buffer[: len(data)] = data
        return len(data)

    def seek(self, offset: int, whence: int = 0) -> int:
        at = self._file.tell() - self._start
        wanted = offset + (0, at, self.size)[whence]
        if 0 <= wanted < 2**40:  # a damaged header can point anywhere
            at = self._file.seek(self._start + wanted) - self._start
        return at

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def ogg_links(self) -> Iterator["FramedFile"]:
        """Each of the Ogg files of which this one is a chain. They share its position."""
        first = at = 0
        while len(page := self._at(at, 27)) == 27 and page.startswith(b"OggS"):
            if at and page[5] & _FIRST_OGG_PAGE:
                yield FramedFile(self._file, self._start + first, self._start + at)
                first = at
            at += 27 + page[26] + sum(self._at(at + 27, page[26]))
        if first:
            yield FramedFile(self._file, self._start + first, self._end)

    def _at(self, place: int, count: int) -> bytes:
        self._file.seek(self._start + min(place, self.size))
        return self._file.read(max(min(count, self.size - place), 0))

    def _examine(self) -> Length:
        head = self._at(0, _HEAD)
        if head.startswith(b"RIFF") and head[8:12] == b"WAVE":
            return self._examine_wav()
        if head.startswith(b"caff"):
            return self._examine_caf()
        if head.startswith(b"OggS"):
            return self._examine_ogg(head)
        if head[:1] == b"\xff" and head[1:2] >= b"\xe0":
            return self._examine_mpeg(head)
        return "stated"

    def wav_chunks(self) -> Iterator[tuple[bytes, int, int, bytes]]:
        """The name, place, size and first bytes of each chunk, if the file is a WAV."""
        at = 12
        for _ in range(_MOST_CHUNKS * (self._at(8, 4) == b"WAVE")):
            if len(chunk := self._at(at, 8 + _CHUNK_START)) < 12:
                break
            name, size = struct.unpack_from("<4sI", chunk)
            yield name, at + 8, size, chunk[8:]
            at += 8 + size + size % 2

    def _examine_wav(self) -> Length:
        codec = 0
        for name, at, size, start in self.wav_chunks():
            codec = int.from_bytes(start[:2], "little") if name == b"fmt " else codec
            if name == b"data":
                if start.startswith(b"OggS") and codec > 0xFF:  # as FL Studio's samples are
                    self._start += at
                    return self._examine()
                if not size or self._holds_samples(at + size):
                    self._patch = (at - 4, _UNKNOWN_LENGTH)
                elif codec in _MPEG_IN_WAV and size > self.size:
                    return "cut short" if size < PLACEHOLDER_LENGTH else "unstated"
                return "unstated" if codec in _MPEG_IN_WAV else "stated"
        return "stated"

    def _holds_samples(self, at: int) -> bool:
        """Whether a recorder went on past the length in its header, and never wrote the last."""
        if int.from_bytes(self._at(4, 4), "little") + 8 > at + 1 or at + _HEAD > self.size:
            return False
        rest = self._at(at, _HEAD).lstrip(b"\0")
        if not rest:  # padding, or a pause
            return any(self._at(self.size - _HEAD, _HEAD))
        fits = at + int.from_bytes(rest[4:8], "little") <= self.size
        return not (rest.startswith(_TAGS) or (_CHUNK_NAME.match(rest) and fits))

    def _examine_caf(self) -> Length:
        at = 8
        for _ in range(_MOST_CHUNKS):
            if len(chunk := self._at(at, 12)) < 12:
                break
            name, size = struct.unpack(">4sq", chunk)
            if name == b"data" or size < 0:
                return "cut short" if size > self.size else "stated"
            at += 12 + size
        return "stated"

    def _examine_ogg(self, head: bytes) -> Length:
        tail = self._at(max(self.size - _LONGEST_OGG_PAGE, 0), _LONGEST_OGG_PAGE)
        for found in reversed(list(re.finditer(rb"OggS\0.{22}", tail, re.DOTALL))):
            page, table = found[0], tail[found.end() : found.end() + found[0][26]]
            excess = len(tail) - found.end() - page[26] - sum(table)
            is_last = bool(page[5] & _LAST_OGG_PAGE)
            if excess == 0 or (excess > 0 and is_last):
                # Recorders often leave out the mark of the end, and joined files have several.
                return "stated" if is_last and page[14:18] == head[14:18] else "unstated"
        return "cut short" if b"OggS" in tail else "unstated"

    def _examine_mpeg(self, head: bytes) -> Length:
        if not (xing := _XING.search(head[:64])):
            return "unstated"
        excess = self.size - int.from_bytes(xing[1], "big")
        if excess + self._start < -_MP3_SLACK:  # some encoders count the tag in front
            return "cut short"
        return "stated" if abs(excess) <= _MP3_SLACK and not self._mp3_changes() else "unstated"

    def _mp3_changes(self) -> bool:
        """Whether an MP3 changes its rate or channels midway, where libsndfile would stop."""
        at = 0
        formats: set[tuple[int, bool]] = set()
        while len(formats) < 2 and (frame := _mp3_frame(self._at(at, 4))):
            size, rate, is_mono = frame
            formats.add((rate, is_mono))
            at += size
        return len(formats) > 1


@lru_cache(256)
def _mp3_frame(header: bytes) -> tuple[int, int, bool] | None:
    """The bytes and the rate of the frame with this header, and whether it is mono."""
    if len(header) < 4 or header[0] != 0xFF or header[1] & 0xE6 != 0xE2:
        return None
    version, rate_index, padding = header[1] >> 3 & 3, header[2] >> 2 & 3, header[2] >> 1 & 1
    samples, kilobits = (1152, _MPEG_1_KILOBITS) if version == 3 else (576, _MPEG_2_KILOBITS)
    bits_a_second = 1000 * kilobits[header[2] >> 4]
    if version not in _MP3_RATES or rate_index == 3 or not bits_a_second:
        return None
    rate = _MP3_RATES[version][rate_index]
    return samples * bits_a_second // 8 // rate + padding, rate, header[3] >> 6 == 3
