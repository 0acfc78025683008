"""The inside of the embedded engine's process. It imports little, so as to start quickly."""

import locale
import os
import shutil
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from gepsc.engines.server_options import ServerOptions

# Every render loads every plugin in its folder: 25 ms for all of them, and 2 ms for these.
_CORE_PLUGINS = (
    "BinaryOp", "Chaos", "Delay", "Demand", "DynNoise", "Filter", "Gendyn", "Grain", "IO", "LF",
    "MulAdd", "Noise", "Osc", "Pan", "PhysicalModeling", "Reverb", "Test", "Trigger", "UnaryOp",
)  # fmt: skip


def prepare_process() -> None:
    # To scsynth this variable adds plugins, but nanosynth takes it in place of its own.
    os.environ.pop("SC_PLUGIN_PATH", None)
    if sys.platform == "win32":  # the engine opens UTF-8 paths with the C library's narrow calls
        with suppress(locale.Error):
            locale.setlocale(locale.LC_CTYPE, ".UTF-8")


def load() -> None:
    """Raise ImportError or OSError if the engine cannot run here."""
    import nanosynth

    prepare_process()
    with tempfile.TemporaryDirectory() as folder:
        nrt_score = nanosynth.Score()
        nrt_score.add(0.0, nanosynth.OscMessage("/g_freeAll", 0))
        nrt_score.render(
            Path(folder, "silence.wav"), options=_options(ServerOptions(plugins=False))
        )


@cache
def _core_plugins() -> str | None:
    from nanosynth.scsynth import find_ugen_plugins_path

    everything = find_ugen_plugins_path()
    if everything is None:
        return None
    folder = Path(tempfile.mkdtemp())  # inside the child's own folder, which goes with it
    wanted = {f"{name}UGens" for name in _CORE_PLUGINS}
    for plugin in everything.iterdir():
        if plugin.stem in wanted:
            try:
                (folder / plugin.name).symlink_to(plugin)
            except OSError:  # links need a privilege on Windows
                shutil.copy(plugin, folder)
    return str(folder)


def _options(server_options: ServerOptions) -> Any:
    import nanosynth

    return nanosynth.Options(
        verbosity=-2,
        ugen_plugins_path=None if server_options.plugins else _core_plugins(),
        memory_size=server_options.memory_size,
        wire_buffer_count=server_options.wire_buffer_count,
    )


def render(
    entries: list[tuple[float, list[Any]]],
    output: str,
    rate: int,
    channels: int,
    server_options: ServerOptions,
) -> None:
    import nanosynth

    nrt_score = nanosynth.Score()
    for seconds, messages in entries:
        nrt_score.add(seconds, [nanosynth.OscMessage(*message) for message in messages])
    nrt_score.render(
        output,
        sample_rate=rate,
        sample_format="float",
        output_channels=channels,
        options=_options(server_options),
    )
