"""The Python engine as the rest of gepsc sees it."""

from collections.abc import Sequence

import numpy as np

from gepsc.engines.protocol import Audio, RenderRequest
from gepsc.errors import EngineError


class PythonEngine:
    """The engine `python`."""

    name = "python"

    def __init__(self) -> None:
        try:
            from gepsc.engines.python import kernel_compiler, program
        except (ImportError, OSError) as error:
            raise EngineError(
                f"the Python engine does not load ({error}); run `pip install -U numba`"
            ) from error
        self._program = program
        self._compiled = kernel_compiler.compiled()

    def render(self, requests: Sequence[RenderRequest], frames: int, channels: int = 1) -> Audio:
        sounds = np.zeros((len(requests), channels, frames), np.float32)
        for request, sound in zip(requests, sounds, strict=True):
            try:
                self._program.Program(request, channels, self._compiled).play(sound)
            except self._program.UnplayableError:
                sound[:] = np.nan
        return sounds

    def close(self) -> None:
        """The machine code stays loaded for the next engine."""
