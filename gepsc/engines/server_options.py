"""The options with which a scsynth is started."""

from typing import NamedTuple


class ServerOptions(NamedTuple):
    """The options of a scsynth: by default a stock one's, which every evolved synth has to fit."""

    plugins: bool = True
    """Without them the engine may leave out sc3-plugins, and start sooner."""
    memory_size: int = 8192
    """In kB, for delay lines."""
    wire_buffer_count: int = 64


STOCK = ServerOptions()
FOR_PERFORMING = ServerOptions(memory_size=2**17, wire_buffer_count=512)
"""Live and in a bounce alike, or a bounce would lose the delays of some notes."""
