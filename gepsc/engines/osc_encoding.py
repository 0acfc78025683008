"""The encoding of scsynth's OSC messages as bytes, for offline scores."""

import struct
from collections.abc import Iterable
from typing import Any

from pythonosc.osc_message_builder import OscMessageBuilder

Message = tuple[Any, ...]
"""An OSC address, then its arguments."""


def encode_message(message: Message) -> bytes:
    builder = OscMessageBuilder(message[0])
    for argument in message[1:]:
        builder.add_arg(argument)
    return builder.build().dgram


def with_length(data: bytes) -> bytes:
    return struct.pack(">i", len(data)) + data


def encode_bundle(stamp: int, messages: Iterable[Message]) -> bytes:
    """`stamp` counts 2**32 to the second. python-osc's own bundles cannot be timed from 0."""
    parts = (with_length(encode_message(message)) for message in messages)
    return b"#bundle\0" + struct.pack(">Q", stamp) + b"".join(parts)
