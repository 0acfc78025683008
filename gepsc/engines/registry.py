"""The registry of engines, and each process's shared ones."""

import atexit
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress

from gepsc.engines.embedded_scsynth import EmbeddedScsynth
from gepsc.engines.installed_scsynth import InstalledScsynth
from gepsc.engines.protocol import Audio, Engine, RenderRequest
from gepsc.engines.python.engine import PythonEngine
from gepsc.engines.scsynth_base import OfflineScsynth
from gepsc.errors import EngineError, suggestion

# In the order in which `auto` tries them. The embedded engine starts a render 50 times sooner.
ENGINES: dict[str, Callable[[], Engine]] = {
    "embedded": EmbeddedScsynth,
    "scsynth": InstalledScsynth,
    "python": PythonEngine,
}


def check_engine_name(name: str) -> None:
    if name != "auto" and name not in ENGINES:
        raise EngineError(f"unknown engine {name!r}{suggestion(name, ['auto', *ENGINES])}")


def open_engine(name: str = "auto") -> Engine:
    """A new engine, which the caller closes."""
    check_engine_name(name)
    if name != "auto":
        return ENGINES[name]()
    reasons: list[str] = []
    for engine in ENGINES.values():
        if engine is PythonEngine:
            print(f"Using the Python engine: {'; '.join(reasons)}.", file=sys.stderr)
        try:
            return engine()
        except EngineError as error:
            reasons.append(str(error).partition(";")[0])
    raise EngineError(f"no engine works here: {'; '.join(reasons)}; run `gepsc doctor`")


def open_scsynth(name: str = "auto") -> OfflineScsynth:
    """A new engine that can play any score, which the Python engine cannot."""
    check_engine_name(name)
    for kind in (EmbeddedScsynth, InstalledScsynth):
        if name == kind.name:
            return kind()
        if name == "auto":
            with suppress(EngineError):
                return kind()
    raise EngineError(
        "this needs scsynth, installed or embedded; `gepsc doctor` says how to get one"
    )


class _SharedEngine:
    """An engine that threads take turns at, and that stays open until the process ends."""

    def __init__(self, engine: Engine) -> None:
        self.name = engine.name
        self._engine = engine
        self._turn = threading.Lock()
        atexit.register(engine.close)

    def render(self, requests: Sequence[RenderRequest], frames: int, channels: int = 1) -> Audio:
        with self._turn:
            return self._engine.render(requests, frames, channels)

    def close(self) -> None:
        """Others may still need it."""


_shared: dict[str, Engine] = {}
_opening = threading.Lock()


def shared_engine(name: str = "auto") -> Engine:
    """This process's own engine of that name, opened on first use. Any thread may use it."""
    with _opening:
        if name not in _shared:
            engine = _shared[name] = _SharedEngine(open_engine(name))
            _shared.setdefault(engine.name, engine)
        return _shared[name]
