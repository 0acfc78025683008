"""Catalogue rows: what only the live server needs. No voice may hold them."""

from gepsc.graph.catalogue.schema import CHANNELS, Input, Reads, UGen
from gepsc.graph.catalogue.sources import AUDIO_ONLY
from gepsc.graph.model import Rate

ROWS = (
    UGen(
        "OffsetOut",
        "server",
        (Input("bus"),),
        rates=AUDIO_ONLY,
        repeated=CHANNELS,
        channels=0,
        mul_add=False,
    ),
    UGen(
        "DiskOut", "server", (Input("bufnum"),), rates=AUDIO_ONLY, repeated=CHANNELS, mul_add=False
    ),
    UGen(
        "BufWr",
        "server",
        (Input("bufnum"), Input("phase", 0, Reads.SIGNAL), Input("loop", 1)),
        rates=AUDIO_ONLY,
        repeated=CHANNELS,
        mul_add=False,
    ),
    *(
        UGen(f"Num{what}", "server", rates=(Rate.SCALAR,), mul_add=False)
        for what in ("OutputBuses", "InputBuses", "AudioBuses", "ControlBuses", "Buffers")
    ),
)
