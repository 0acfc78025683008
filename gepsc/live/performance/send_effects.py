"""The shared reverbs and delays, which run only while notes feed them or their tails ring.

Notes with the same settings share one. Other settings get another, so that a pattern of delay
times never bends or cuts the echoes that are already on their way. Only a held note, which cannot
move to another without a click, retunes the one that it has.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from gepsc.live.limits import MAX_DELAY, MAX_SENDS, clamp_control
from gepsc.live.performance.actions import Sound
from gepsc.live.performance.osc_output import OscOutput, pairs
from gepsc.live.server.effect_graphs import delay_graph, echo_seconds, reverb_graph
from gepsc.live.server.id_ranges import HEAD, QUIETLY, IdRanges

SEND_LEVELS = ("_room", "_delay")
_TRACKS = {"_room": "<reverb>", "_delay": "<delay>"}
_DEFAULTS = {"_roomsize": 1.7, "_delaytime": 0.375, "_delayfeedback": 0.5}
_ALIKE = {"seconds": 0.05, "time": 0.002}  # the ratios within which two settings count as one
_DELAY_CHANNELS, _FIELD = 3, 2
_LONGEST_ECHOES = 120.0
_RINGING = 1.3  # of the time for 60 dB
_FADE = 0.1


@dataclass(eq=False)
class Send:
    """One running reverb or delay."""

    level: str
    """The setting with which a note feeds it."""
    node: int
    bus: int
    placed: bool
    holder: str | None
    """The player whose held notes may retune it."""
    tuning: dict[str, float]
    fed_until: float

    def distance(self, tuning: Mapping[str, float]) -> float:
        """From other settings. Up to 1, they sound alike."""
        return max(abs(math.log(tuning[n] / self.tuning[n])) / _ALIKE[n] for n in tuning)


def _tuning(level: str, settings: Mapping[str, float]) -> dict[str, float]:
    size, time, feedback = (clamp_control(n, settings.get(n, v)) for n, v in _DEFAULTS.items())
    if level == "_room":
        return {"seconds": size}
    return {"time": time, "seconds": min(echo_seconds(time, feedback), _LONGEST_ECHOES)}


def _ringing(tuning: Mapping[str, float]) -> float:
    return tuning.get("time", 0.0) + tuning["seconds"]


class SendEffects:
    """The reverbs and delays on one server."""

    def __init__(
        self,
        output: OscOutput,
        ids: IdRanges,
        new_node: Callable[[], int],
        bus_of: Callable[[str], int],
    ) -> None:
        self._output, self._ids, self._new_node = output, ids, new_node
        self._bus_of = bus_of
        self._running: list[Send] = []
        self._now = self._cleared = 0.0

    def __contains__(self, node: int) -> bool:
        return any(send.node == node for send in self._running)

    @property
    def is_ringing(self) -> bool:
        return bool(self._running)

    def define(self) -> None:
        for placed in (False, True):
            self._output.define(self._name("_room", placed), reverb_graph(placed))
            self._output.define(self._name("_delay", placed), delay_graph(placed))

    def for_note(self, sound: Sound) -> list[Send]:
        """Those that a note is to feed. A held one may turn its level up later."""
        levels = [level for level in SEND_LEVELS if level in sound.controls]
        return [self._find(n, sound) for n in levels if sound.controls[n] > 0 or sound.hold is None]

    def retune(self, send: Send, settings: Mapping[str, float], time: float) -> None:
        if send.holder is not None and (tuning := _tuning(send.level, settings)) != send.tuning:
            send.tuning = tuning
            self._output.send(time, [QUIETLY, ("/n_set", send.node, *pairs(tuning))])

    def tidy(self, now: float, fed: Iterable[Send]) -> None:
        """End those whose tails have died away."""
        self._now = now
        if not self._running:
            return
        for send in fed:
            send.fed_until = max(send.fed_until, now)
        for send in list(self._running):
            if now > send.fed_until + _RINGING * _ringing(send.tuning):
                self._end(send, None, _FADE)

    def end_all(self, time: float, fade: float | None) -> None:
        """With no fade, at once."""
        if fade is None:
            self._output.send(time, [("/g_freeAll", self._ids.node("sends"))])
            self._running, self._cleared = [], time
            return
        for send in list(self._running):
            self._end(send, time, fade)

    def _find(self, level: str, sound: Sound) -> Send:
        tuning, placed = _tuning(level, sound.controls), "azimuth" in sound.controls
        holder = sound.player if sound.hold is None else None
        kind = [send for send in self._running if send.level == level]
        fitting = [send for send in kind if send.placed == placed]
        for send in fitting:
            if send.holder == holder and (holder is not None or send.distance(tuning) <= 1):
                self.retune(send, sound.controls, sound.time)
                break
        else:
            oldest = min(kind, key=lambda send: send.fed_until, default=None)
            if oldest and len(kind) == MAX_SENDS:
                if fitting and oldest.fed_until >= self._now:  # all are being fed
                    return min(fitting, key=lambda send: send.distance(tuning))
                self._end(oldest, None, _FADE)
            send = self._start(level, placed, holder, tuning)
        send.fed_until = max(send.fed_until, sound.time)
        return send

    def _start(
        self, level: str, placed: bool, holder: str | None, tuning: dict[str, float]
    ) -> Send:
        ids, places = self._ids, range(MAX_SENDS)
        buses = places if level == "_room" else [MAX_SENDS + _DELAY_CHANNELS * at for at in places]
        bus = min({ids.send_bus + each for each in buses} - {send.bus for send in self._running})
        send = Send(level, self._new_node(), bus, placed, holder, tuning, self._now)
        self._running.append(send)
        settings = {"from": bus, "to": self._bus_of(_TRACKS[level]) + _FIELD * placed, **tuning}
        if "time" in tuning:
            settings["longest"] = 0.01 + (tuning["time"] if holder is None else MAX_DELAY)
        message = ("/s_new", self._name(level, placed), send.node, HEAD, ids.node("sends"))
        # At once, since notes do not come in order, but not before a panic that is on its way.
        time = self._cleared + 0.001 if self._cleared and self._cleared >= self._now else None
        self._output.send(time, [(*message, *pairs(settings))])
        return send

    def _end(self, send: Send, time: float | None, fade: float) -> None:
        self._running.remove(send)
        if self._cleared and self._cleared >= self._now:  # it may not have started yet
            time = max(time or 0.0, self._cleared + 0.002)
        self._output.send(time, [QUIETLY, ("/n_set", send.node, "fade", fade, "gate", 0.0)])

    def _name(self, level: str, placed: bool) -> str:
        return self._ids.name(level[1:] + "_field" * placed)
