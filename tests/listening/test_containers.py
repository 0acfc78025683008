"""The files of phones, browsers, DAWs and cameras, as ffmpeg makes them, and odd headers."""

import socket
import struct
import subprocess
import tracemalloc

import numpy as np
import pytest
import soundfile

import gepsc
from gepsc.errors import TargetError
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.decoding import audio_files, target
from gepsc.listening.decoding.instrument_target import read_targets
from gepsc.listening.decoding.target import read_target
from gepsc.listening.scorers.mel_distance import MelScorer
from tests.support import peak_frequency, struck

pytestmark = pytest.mark.needs("ffmpeg")
# A quiet end after a loud start is what makes a guess from the first frames fall short.
CLEAN = struck(seconds=1, decay=4)
CLEAN[:3000] += np.random.default_rng(0).uniform(-0.2, 0.2, 3000)
SCALE = np.concatenate([struck(((300 + 20 * second, 1),), 1, 2) for second in range(40)])
PICTURE = "-f lavfi -i color=d=2:s=16x16"
FILES = {
    "memo.m4a": "-b:a 128k -movflags faststart",
    "alac.m4a": "-c:a alac",
    "safari.mp4": "-b:a 128k -movflags frag_keyframe+empty_moov",
    "raw.aac": "-b:a 128k",
    "browser.webm": "",
    "alac.caf": "-c:a alac",
    "old.wma": "",
    "packed.wv": "",
    "flac.oga": "-c:a flac",
    "mp3.wav": "-c:a mp3",
    "ac3.wav": "-c:a ac3",
    "surround.mka": "-c:a flac -ac 8",
    "clip.mov": f"{PICTURE} -b:a 128k",
    "clip.mkv": PICTURE,
    "clip.avi": PICTURE,
    "piped.vbr": "-q:a 2 -f mp3",
    "piped.flac": "-f flac",
    "piped.webm": "-f webm",
    "piped.caf": "-f caf",
    "piped.wv": "-f wv",
}


def made(folder, name, options="", sound=CLEAN):
    """A pipe keeps ffmpeg from going back to write the length."""
    soundfile.write(folder / "plain.wav", sound, SAMPLE_RATE)
    is_piped = name.startswith("piped")
    command = ["ffmpeg", "-v", "error", "-y", "-i", "plain.wav", *options.split()]
    done = subprocess.run(
        [*command, "-" if is_piped else name], cwd=folder, capture_output=True, check=True
    )
    if is_piped:
        (folder / name).write_bytes(done.stdout)
    return folder / name


def assert_whole(path, limit=0.06):
    read = read_target(path)
    assert (read.seconds, read.taken) == (pytest.approx(1, abs=0.06), "")
    sound = np.pad(read.sound, (0, 3000))[: len(CLEAN)]
    assert MelScorer(CLEAN).distance(sound) < limit
    return np.correlate(np.pad(sound[:6000], (2500, 0)), CLEAN[:3000]).argmax() - 2500


@pytest.mark.parametrize("name", FILES)
def test_it_is_read_whole_and_on_time(tmp_path, name, capfd):
    path = made(tmp_path, name, FILES[name])
    if name.endswith("wma"):  # ffmpeg's encoder loses the first 2,048 samples
        assert_whole(path, 0.4)
    else:
        assert assert_whole(path) == 0
    assert capfd.readouterr().err == ""


def id3(size):
    return b"ID3\3\0\0" + bytes(size >> shift & 127 for shift in (21, 14, 7, 0)) + bytes(size)


def with_data_length(wav, length, riff=None):
    riff = struct.pack("<I", riff) if riff else wav[4:8]
    return wav[:4] + riff + wav[8:40] + struct.pack("<I", length) + wav[44:]


def in_wav(ogg):
    chunks = b"WAVEfmt " + struct.pack("<IHHIIHH", 16, 0x674F, 1, SAMPLE_RATE, 8000, 1, 16)
    chunks += b"data" + struct.pack("<I", len(ogg)) + ogg
    return b"RIFF" + struct.pack("<I", len(chunks)) + chunks


