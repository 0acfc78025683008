"""The voice manager: actions become scsynth's messages, within limits on nodes and SynthDefs."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Protocol

from gepsc.engines.osc_encoding import Message
from gepsc.graph import Graph
from gepsc.live.limits import MAX_CPU, MAX_VOICES, clamp_control
from gepsc.live.patterns.note_controls import PLACE
from gepsc.live.performance.actions import EVERYTHING, MASTER, Action, Adjust, Release, Sound
from gepsc.live.server.id_ranges import HEAD, QUIETLY, TAIL, IdRanges
from gepsc.live.server.note_and_master_graphs import (
    FOREVER,
    MASTER_DEFAULTS,
    master_graph,
    note_graph,
)
from gepsc.synth import Synth

_IDLE_SECONDS = 20.0
_MAX_DEFINITIONS = 384  # of the server's 1,024
_STEAL_SECONDS = 0.01
# A gate that falls in the block in which its note starts was never seen to be up.
_SHORTEST_NOTE = 0.01


class OscOutput(Protocol):
    """A place for SynthDefs and messages to go: a running server, or an offline score."""

    def define(self, name: str, graph: Graph) -> None: ...

    def settle(self) -> None:
        """Wait until all that has been defined can be played."""

    def send(self, time: float | None, messages: Sequence[Message], player: str = "") -> None:
        """With no time, at once. With a `player`, it is a note that needs nothing sent after it."""


@dataclass
class _ActiveNote:
    sound: Sound
    end: float
    cpu: float
    released: bool = False


@dataclass
class _LoadedSynthDef:
    synth: Synth
    placed: bool
    cpu: float
    needed_until: float


class VoiceManager:
    """The record of sounding notes and loaded SynthDefs, for one thread at a time."""

    def __init__(self, output: OscOutput, speakers: int) -> None:
        self._output, self._speakers = output, speakers
        self._ids = IdRanges()
        self._serials = count()
        self._voices: dict[int, _ActiveNote] = {}
        self._definitions: dict[str, _LoadedSynthDef] = {}
        self._master = dict(MASTER_DEFAULTS)
        self._now = 0.0

    def open(self, ids: IdRanges, time: float) -> None:
        """Set up a new server. Notes that were being held on the last come back at `time`."""
        held = [voice.sound for voice in self._voices.values() if voice.end == math.inf]
        known = [(each.synth, each.placed) for each in self._definitions.values()]
        self._ids, self._voices, self._definitions = ids, {}, {}
        name = ids.name("master")
        self._output.define(name, master_graph(self._speakers))
        for synth, placed in [*known, *((s.synth, "azimuth" in s.controls) for s in held)]:
            self.prepare(synth, placed)
        self._output.settle()
        settings = _pairs(self._master | {"_bus": ids.bus})
        groups = ("/g_new", ids.group, TAIL, 0, ids.node("notes"), HEAD, ids.group)
        master = ("/s_new", name, ids.node("master"), TAIL, ids.group, *settings)
        self._output.send(None, [groups, master])
        for sound in held:
            self.do(sound._replace(time=time, fade=0.1))

    @property
    def volume(self) -> float:
        return self._master["volume"]

    def prepare(self, synth: Synth, placed: bool) -> _LoadedSynthDef:
        name = self._name(synth, placed)
        if name not in self._definitions:
            self._free_definitions(self._now + _IDLE_SECONDS, _MAX_DEFINITIONS - 1)
            self._output.define(name, note_graph(synth.graph, placed))
            self._definitions[name] = _LoadedSynthDef(
                synth, placed, synth.cpu, self._now + _IDLE_SECONDS
            )
        return self._definitions[name]

    def do(self, action: Action) -> None:
        if isinstance(action, Sound):
            self._sound(action)
        elif isinstance(action, Adjust):
            self._adjust(action)
        elif isinstance(action, Release):
            for node, voice in self._with(action.handle):
                self._release(node, voice, action.time, action.fade)
        else:
            self._panic(action.time)

    def mute(self) -> None:
        """Silence even what has been sent ahead, until a Panic has cleared it away."""
        self._output.send(None, [("/n_set", self._ids.node("master"), "_open", 0.0)])

    def tidy(self, now: float) -> None:
        """Forget the notes that have ended, and free the SynthDefs that nobody plays."""
        self._now = now
        self._voices = {node: voice for node, voice in self._voices.items() if voice.end > now}
        self._free_definitions(now, 0)

    def _free_definitions(self, unneeded_by: float, keep: int) -> None:
        # The server keeps a freed SynthDef for as long as its notes last.
        if len(self._definitions) > keep:
            for name, each in sorted(self._definitions.items(), key=lambda d: d[1].needed_until):
                if len(self._definitions) > keep and (keep or each.needed_until < unneeded_by):
                    del self._definitions[name]
                    self._output.send(None, [("/d_free", name)])

    def _name(self, synth: Synth, placed: bool) -> str:
        # The id leaves out the gain and the release, which the output stage builds in.
        graph = synth.graph
        level = hash((graph.gain, graph.release)) % 16**4
        return self._ids.name(f"{synth.id}{level:04x}{'f' if placed else 's'}")

    def _with(self, handle: int) -> Iterator[tuple[int, _ActiveNote]]:
        for node, voice in self._voices.items():
            if handle in (voice.sound.handle, EVERYTHING):
                yield node, voice

    def _sound(self, sound: Sound) -> None:
        placed, graph = "azimuth" in sound.controls, sound.synth.graph
        definition = self.prepare(sound.synth, placed)
        definition.needed_until = max(definition.needed_until, sound.time + _IDLE_SECONDS)
        self._make_room(sound.time, definition.cpu)
        controls = _understood(sound, sound.controls) | {"_bus": self._ids.bus}
        if sound.fade:
            controls["_fade_in"] = sound.fade
        length = graph.seconds * _stretch(sound)
        if graph.sustained and sound.hold is None:
            length = math.inf
        elif graph.sustained and sound.hold is not None:
            length = controls["_hold"] = min(max(sound.hold, _SHORTEST_NOTE), FOREVER - 2)
        while (node := self._ids.note(next(self._serials))) in self._voices:
            continue
        self._voices[node] = _ActiveNote(sound, sound.time + length + _tail(sound), definition.cpu)
        name, group = self._name(sound.synth, placed), self._ids.node("notes")
        message = ("/s_new", name, node, HEAD, group, *_pairs(controls))
        self._output.send(sound.time, [message], sound.player if length < math.inf else "")

    def _make_room(self, time: float, cpu: float) -> None:
        """End the oldest notes of whichever player takes most, until another note fits."""
        busy = {n: v for n, v in self._voices.items() if v.end > time + _STEAL_SECONDS}
        cpu += sum(voice.cpu for voice in busy.values())
        while busy and (len(busy) >= MAX_VOICES or cpu > MAX_CPU):
            loads: Counter[str] = Counter(voice.sound.player for voice in busy.values())
            greediest = loads.most_common(1)[0][0]
            node = next(n for n, voice in busy.items() if voice.sound.player == greediest)
            cpu -= busy[node].cpu
            self._release(node, busy.pop(node), time, _STEAL_SECONDS)

    def _release(self, node: int, voice: _ActiveNote, time: float, fade: float | None) -> None:
        time = max(time, voice.sound.time + _SHORTEST_NOTE)
        end = time + (_tail(voice.sound) if fade is None else fade)
        if end >= voice.end or (fade is None and not voice.sound.synth.graph.sustained):
            return
        if fade is None:
            message: Message = ("/n_set", node, "gate", 0.0)
        else:  # a gate below -1 forces a release even on an envelope that is already in one
            forced = -1.0 - fade if voice.released else 0.0
            message = ("/n_set", node, "_fade_out", float(fade), "_alive", forced)
            voice.released = True
        self._output.send(time, [QUIETLY, message])
        self._output.send(end + 0.05, [QUIETLY, ("/n_free", node)])
        voice.end = end

    def _adjust(self, adjust: Adjust) -> None:
        glide = {"_glide": adjust.glide}
        if adjust.handle == MASTER:
            self._master |= {
                n: clamp_control(n, v) for n, v in adjust.controls.items() if n in self._master
            }
            message = ("/n_set", self._ids.node("master"), *_pairs(glide | self._master))
            self._output.send(adjust.time, [message])
            return
        for node, voice in self._with(adjust.handle):
            voice.sound = voice.sound._replace(controls={**voice.sound.controls, **adjust.controls})
            settings = _pairs(glide | _understood(voice.sound, adjust.controls))
            time = max(adjust.time, voice.sound.time)
            self._output.send(time, [QUIETLY, ("/n_set", node, *settings)])

    def _panic(self, time: float) -> None:
        for node, voice in self._voices.items():
            if voice.sound.time >= time:  # sent ahead by another program
                self._output.send(voice.sound.time + 1e-6, [QUIETLY, ("/n_free", node)])
        self._voices = {}
        self._output.send(time, [("/g_freeAll", self._ids.node("notes"))])
        self._output.send(time + 0.01, [("/n_set", self._ids.node("master"), "_open", 1.0)])


def _understood(sound: Sound, controls: Mapping[str, float]) -> dict[str, float]:
    known = {"pan", *PLACE, *(control.name for control in sound.synth.graph.controls)} - {"gate"}
    understood = {
        name: clamp_control(name, value) for name, value in controls.items() if name in known
    }
    if "amp" in controls:  # accents and matched loudness may take it past what can be typed
        understood["amp"] = min(max(controls["amp"], 0.0), 4.0)
    return understood


def _stretch(sound: Sound) -> float:
    own = sound.synth.graph.control("stretch")
    return clamp_control("stretch", sound.controls.get("stretch", own.default)) if own else 1.0


def _tail(sound: Sound) -> float:
    return (sound.synth.graph.release + 0.005) * _stretch(sound)


def _pairs(controls: Mapping[str, float]) -> list[str | float]:
    return [part for name, value in controls.items() for part in (name, float(value))]
