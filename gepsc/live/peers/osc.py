"""OSC from other programs. What arrives is only ever names, numbers and rhythms: never code."""

import errno
import inspect
import queue
import socket
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from pythonosc.osc_message_builder import build_msg
from pythonosc.osc_packet import OscPacket

from gepsc.errors import LiveError, SettingsError, suggestion
from gepsc.live.limits import MAX_NAME
from gepsc.live.peers.superdirt_events import Dirt
from gepsc.live.performance.session import Session
from gepsc.live.server.host_and_port import is_loopback
from gepsc.system.error_text import one_line, short_repr

_MAX_WAITING = 1024
_POLL_SECONDS = 0.2
# Tidal asks again every 2 s until a reply names a control bus. gepsc never reads this one.
_HANDSHAKE_REPLY = build_msg("/dirt/handshake/reply", ["&controlBusIndices", 0]).dgram


def pairs(arguments: Sequence[object]) -> dict[str, Any]:
    names, values = arguments[::2], arguments[1::2]
    if len(names) != len(values) or not all(isinstance(name, str) for name in names):
        raise LiveError("controls come in pairs of a name and a value")
    return {str(name): value for name, value in zip(names, values, strict=True)}


class _OscHandlers:
    """The handlers of /gepsc addresses. Only this machine may name a file."""

    def __init__(self, session: Session, is_local: bool) -> None:
        self._session, self._commands, self._is_local = session, session.commands, is_local

    def play(self, player: object, synth: object, rhythm: object, *controls: object) -> None:
        name, found, values = _text(player), self._synth(synth), pairs(controls)
        fade = values.pop("fade", 0)
        if rhythm == "" and found.graph.sustained:
            self._session.hold(name, found, values, fade)
        else:
            self._session.play(name, found, _text(rhythm, 2**16) or None, values, fade)

    def set(self, player: object, *controls: object) -> None:
        self._session.tweak(_text(player), pairs(controls), undoable=False)

    def stop(self, player: object) -> None:
        self._commands["stop"](_text(player))

    def hush(self) -> None:
        self._session.hush()

    def evolve(self, target: object, player: object = None) -> None:
        if isinstance(target, int | float):
            target = self._commands["heard"](target)
        elif not self._is_local:
            target = self._synth(target)
        self._commands["evolve"](target, None if player is None else _text(player))

    def rate(self, synth: object, stars: object) -> None:
        if isinstance(stars, float) and stars.is_integer():  # many programs send only floats
            stars = int(stars)
        name = _text(synth)
        part = self._session.planned(name)
        self._commands["rate"](part.synth if part and part.synth else self._synth(name), stars)

    def _synth(self, name: object) -> Any:
        synths = self._session.synths
        return synths.admit(synths.archive.find(_text(name)))


def _text(value: object, longest: int = MAX_NAME) -> str:
    if not isinstance(value, str) or len(value) > longest:
        raise LiveError(f"a name was expected, not {short_repr(value)}")
    return value


class OscServer:
    """A UDP server. Notes are played as they arrive, and slow commands wait their turn."""

    def __init__(
        self, session: Session, address: tuple[str, int], complain: Callable[[str], None]
    ) -> None:
        self._session, self._complain = session, complain
        self._socket = _bound(address)
        self.port: int = self._socket.getsockname()[1]
        commands = _OscHandlers(session, is_loopback(address[0]))
        for name in ("play", "set", "stop", "hush", "evolve", "rate"):
            session.addresses[f"/gepsc/{name}"] = getattr(commands, name)
        self._dirt = Dirt(session)
        self._waiting: queue.Queue[tuple[str, list[Any]]] = queue.Queue(_MAX_WAITING)
        self._closed = threading.Event()
        self._threads = [
            threading.Thread(target=w, daemon=True) for w in (self._listen, self._obey)
        ]
        for thread in self._threads:
            thread.start()

    def close(self) -> None:
        self._closed.set()
        for thread in self._threads:
            thread.join(2)
        self._socket.close()

    def _listen(self) -> None:
        while not self._closed.is_set():
            try:
                datagram, sender = self._socket.recvfrom(2**16)
            except OSError:
                continue
            try:
                messages = OscPacket(datagram).messages
            except Exception:  # python-osc lets several kinds through
                self._complain("OSC: a packet could not be read")
                continue
            for timed in messages:
                if timed.message.address == "/dirt/handshake":
                    with suppress(OSError):
                        self._socket.sendto(_HANDSHAKE_REPLY, sender)
                else:
                    self._route(timed.message.address, timed.message.params, timed.time)

    def _route(self, address: str, arguments: list[Any], due: float) -> None:
        try:
            if address == "/dirt/play":
                self._dirt.play(pairs(arguments), due - time.time())
            elif address == "/gepsc/hush":  # it must not wait behind what it is to silence
                with self._waiting.mutex:
                    self._waiting.queue.clear()
                self._session.hush()
            elif address in self._session.addresses:
                self._waiting.put_nowait((address, arguments))
            elif not address.startswith("/dirt/"):  # SuperDirt has more, which need no answer
                hint = suggestion(address[:MAX_NAME], [*self._session.addresses, "/dirt/play"])
                self._complain(f"OSC: there is no address {short_repr(address)}{hint}")
        except queue.Full:
            self._complain("OSC: commands are arriving too fast, and some were dropped")
        except Exception as error:
            self._complain(f"OSC {address}: {one_line(error)}")

    def _obey(self) -> None:
        while not self._closed.is_set():
            with suppress(queue.Empty):
                address, arguments = self._waiting.get(timeout=_POLL_SECONDS)
                try:
                    _call(self._session.addresses[address], arguments)
                except Exception as error:
                    self._complain(f"OSC {address}: {one_line(error)}")


def _call(handler: Callable[..., object], arguments: list[Any]) -> None:
    signature = inspect.signature(handler)
    try:
        signature.bind(*arguments)
    except TypeError:
        raise LiveError(f"it takes {', '.join(signature.parameters) or 'nothing'}") from None
    handler(*arguments)


def _bound(address: tuple[str, int]) -> socket.socket:
    listening = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        listening.bind(address)
    except (OSError, TypeError, UnicodeError) as error:
        listening.close()
        cure = "give a port above 1023, on an address of this machine"
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            cure = (
                "it is in use; end the program that has it (sclang takes 57120), or choose another"
            )
        raise SettingsError(f"cannot listen for OSC on {address[0]}:{address[1]}: {cure}") from None
    listening.settimeout(_POLL_SECONDS)
    return listening
