"""ALSA's plugins, through which the embedded engine reaches PipeWire and PulseAudio."""

import os
import platform
from pathlib import Path


def point_to_alsa_plugins(usr: Path = Path("/usr")) -> None:
    """The engine brings its own libasound, which looks only where Red Hat keeps them."""
    folders = (f"lib/{platform.machine()}-linux-gnu", "lib64", "lib")
    for plugins in (usr / folder / "alsa-lib" for folder in folders):
        if plugins.is_dir():
            os.environ.setdefault("ALSA_PLUGIN_DIR", str(plugins))
            return
