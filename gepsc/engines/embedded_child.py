"""The inside of the embedded engine's process. It imports little, so as to start quickly."""

import locale
import os
import shutil
import sys
import tempfile
from contextlib import suppress
from functools import cache
from importlib.util import find_spec, module_from_spec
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
    _skip_package_imports()
    prepare_process()
    with tempfile.TemporaryDirectory() as folder:
        output, core = str(Path(folder, "silence.wav")), ServerOptions(plugins=False)
        render([(0.0, [("/g_freeAll", 0)])], output, 44100, 2, core)


def _skip_package_imports() -> None:
    """nanosynth's `__init__` makes a class for every UGen, which takes most of this start.

    On Windows it also says where the engine's libraries are, so there it must run.
    """
    if (
        sys.platform != "win32"
        and (spec := find_spec("nanosynth"))
        and spec.submodule_search_locations
    ):
        sys.modules.setdefault("nanosynth", module_from_spec(spec))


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
    from nanosynth.scsynth import Options

    return Options(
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
    from nanosynth.osc import OscMessage
    from nanosynth.score import Score

    nrt_score = Score()
    for seconds, messages in entries:
        nrt_score.add(seconds, [OscMessage(*message) for message in messages])
    nrt_score.render(
        output,
        sample_rate=rate,
        sample_format="float",
        output_channels=channels,
        options=_options(server_options),
    )


def play_file(
    score: str, output: str, rate: int, channels: int, server_options: ServerOptions
) -> None:
    """Play a command file. nanosynth's own Score would hold all of it in memory, several times."""
    from nanosynth import _scsynth
    from nanosynth.scsynth import find_ugen_plugins_path

    plugins = find_ugen_plugins_path()
    _scsynth.world_nrt_render(
        cmd_filename=score,
        output_filename=output,
        sample_rate=rate,
        header_format="RAW",
        sample_format="float",
        num_output_bus_channels=channels,
        num_input_bus_channels=0,
        realtime_memory_size=server_options.memory_size,
        max_wire_bufs=server_options.wire_buffer_count,
        ugen_plugins_path=plugins and str(plugins),
        verbosity=-2,
    )
