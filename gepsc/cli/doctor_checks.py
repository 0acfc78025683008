"""The checks of `gepsc doctor`: everything that gepsc can use, tried where it can be."""

import platform
import shutil
import sys
import tempfile
from collections.abc import Sequence
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from gepsc.archive import Archive
from gepsc.engines.installed_scsynth import find_scsynth
from gepsc.engines.protocol import RenderRequest
from gepsc.engines.registry import open_engine
from gepsc.errors import GepscError
from gepsc.graph import Builder
from gepsc.search.workers import core_count
from gepsc.version import __version__

_NEEDED_MB = 64  # for a batch of renders from each of a few workers


class Finding(NamedTuple):
    """The result of one check."""

    part: str
    works: bool
    detail: str
    cure: str = ""


def _engine(name: str, detail: str) -> Finding:
    builder = Builder()
    tone = RenderRequest(builder.build(builder.ar("SinOsc", 440)))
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
        _packages("codecs", ["av"], "for M4A, WebM, WMA and videos", "run `pip install av`"),
        _archive(repo),
        _temporary_folder(),
        _packages("cluster", ["distributed"], "for --cluster", "install the extra [cluster]"),
        _packages(
            "sync", ["mido", "rtmidi", "aalink"], "MIDI and Link", "install the extra [sync]"
        ),
    ]
    if sys.platform == "linux":
        jack = shutil.which("jackd") or shutil.which("pw-jack")
        cure = "" if jack else "install jackd2 or pipewire-jack"
        findings.append(Finding("JACK", bool(jack), jack or "for live sound on Linux", cure))
    return findings


def can_evolve(findings: Sequence[Finding]) -> bool:
    return any(finding.works for finding in findings if finding.part.endswith("engine"))
