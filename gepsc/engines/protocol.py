"""The protocol of an engine, and the requests that it renders."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from gepsc.graph import Graph

Audio = NDArray[np.float32]


class RenderRequest(NamedTuple):
    """One playing of a graph, exactly as it stands: wrap a voice in a stage to make it safe."""

    graph: Graph
    seed: int = 0
    """Requests with the same graph and seed hold the same noise. It must be exact in 32 bits."""
    controls: Mapping[str, float] = MappingProxyType({})
    release_at: float | None = None
    """The time in seconds at which `gate` falls."""


class Engine(Protocol):
    """An offline renderer of graphs at `SAMPLE_RATE`, for one thread at a time."""

    @property
    def name(self) -> str: ...

    def render(self, requests: Sequence[RenderRequest], frames: int, channels: int = 1) -> Audio:
        """The first `channels` outputs of each request, shaped (requests, channels, frames).

        A request that the engine refuses, or that crashes or hangs it, comes back as NaN, and
        the others are unharmed. No request's sound depends on the others in its batch.
        """
        ...

    def close(self) -> None: ...
