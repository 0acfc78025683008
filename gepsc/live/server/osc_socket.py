"""The keeper's socket to scsynth."""

import socket
import time
from contextlib import suppress

from pythonosc.osc_message import OscMessage, ParseError

from gepsc.engines.osc_encoding import Message, encode_bundle, encode_message
from gepsc.errors import EngineError
from gepsc.live.server.supervisor_messages import NO_ANSWER, steady_time

ANSWER_SECONDS = 5.0
_NTP_EPOCH = 2208988800
_AT_ONCE = 1
_LARGEST_DATAGRAM = 2**16
# On Windows before Python 3.13 the system's clock steps by 16 ms, which would shake every note.
_CLOCK_STEP = time.get_clock_info("time").resolution


def _wall_offset() -> float:
    """Of the system's clock from the steady one, read so that no pause comes between the two."""
    readings = [(steady_time(), time.time(), steady_time()) for _ in range(3)]
    before, wall, after = min(readings, key=lambda reading: reading[2] - reading[0])
    return wall - (before + after) / 2


class OscSocket:
    def __init__(self) -> None:
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        # macOS otherwise refuses a datagram of over 9 kB.
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4 * _LARGEST_DATAGRAM)
        self._offset = _wall_offset()

    def connect(self, address: tuple[str, int]) -> None:
        self._socket.connect(address)

    @property
    def host(self) -> str:
        return str(self._socket.getpeername()[0])

    def send(self, *messages: Message, when: float | None = None) -> None:
        stamp = _AT_ONCE
        if when is not None and when > steady_time():
            if abs((offset := _wall_offset()) - self._offset) > 1.5 * _CLOCK_STEP:
                self._offset = offset
            stamp = round((when + self._offset + _NTP_EPOCH) * 2**32) % 2**64
        with suppress(OSError):  # polling finds out whether the server has gone
            self._socket.send(encode_bundle(stamp, messages))

    def receive(self) -> Message:
        """Raises OSError or ParseError."""
        message = OscMessage(self._socket.recv(_LARGEST_DATAGRAM))
        return (message.address, *message.params)

    def ask(self, question: Message, answer: str) -> Message:
        """The first reply whose address begins with `answer`. Only before anybody else listens."""
        self._socket.settimeout(ANSWER_SECONDS)
        try:
            self._socket.send(encode_message(question))
            while not (reply := self.receive())[0].startswith(answer):
                continue
        except (OSError, ParseError):
            raise EngineError(NO_ANSWER) from None
        self._socket.settimeout(None)
        return reply
