"""A spectrogram as a PNG."""

import struct
import zlib

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.stft import mel_edges, power, stft, triangles
from gepsc.listening.sample_utilities import Floats

_SIZE = 2048
_RANGE_DB = 70
_COLOURS = np.array([(13, 15, 26), (52, 30, 104), (166, 48, 112), (244, 126, 62), (255, 244, 190)])


def spectrogram_png(sound: Floats, width: int = 480, height: int = 200) -> bytes:
    """Time runs to the right, and 20 Hz to 19 kHz upward in mels. It spans 70 dB below the peak."""
    hop = max(1, len(sound) // width)
    sound = np.pad(np.nan_to_num(sound, posinf=0, neginf=0), (0, max(0, width - len(sound))))
    edges = mel_edges(height, 20, 19000)
    bands = triangles(edges, _SIZE)
    # The lowest bands can fall between two bins, and would be drawn as black stripes.
    bands[np.arange(height), np.rint(edges[1:-1] * _SIZE / SAMPLE_RATE).astype(int)] += 1e-3
    energy = power(stft(sound, _SIZE, hop)) @ (bands / bands.sum(1, keepdims=True)).T
    columns = energy[np.linspace(0, len(energy) - 1, width).astype(int)]
    decibels = 10 * np.log10(columns / (columns.max() + 1e-20) + 1e-20)
    shades = (np.clip(1 + decibels.T[::-1] / _RANGE_DB, 0, 1) * 63).astype(np.uint8)
    stops, steps = np.linspace(0, 63, len(_COLOURS)), np.arange(64)
    palette = np.stack([np.interp(steps, stops, channel) for channel in _COLOURS.T], 1)
    chunks = (
        (b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 3, 0, 0, 0)),
        (b"PLTE", palette.astype(np.uint8).tobytes()),
        (b"IDAT", zlib.compress(np.pad(shades, ((0, 0), (1, 0))).tobytes(), 3)),
        (b"IEND", b""),
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in chunks
    )