def without_end_mark(ogg):
    at = ogg.rindex(b"OggS")
    page, checksum = bytearray(ogg[at:]), 0
    page[5], page[22:26] = page[5] & 3, bytes(4)
    for byte in page:
        checksum ^= byte << 24
        for _ in range(8):
            checksum = checksum << 1 ^ (0x104C11DB7 if checksum >> 31 else 0)
    page[22:26] = struct.pack("<I", checksum)
    return ogg[:at] + page


ODDITIES = {
    "tag before a WAV": ("plain.wav", "", lambda wav: id3(128) + wav),
    "tag after a WAV": ("plain.wav", "", lambda wav: wav + id3(9000)),
    "header counts itself": ("plain.wav", "", lambda wav: with_data_length(wav, len(wav))),
    "stale header": ("plain.wav", "", lambda wav: with_data_length(wav, 8192, 8192 + 36)),
    "Ogg in WAV": ("a.ogg", "-q:a 8", in_wav),
    "Ogg with no end mark": ("a.opus", "", without_end_mark),
    "cover and no length": ("a.mp3", "-write_xing 0", lambda mp3: id3(100_000) + mp3),
    "tags in Latin-1": (
        "a.m4a",
        "-b:a 128k -metadata title=Cafe",
        lambda m4a: m4a.replace(b"Cafe", b"Caf\xe9"),
    ),
    "tag after an MP3": ("piped.mp3", "-f mp3", lambda mp3: mp3 + b"TAG" + bytes(125)),
}


@pytest.mark.parametrize("oddity", ODDITIES)
def test_an_odd_file_is_neither_refused_nor_shortened(tmp_path, oddity):
    name, options, change = ODDITIES[oddity]
    source = made(tmp_path, name.replace("plain", "unused"), options).with_name(name)
    (tmp_path / "odd").write_bytes(change(source.read_bytes()))
    assert assert_whole(tmp_path / "odd") == 0


@pytest.mark.parametrize("name", ["a.mp3", "a.ogg"])
def test_joined_files_are_read_to_the_end(tmp_path, name):
    first = made(tmp_path, name).read_bytes()
    (tmp_path / "joined").write_bytes(first + made(tmp_path, name).read_bytes())
    assert read_target(tmp_path / "joined").seconds == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize(
    ("ending", "formats"),
    [
        ("mp3", ("-ar 44100", "-ar 48000")),
        ("mp3", ("-ar 48000", "-ar 22050")),
        ("mp3", ("-ac 1", "-ac 2")),
        ("mp3", ("-ar 44100", "-ar 8000 -ac 2", "-ar 44100")),
        ("aac", ("-ar 44100", "-ar 32000 -ac 2")),
        ("ogg", ("-ar 44100", "-ar 48000 -ac 2", "-c:a libopus")),
        ("opus", ("-ac 2", "-ac 1")),
    ],
)
def test_a_stream_that_changes_its_format_keeps_its_pitches_and_times(tmp_path, ending, formats):
    pitches = (440, 660, 550)[: len(formats)]
    parts = [
        made(tmp_path, f"{hertz}.{ending}", options, struck(((hertz, 1),), 1, 1))
        for hertz, options in zip(pitches, formats, strict=True)
    ]
    joined = tmp_path / f"joined.{ending}"
    joined.write_bytes(b"".join(part.read_bytes() for part in parts))
    if ending == "mp3":  # ffmpeg gives the whole one header, with a true length
        (tmp_path / "parts").write_text("".join(f"file {part.name}\n" for part in parts))
        join = "ffmpeg -v quiet -y -f concat -i parts -c copy joined.mp3"
        subprocess.run(join.split(), cwd=tmp_path, check=True)
    whole = read_target(joined)
    assert (whole.seconds, whole.total) == pytest.approx((len(parts),) * 2, abs=0.3)
    for second, hertz in enumerate(pitches):
        excerpt = read_target(joined, start=second + 0.4, length=0.4)
        assert peak_frequency(excerpt.sound) == pytest.approx(hertz, abs=3)


