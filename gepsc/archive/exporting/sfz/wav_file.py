"""A sample as a WAV file that carries its key and its loop, for samplers that read no SFZ."""

import io
import struct

import soundfile

from gepsc.archive.exporting.sfz.sampling import Sample
from gepsc.graph import SAMPLE_RATE


def wav_file(sample: Sample) -> bytes:
    data = io.BytesIO()
    soundfile.write(data, sample.sound, SAMPLE_RATE, "PCM_16", format="WAV")
    body = data.getvalue()[8:] + _sampler_chunk(sample.key, sample.loop)
    return b"RIFF" + struct.pack("<I", len(body)) + body


def _sampler_chunk(key: int, loop: range | None) -> bytes:
    nanoseconds = round(1e9 / SAMPLE_RATE)
    fields = struct.pack("<8x2I12xI4x", nanoseconds, key, bool(loop))
    if loop:
        fields += struct.pack("<8x2I8x", loop[0], loop[-1])  # forward, without end
    return b"smpl" + struct.pack("<I", len(fields)) + fields
