"""Evolve SuperCollider synths that sound like a recording.

The names in `__all__` are the public Python interface. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gepsc.errors import GepscError
    from gepsc.search.run import evolve
    from gepsc.synth import Synth, load

__version__ = "0.1.0"
__all__ = ["GepscError", "Synth", "evolve", "load"]

# Imported on first use, so that `gepsc --help` and the child processes start quickly.
_HOMES = {
    "GepscError": "gepsc.errors",
    "Synth": "gepsc.synth",
    "evolve": "gepsc.search.run",
    "load": "gepsc.synth",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'gepsc' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
