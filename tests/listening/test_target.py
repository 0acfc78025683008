"""Recordings as people bring them."""

import struct
import tracemalloc

import numpy as np
import pytest
import soundfile
import soxr

from gepsc.errors import TargetError
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.decoding.target import read_target
from gepsc.listening.scorers.mel_distance import MelScorer
from tests.support import peak_frequency, struck

CLEAN = struck(seconds=0.5)
SILENCE = np.zeros(SAMPLE_RATE, np.float32)


def write(path, sound=CLEAN, rate=SAMPLE_RATE, subtype="FLOAT", container="WAV"):
    soundfile.write(path, sound, rate, subtype, format=container)
    return path


def unlikeness(path):
    sound = read_target(path).sound
    assert abs(len(sound) - len(CLEAN)) < 1500
    return MelScorer(CLEAN).distance(np.resize(np.pad(sound, (0, 1500)), len(CLEAN)))


@pytest.mark.parametrize(
    ("container", "subtype", "limit"),
    [
        *(("WAV", subtype, 0.002) for subtype in ("PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")),
        ("WAV", "PCM_U8", 0.2),
        ("AIFF", "PCM_24", 0.002),
        ("FLAC", "PCM_16", 0.002),
        ("OGG", "VORBIS", 0.05),
        ("MP3", "MPEG_LAYER_III", 0.05),
    ],
)
def test_every_format_gives_the_same_target(tmp_path, container, subtype, limit):
    assert unlikeness(write(tmp_path / "a", subtype=subtype, container=container)) < limit


@pytest.mark.parametrize("rate", [8000, 22050, 48000, 96000, 192000])
def test_every_rate_gives_the_same_target(tmp_path, rate):
    path = write(tmp_path / "a.wav", soxr.resample(CLEAN, SAMPLE_RATE, rate), rate)
    assert unlikeness(path) < 0.03


VARIANTS = {
    "stereo": np.stack([CLEAN, CLEAN / 2], 1),
    "opposite phase": np.stack([CLEAN, -CLEAN], 1),
    "one of eight channels": np.stack([CLEAN * (channel == 5) for channel in range(8)], 1),
    "offset": CLEAN / 2 + 0.3,
    "very quiet": CLEAN * 1e-5,
    "too loud": CLEAN * 30000,
    "leading silence": np.concatenate([*[SILENCE] * 20, SILENCE[:777], CLEAN]),
    "silence around an offset": np.concatenate([SILENCE, CLEAN, SILENCE]) - 0.1,
}


@pytest.mark.parametrize("name", VARIANTS)
def test_what_does_not_change_the_sound_does_not_change_the_target(tmp_path, name):
    assert unlikeness(write(tmp_path / "a.wav", VARIANTS[name])) < 0.005


@pytest.mark.parametrize("name", ["LOUD.WAV", "really wav.mp3", "wav.raw", "tablā é 太鼓"])
def test_the_name_does_not_matter(tmp_path, name):
    assert unlikeness(write(tmp_path / name)) < 0.002


@pytest.mark.parametrize("length", [0, 0xFFFFFFFF, 0x7FFFF000])
def test_a_streamed_wav_is_read_to_its_end(tmp_path, length):
    data = bytearray(write(tmp_path / "a.wav", subtype="PCM_16").read_bytes())
    data[4:8] = data[40:44] = struct.pack("<I", length)
    (tmp_path / "a.wav").write_bytes(data)
    assert unlikeness(tmp_path / "a.wav") < 0.002


def test_a_click_is_long_enough_to_score(tmp_path):
    target = read_target(write(tmp_path / "click.wav", struck(seconds=0.02, decay=300)))
    assert target.seconds == pytest.approx(0.05)


def test_a_song_is_excerpted_without_being_loaded(tmp_path):
    path = tmp_path / "song.wav"
    with soundfile.SoundFile(path, "w", SAMPLE_RATE, 2, "PCM_16") as song:
        for second in range(240):
            song.write(np.tile(struck(((200 + second, 1),), 1, 2)[:, None], 2))
    tracemalloc.start()
    target = read_target(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < path.stat().st_size
    assert target.notice().startswith("Took 0.00 to 4.00 s of 240.0 s; choose another excerpt")
    chosen = read_target(path, start=100, length=1)
    assert (chosen.seconds, round(peak_frequency(chosen.sound))) == (1, 300)
    with pytest.raises(TargetError, match=r"lasts only 240\.00 s"):
        read_target(path, start=500)


def cut_short(container, subtype):
    def make(path):
        noise = np.random.default_rng(0).uniform(-1, 1, 3 * SAMPLE_RATE)
        data = write(path, noise, subtype=subtype, container=container).read_bytes()
        path.write_bytes(data[: len(data) // 2])

    return make


def with_codec(path):
    data = bytearray(write(path, subtype="PCM_16").read_bytes())
    data[20:22] = struct.pack("<H", 0x7777)
    path.write_bytes(data)


FAULTS = {
    "missing": (lambda path: None, "No such file"),
    "folder": (lambda path: path.mkdir(), "cannot read"),
    "empty": (lambda path: path.touch(), "is empty"),
    "no samples": (lambda path: write(path, SILENCE[:0]), "holds no samples"),
    "text": (lambda path: path.write_text("hello " * 99), "not an audio file"),
    "silent": (lambda path: write(path, SILENCE), "is silent"),
    "offset only": (lambda path: write(path, SILENCE + 0.5), "is silent"),
    "nan": (lambda path: write(path, np.append(CLEAN, np.nan)), "NaN or infinite"),
    "aac": (lambda path: path.write_bytes(b"\0\0\0\x20ftypM4A " + bytes(99)), "truncated"),
    "endless chunk": (lambda path: path.write_bytes(b"caff\0\1\0\0desc" + b"\x7f" * 99), "trunc"),
    "odd codec": (with_codec, "unsupported codec"),
    "short wav": (cut_short("WAV", "PCM_16"), "truncated"),
    "short aiff": (cut_short("AIFF", "PCM_16"), "truncated"),
    "short caf": (cut_short("CAF", "PCM_16"), "truncated"),
    "short w64": (cut_short("W64", "PCM_16"), "truncated"),
    "short flac": (cut_short("FLAC", "PCM_16"), "truncated"),
    "short ogg": (cut_short("OGG", "VORBIS"), "truncated"),
    "short mp3": (cut_short("MP3", "MPEG_LAYER_III"), "truncated"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_file_gets_one_line_that_names_it_and_the_cause(tmp_path, fault, capfd):
    make, cause = FAULTS[fault]
    make(tmp_path / "take.wav")
    with pytest.raises(TargetError, match=cause) as error:
        read_target(tmp_path / "take.wav")
    assert "take.wav" in str(error.value)
    assert "\n" not in str(error.value)
    assert capfd.readouterr().err == ""
