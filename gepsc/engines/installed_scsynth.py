"""The scsynth program of an installed SuperCollider."""

import os
import re
import shutil
import subprocess
from contextlib import suppress
from pathlib import Path

from gepsc.engines.nrt_score import NrtScore, encode_score
from gepsc.engines.scsynth_base import OfflineScsynth
from gepsc.engines.server_options import ServerOptions
from gepsc.errors import EngineError
from gepsc.graph import SAMPLE_RATE
from gepsc.system.child_process import own_process_group

_ENDED_FROM_OUTSIDE = (-9, -15)  # SIGKILL and SIGTERM, which are no fault of the score
_USUAL_PLACES = (
    *(
        (folder, f"{inner}SuperCollider*.app/Contents/Resources/scsynth")
        for folder in ("/Applications", "~/Applications")
        for inner in ("", "SuperCollider/")
    ),
    (os.environ.get("PROGRAMFILES", "C:/Program Files"), "SuperCollider*/scsynth.exe"),
)


def find_scsynth() -> str | None:
    """The program named by GEPSC_SCSYNTH, else the one on PATH or where installers put it."""
    if chosen := os.environ.get("GEPSC_SCSYNTH"):
        return shutil.which(chosen)
    found = (
        str(path)
        for folder, pattern in _USUAL_PLACES
        for path in Path(os.path.expanduser(folder)).glob(pattern)  # noqa: PTH111, as Path's can raise
    )
    return shutil.which("scsynth") or max(found, key=_version, default=None)


def _version(path: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", path.rpartition("SuperCollider")[2])]


class InstalledScsynth(OfflineScsynth):
    """The engine `scsynth`."""

    name = "scsynth"

    def __init__(self) -> None:
        program = find_scsynth()
        if program is None:
            raise EngineError(
                "scsynth was not found; install SuperCollider, set GEPSC_SCSYNTH to the "
                "program's path, or use --engine auto"
            )
        self._program = program

    def _run(
        self,
        nrt_score: NrtScore,
        output: Path,
        channels: int,
        timeout: float,
        server_options: ServerOptions,
    ) -> None:
        (score := output.with_name("score.osc")).write_bytes(encode_score(nrt_score))
        self.play_file(score, output, channels, SAMPLE_RATE, timeout, server_options, "WAV")

    def play_file(
        self,
        score: Path,
        output: Path,
        channels: int,
        rate: int,
        timeout: float,
        server_options: ServerOptions,
        header: str = "RAW",
    ) -> None:
        # Relative names, because scsynth on Windows cannot open every path.
        command = [self._program, "-N", score.name, "_", output.name, str(rate), header]
        command += ["float", "-o", str(channels), "-i", "0", "-D", "0", "-V", "-2"]
        command += [
            "-m",
            str(server_options.memory_size),
            "-w",
            str(server_options.wire_buffer_count),
        ]

        def run() -> int:
            return subprocess.run(
                command,
                cwd=output.parent,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                timeout=timeout,
                check=False,
                **own_process_group(),
            ).returncode

        with suppress(subprocess.TimeoutExpired):
            if run() in _ENDED_FROM_OUTSIDE:
                run()

    def close(self) -> None:
        """Nothing outlives a render."""
