"""Evolve SuperCollider synths that sound like a recording.

The names in `__all__` are the public Python interface. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gepsc.version import __version__ as __version__

if TYPE_CHECKING:
    from gepsc.api import evolve, fit, load, transcribe
    from gepsc.archive import Archive
    from gepsc.errors import GepscError
    from gepsc.fitting.result import Fit
    from gepsc.search.driver import Progress
    from gepsc.synth import Synth
    from gepsc.transcribing.transcription import Transcription

__all__ = [
    "Archive",
    "Fit",
    "GepscError",
    "Progress",
    "Synth",
    "Transcription",
    "evolve",
    "fit",
    "load",
    "transcribe",
]

# Imported on first use, so that `gepsc --help` and the child processes start quickly.
_MODULES = {
    "Archive": "gepsc.archive",
    "Fit": "gepsc.fitting.result",
    "GepscError": "gepsc.errors",
    "Progress": "gepsc.search.driver",
    "Synth": "gepsc.synth",
    "Transcription": "gepsc.transcribing.transcription",
    "evolve": "gepsc.api",
    "fit": "gepsc.api",
    "load": "gepsc.api",
    "transcribe": "gepsc.api",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'gepsc' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
