"""The nodes, buses and buffers that one gepsc uses on a server."""

from typing import Literal, NamedTuple, get_args

HEAD, TAIL, BEFORE, AFTER = 0, 1, 2, 3
QUIETLY = ("/error", -1)
"""Opens a bundle whose node may have gone, so that the server does not complain."""
SLOTS = 32
_BUSES = 32
_SINGLE_BUSES = 8  # those that come before the effects'
_NODES = 2**20
_RESERVED = 16

NodeRole = Literal[
    "notes",
    "master",
    "recorder",
    "input",
    "counter",
    "sends",
    "other_take",
    "stems",
    "unlimited_mix",
]


class IdRanges(NamedTuple):
    """One gepsc's ids, which count down from the top while other clients' count up."""

    slot: int = 0
    audio_buses: int = 1024
    control_buses: int = 16384
    buffers: int = 1024

    @property
    def group(self) -> int:
        return 2**31 - (self.slot + 2) * _NODES

    @property
    def bus(self) -> int:
        """The first of its audio buses."""
        return self.audio_buses - _BUSES * (self.slot + 1)

    @property
    def control_bus(self) -> int:
        """The first of its control buses."""
        return self.control_buses - _BUSES * (self.slot + 1)

    @property
    def send_bus(self) -> int:
        """The first of 24 audio buses, which feed the reverbs and delays."""
        return self.bus + _SINGLE_BUSES

    @property
    def duck_bus(self) -> int:
        """The first of 24 control buses, which say how far players are turned down."""
        return self.control_bus + _SINGLE_BUSES

    @property
    def probe_bus(self) -> int:
        return self.bus + 6

    @property
    def probe_result_bus(self) -> int:
        return self.control_bus + 6

    @property
    def spare_bus(self) -> int:
        """Where UGens that must have an output put it."""
        return self.bus + 7

    def node(self, role: NodeRole) -> int:
        return self.group + 1 + get_args(NodeRole).index(role)

    def buffer(self, role: NodeRole) -> int:
        return self.buffers - 8 * (self.slot + 1) + get_args(NodeRole).index(role)

    def note(self, serial: int) -> int:
        return self.group + _RESERVED + serial % (_NODES - _RESERVED)

    def name(self, role: str) -> str:
        return f"gepsc{self.slot}_{role}"
