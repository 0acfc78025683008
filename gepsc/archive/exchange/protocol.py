"""The exchange's protocol: its route, format and limits, which both ends share."""

import json
from collections.abc import Collection
from dataclasses import replace
from typing import Any, Protocol

from gepsc.errors import GepscError
from gepsc.synth import Synth, dump_synth

ROUTE = "/exchange/synths"
FORMAT, VERSION = "gepsc-immigrants", 1
POOL_SIZE = 8
MAX_SYNTH_BYTES = 256 * 2**10


class UnavailableError(GepscError):
    """The exchange cannot be used just now, through no fault of the synth in hand."""


class Hub(Protocol):
    """A shared population, here or on another machine."""

    @property
    def name(self) -> str:
        """For people to read, so it holds no token."""
        ...

    def submit(self, packed: bytes) -> str:
        """The id of the synth. Raises FormatError if it is refused for good."""
        ...

    def sample(self, count: int, skip: Collection[str], only: str | None = None) -> list[Any]:
        """Up to `count` synths as unchecked JSON data, without those whose id is in `skip`.

        `only` asks for the one with that id, though a server of version 0.1.0 pays it no heed.
        """
        ...


def pack(synth: Synth) -> bytes:
    """The synth as it travels: without its owner's tags, rating, scores and settings."""
    bare = replace(synth, tags=(), rating=None, scores={}, settings={}, features=None)
    return json.dumps(dump_synth(bare), separators=(",", ":")).encode()