@pytest.mark.parametrize("name", ["memo.m4a", "alac.m4a", "browser.webm", "old.wma", "packed.wv"])
def test_a_file_that_is_cut_short_says_so(tmp_path, name):
    data = (path := made(tmp_path, name, FILES[name], SCALE[: 3 * SAMPLE_RATE])).read_bytes()
    path.write_bytes(data[: len(data) * 2 // 3])
    with pytest.raises(TargetError, match="truncated"):
        read_target(path)


@pytest.mark.parametrize("name", ["alac.m4a", "piped.vbr", "piped.flac", "piped.wv"])
def test_only_the_excerpt_is_decoded(tmp_path, name):
    path = made(tmp_path, name, FILES[name], SCALE)
    assert read_target(path).notice().startswith("Took 0.00 to 4.00 s of 40.")
    tracemalloc.start()
    chosen = read_target(path, start=37, length=0.9)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < SCALE.nbytes
    assert round(peak_frequency(chosen.sound)) == 300 + 20 * 37
    assert np.abs(chosen.sound[:200]).max() > 0.8
    with pytest.raises(TargetError, match=r"lasts only 40\."):
        read_target(path, start=50)


def test_a_video_without_sound_says_so(tmp_path):
    with pytest.raises(TargetError, match=r"mute\.mp4 has no sound track"):
        read_target(made(tmp_path, "mute.mp4", f"{PICTURE} -an"))


SVG = b'<svg xmlns="http://www.w3.org/2000/svg"/>'
SOUNDLESS = {
    "plot.svg": (SVG, "is a picture, and holds no sound"),
    "drawn.svg": (b'<?xml version="1.0"?>\n<!-- a -->\n' + SVG, "is a picture, and holds no sound"),
    "tune.mid": (b"MThd\0\0\0\6\0\0\0\1\0\x60", "is a MIDI file"),
    "download.wav": (b'<html><a href="https://example.org">Log in</a>', "holds no sound"),
    "notes.txt": (b"The kick is from http://example.org", "holds no sound"),
    "paper.pdf": (b"%PDF-1.4\n(http://example.org)", "holds no sound"),
}


@pytest.mark.parametrize("name", SOUNDLESS)
def test_a_file_without_sound_is_not_taken_for_a_link(tmp_path, name):
    contents, diagnosis = SOUNDLESS[name]
    (tmp_path / name).write_bytes(contents)
    with pytest.raises(TargetError, match=diagnosis):
        read_target(tmp_path / name)


@pytest.mark.parametrize("ending", ["png", "jpg", "gif", "webp", "tiff"])
def test_a_picture_is_said_to_hold_no_sound(tmp_path, ending):
    with pytest.raises(TargetError, match="is a picture, and holds no sound"):
        read_target(made(tmp_path, f"a.{ending}", f"{PICTURE} -frames:v 1"))


@pytest.mark.parametrize("name", ["list.m3u8", "list.ffconcat", "list.mp3"])
def test_a_playlist_is_never_followed(tmp_path, name, monkeypatch):
    monkeypatch.chdir(made(tmp_path, "a.aac").parent)
    with socket.create_server(("127.0.0.1", 0)) as own:
        own.setblocking(False)
        for entry in ("a.aac", f"http://127.0.0.1:{own.getsockname()[1]}/a.aac"):
            lines = f"#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{entry}\n#EXT-X-ENDLIST\n"
            is_concat = name.endswith("concat")
            (tmp_path / name).write_text(
                f"ffconcat version 1.0\nfile {entry}\n" if is_concat else lines
            )
            with pytest.raises(TargetError, match="is a playlist"):
                read_target(tmp_path / name)
        with pytest.raises(BlockingIOError):
            own.accept()


def test_a_folder_of_voice_memos_makes_an_instrument(tmp_path):
    (tmp_path / "memos").mkdir()
    for name, hertz in (("A3", 220), ("A4", 440)):
        made(tmp_path, f"memos/{name}.m4a", "", struck(((hertz, 1), (2 * hertz, 0.5))))
    assert len(read_targets([tmp_path / "memos"]).recordings) == 2


def test_a_run_that_libsndfile_began_on_an_mp3_can_be_resumed(tmp_path, monkeypatch):
    path = made(tmp_path, "a.mp3", "-write_xing 0", CLEAN[:9000])
    options = {"out": tmp_path / "run", "jobs": 1, "max_ugens": 48}
    with monkeypatch.context() as old:
        old.setattr(target, "open_recording", lambda p, _: audio_files.open_recording(p, True))
        gepsc.evolve(path, generations=1, **options)
    assert len(gepsc.evolve(path, generations=2, resume=True, **options).history) == 2
