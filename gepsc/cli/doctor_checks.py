"""The checks of `gepsc doctor`: everything that gepsc can use, tried where it can be."""

import platform
import shutil
import sys
import tempfile
from collections.abc import Callable, Sequence
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gepsc.archive import Archive
from gepsc.engines.installed_scsynth import find_scsynth
from gepsc.engines.protocol import RenderRequest
from gepsc.engines.registry import open_engine
from gepsc.errors import GepscError
from gepsc.graph import SAMPLE_RATE, Builder
from gepsc.listening.sample_utilities import Floats
from gepsc.search.workers import core_count
from gepsc.version import __version__

_NEEDED_MB = 64  # for a batch of renders from each of a few workers
_TONE_HERTZ = 440


class Finding(NamedTuple):
    """The result of one check."""

    part: str
    works: bool
    detail: str
    cure: str = ""


def _engine(name: str, detail: str) -> Finding:
    builder = Builder()
    tone = RenderRequest(builder.build(builder.ar("SinOsc", _TONE_HERTZ)))
    try:
        with closing(open_engine(name)) as engine:
            plays = engine.render([tone], 640).max() > 0.9
    except GepscError as error:
        cause, _, cure = str(error).rpartition("; ")
        return Finding(f"{name} engine", False, cause, cure)
    if not plays:
        return Finding(f"{name} engine", False, "it plays no test tone", "reinstall it")
    return Finding(f"{name} engine", True, detail)


def _packages(part: str, modules: Sequence[str], purpose: str, cure: str) -> Finding:
    works = all(map(find_spec, modules))
    return Finding(part, works, purpose, "" if works else cure)


def _write_flac(path: Path, tone: Floats) -> None:
    import soundfile

    soundfile.write(path, tone, SAMPLE_RATE, format="FLAC")


def _write_m4a(path: Path, tone: Floats) -> None:
    import av

    frame = av.AudioFrame.from_ndarray(tone[None], format="fltp", layout="mono")
    frame.sample_rate = SAMPLE_RATE
    with av.open(str(path), "w", format="mp4") as container:
        stream = container.add_stream("aac", rate=SAMPLE_RATE, layout="mono")
        container.mux([*stream.encode(frame), *stream.encode(None)])


def _decoder(
    part: str, write: Callable[[Path, Floats], None], detail: str, package: str
) -> Finding:
    """Whether a tone that `write` encodes is read back as a target, at its own pitch."""
    cure = f"run `pip install --force-reinstall {package}`"
    tone = np.sin(2 * np.pi * _TONE_HERTZ * np.arange(SAMPLE_RATE // 2) / SAMPLE_RATE) / 2
    try:
        from gepsc.listening.decoding.target import read_target

        with tempfile.TemporaryDirectory() as folder:
            write(path := Path(folder, "tone"), tone.astype(np.float32))
            sound = read_target(path).sound
    except Exception as error:  # a broken installation can raise anything
        return Finding(part, False, f"cannot read a test tone: {error!r}", cure)
    if abs(np.abs(np.fft.rfft(sound, SAMPLE_RATE)).argmax() - _TONE_HERTZ) > 2:
        return Finding(part, False, "misreads a test tone", cure)
    return Finding(part, True, detail)


def decoders() -> list[Finding]:
    """The findings on libsndfile and on FFmpeg."""
    return [
        _decoder("sound files", _write_flac, "reads a FLAC; for WAV, AIFF and Ogg", "soundfile"),
        _decoder("codecs", _write_m4a, "reads an M4A; for WebM, WMA and videos too", '"av<20"'),
    ]


def midi_and_link() -> Finding:
    """Whether the extra `sync` is there, and if not, which half of it is missing."""
    has_link, has_midi = bool(find_spec("aalink")), all(map(find_spec, ("mido", "rtmidi")))
    if has_link and has_midi:
        return Finding("sync", True, "MIDI and Link")
    if has_link:
        return Finding("sync", False, "Link is there, but not MIDI", "install the extra [midi]")
    if has_midi:
        return Finding("sync", False, "MIDI is there, but not Link", "install the extra [link]")
    return Finding("sync", False, "MIDI and Link", "install the extra [sync], or [midi] or [link]")


def _archive(folder: Path | None) -> Finding:
    try:
        archive = Archive(folder)
        count = len(archive.names())
        if archive.folder.exists():
            archive.check_writable()
    except GepscError as error:
        return Finding("archive", False, str(error), "choose another with --repo or GEPSC_REPO")
    if archive.problems:
        damaged = f"{len(archive.problems)} damaged files in {archive.folder}"
        return Finding("archive", False, damaged, "run `gepsc repo check`")
    return Finding("archive", True, f"{count} synths; yours go in {archive.folder}")


def _temporary_folder() -> Finding:
    try:
        folder = tempfile.gettempdir()
        free = shutil.disk_usage(folder).free >> 20
    except OSError:
        folder, free = "no folder", 0
    cure = "" if free >= _NEEDED_MB else "free some room there, or set TMPDIR"
    return Finding("temporary folder", not cure, f"{free:,} MB free in {folder}", cure)


def examine(repo: Path | None = None) -> list[Finding]:
    system = f"Python {platform.python_version()}, {platform.system()}, {core_count()} cores"
    findings = [
        Finding("gepsc", True, f"{__version__} on {system}"),
        _engine("embedded", "renders a test tone"),
        _engine("scsynth", f"{find_scsynth()} renders a test tone; `gepsc live` plays on it"),
        # Not tried, since its first use compiles for a while.
        _packages("python engine", ["numba"], "needs no SuperCollider", "run `pip install numba`"),
        *decoders(),
        _archive(repo),
        _temporary_folder(),
        _packages("cluster", ["distributed"], "for --cluster", "install the extra [cluster]"),
        midi_and_link(),
    ]
    if sys.platform == "linux":
        jack = shutil.which("jackd") or shutil.which("pw-jack")
        cure = "" if jack else "install jackd2 or pipewire-jack"
        findings.append(Finding("JACK", bool(jack), jack or "for live sound on Linux", cure))
    return findings


def can_evolve(findings: Sequence[Finding]) -> bool:
    return any(finding.works for finding in findings if finding.part.endswith("engine"))
