"""The voice manager: actions become scsynth's messages, within limits on nodes and SynthDefs."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count

from gepsc.engines.osc_encoding import Message
from gepsc.graph import SAMPLE_RATE
from gepsc.graph.cpu_cost import cpu_cost
from gepsc.graph.note_ending import note_length
from gepsc.live.controls.effect_controls import EFFECTS
from gepsc.live.controls.note_controls import PLACE
from gepsc.live.limits import MAX_CPU, MAX_VOICES, clamp_control
from gepsc.live.performance.actions import (
    EVERYTHING,
    MASTER,
    MASTER_EFFECT,
    Action,
    Adjust,
    Panic,
    Release,
    Sound,
)
from gepsc.live.performance.ducking import Ducking
from gepsc.live.performance.glides import Glides
from gepsc.live.performance.master_effect import MasterEffect
from gepsc.live.performance.osc_output import OscOutput, pairs
from gepsc.live.performance.send_effects import SEND_LEVELS, Send, SendEffects
from gepsc.live.server.effect_graphs import HIGHEST_CUTOFF, NOTE_SETTINGS
from gepsc.live.server.id_ranges import HEAD, QUIETLY, TAIL, IdRanges
from gepsc.live.server.note_and_master_graphs import (
    FOREVER,
    MASTER_DEFAULTS,
    Variant,
    master_graph,
    note_graph,
    variant_of,
)
from gepsc.synth import Synth

_IDLE_SECONDS = 20.0
_MAX_DEFINITIONS = 384  # of the server's 1,024
_STEAL_SECONDS = 0.01
# A gate that falls in the block in which its note starts was never seen to be up.
_SHORTEST_NOTE = 0.01


@dataclass
class _ActiveNote:
    sound: Sound
    end: float
    cpu: float
    released: bool = False
    sends: Sequence[Send] = ()


@dataclass
class _LoadedSynthDef:
    synth: Synth
    variant: Variant
    cpu: float
    needed_until: float


class VoiceManager:
    """The record of sounding notes and loaded SynthDefs, for one thread at a time."""

    def __init__(self, output: OscOutput, speakers: int) -> None:
        self._output, self._speakers = output, speakers
        self._ids = IdRanges()
        self.bus_of: Callable[[str], int] = lambda track: self._ids.bus
        """The first of the five buses to which a player or a send writes. Stems have their own."""
        self._serials = count()
        self._glides = Glides()
        self._voices: dict[int, _ActiveNote] = {}
        self._definitions: dict[str, _LoadedSynthDef] = {}
        self._master = dict(MASTER_DEFAULTS)
        self._now, self._sample_rate = 0.0, float(SAMPLE_RATE)
        self._sends = self._new_sends()
        self._ducking = Ducking(output, self._ids)
        self._effect = MasterEffect(output, self._ids, self._new_node, self._sample_rate)

    def open(self, ids: IdRanges, time: float, sample_rate: float = SAMPLE_RATE) -> None:
        """Set up a new server. Notes that were being held on the last come back at `time`."""
        held = [voice.sound for voice in self._voices.values() if voice.end == math.inf]
        known = [(each.synth, each.variant) for each in self._definitions.values()]
        self._ids, self._voices, self._definitions = ids, {}, {}
        self._sample_rate = sample_rate
        self._sends = self._new_sends()
        self._ducking = Ducking(self._output, ids)
        self._sends.define()
        self._ducking.define()
        name = ids.name("master")
        self._output.define(name, master_graph(self._speakers))
        for synth, variant in [*known, *((s.synth, variant_of(s.controls)) for s in held)]:
            self.prepare(synth, variant)
        self._output.settle()
        settings = pairs(self._master | {"_bus": ids.bus})
        groups = ("/g_new", ids.group, TAIL, 0, ids.node("notes"), HEAD, ids.group)
        sends = ("/g_new", ids.node("sends"), TAIL, ids.group)
        master = ("/s_new", name, ids.node("master"), TAIL, ids.group, *settings)
        self._output.send(None, [groups, sends, master])
        effect = self._effect.settings
        self._effect = MasterEffect(self._output, ids, self._new_node, sample_rate)
        self._effect.set(time, effect)
        for sound in held:
            self.do(sound._replace(time=time, fade=0.1))

    @property
    def volume(self) -> float:
        return self._master["volume"]

    @property
    def is_silent(self) -> bool:
        """Whether every note had ended, and every tail had died away, at the last `tidy`."""
        return not (self._voices or self._sends.is_ringing)

    def prepare(self, synth: Synth, variant: Variant) -> _LoadedSynthDef:
        name = self._name(synth, variant)
        if name not in self._definitions:
            self._free_definitions(self._now + _IDLE_SECONDS, _MAX_DEFINITIONS - 1)
            self._output.define(name, graph := note_graph(synth.graph, variant))
            cpu = cpu_cost(graph) if variant.stages else synth.cpu
            self._definitions[name] = _LoadedSynthDef(
                synth, variant, cpu, self._now + _IDLE_SECONDS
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
            if action.handle == EVERYTHING:
                self._sends.end_all(action.time, action.fade or _STEAL_SECONDS)
                self._effect.set(action.time + (action.fade or 0.0), {})
        elif isinstance(action, Panic):
            self._panic(action.time)

    def mute(self) -> None:
        """Silence even what has been sent ahead, until a Panic has cleared it away."""
        self._output.send(None, [("/n_set", self._ids.node("master"), "_open", 0.0)])

    def tidy(self, now: float) -> None:
        """Forget the notes that have ended, and free the SynthDefs that nobody plays."""
        self._now = now
        self._voices = {node: voice for node, voice in self._voices.items() if voice.end > now}
        self._free_definitions(now, 0)
        self._sends.tidy(now, (send for voice in self._voices.values() for send in voice.sends))

    def _free_definitions(self, unneeded_by: float, keep: int) -> None:
        # The server keeps a freed SynthDef for as long as its notes last.
        if len(self._definitions) > keep:
            for name, each in sorted(self._definitions.items(), key=lambda d: d[1].needed_until):
                if len(self._definitions) > keep and (keep or each.needed_until < unneeded_by):
                    del self._definitions[name]
                    self._output.send(None, [("/d_free", name)])

    def _name(self, synth: Synth, variant: Variant) -> str:
        return self._ids.name(f"{synth.sound_id}{variant.code}")

    def _with(self, handle: int) -> Iterator[tuple[int, _ActiveNote]]:
        for node, voice in self._voices.items():
            if handle in (voice.sound.handle, EVERYTHING):
                yield node, voice

    def _new_sends(self) -> SendEffects:
        return SendEffects(self._output, self._ids, self._new_node, lambda send: self.bus_of(send))

    def _new_node(self) -> int:
        while True:
            node = self._ids.note(next(self._serials))
            if not (node in self._voices or node in self._sends or node == self._effect.node):
                return node

    def _sound(self, sound: Sound) -> None:
        variant = variant_of(sound.controls)
        definition = self.prepare(sound.synth, variant)
        definition.needed_until = max(definition.needed_until, sound.time + _IDLE_SECONDS)
        self._cut(sound)
        self._make_room(sound.time, definition.cpu)
        sends = self._sends.for_note(sound)
        controls = self._understood(sound, sound.controls) | {"_bus": self.bus_of(sound.track)}
        # A note that sends nothing must still write to buses of gepsc's own.
        controls |= {f"{name}_bus": self._ids.bus for name in controls.keys() & SEND_LEVELS}
        controls |= {f"{send.level}_bus": send.bus for send in sends}
        if pitch := sound.synth.graph.control("freq"):
            frequency = clamp_control("freq", controls.get("freq", pitch.default))
            ratio = self._glides.start_ratio(_source(sound), sound, frequency)
            is_held = sound.hold is None and sound.player  # and so glides when it is adjusted
            if controls.get("_slide") and not is_held:
                controls["_slide_from"] = ratio
        if sound.fade:
            controls["_fade_in"] = sound.fade
        length, timing = _length(sound)
        node = self._new_node()
        self._voices[node] = _ActiveNote(sound, sound.time + length, definition.cpu, sends=sends)
        name, group = self._name(sound.synth, variant), self._ids.node("notes")
        ducked = self._ducking.mapping(_source(sound))
        message = ("/s_new", name, node, HEAD, group, *pairs(controls | timing), *ducked)
        self._output.send(sound.time, [message], sound.player if length < math.inf else "")
        for target in sound.ducks:
            if target != _source(sound):
                notes = (
                    (n, v.sound) for n, v in self._voices.items() if _source(v.sound) == target
                )
                self._ducking.duck(target, sound, notes)

    def _cut(self, sound: Sound) -> None:
        """End the earlier notes that `sound` cuts. The notes of a chord leave each other alone."""
        if sound.controls.get("_cut"):
            for node, voice in self._voices.items():
                if voice.sound.time < sound.time - 1e-4 and _cuts(sound, voice.sound):
                    self._release(node, voice, sound.time, _STEAL_SECONDS)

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
        if fade is None and "_release" in voice.sound.controls:
            fade = clamp_control("_release", voice.sound.controls["_release"])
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
        if adjust.handle == MASTER_EFFECT:
            self._effect.set(adjust.time, adjust.controls, adjust.glide)
            return
        if adjust.handle == MASTER:
            self._master |= {
                n: clamp_control(n, v) for n, v in adjust.controls.items() if n in self._master
            }
            message = ("/n_set", self._ids.node("master"), *pairs(glide | self._master))
            self._output.send(adjust.time, [message])
            return
        for node, voice in self._with(adjust.handle):
            voice.sound = voice.sound._replace(controls={**voice.sound.controls, **adjust.controls})
            settings = pairs(glide | self._understood(voice.sound, adjust.controls))
            time = max(adjust.time, voice.sound.time)
            for send in voice.sends:
                self._sends.retune(send, voice.sound.controls, time)
            self._output.send(time, [QUIETLY, ("/n_set", node, *settings)])

    def _panic(self, time: float) -> None:
        for node, voice in self._voices.items():
            if voice.sound.time >= time:  # sent ahead by another program
                self._output.send(voice.sound.time + 1e-6, [QUIETLY, ("/n_free", node)])
        self._voices = {}
        self._output.send(time, [("/g_freeAll", self._ids.node("notes"))])
        self._sends.end_all(time, None)
        self._ducking.clear(time)
        self._effect.set(time, {})
        self._output.send(time + 0.01, [("/n_set", self._ids.node("master"), "_open", 1.0)])

    def _understood(self, sound: Sound, controls: Mapping[str, float]) -> dict[str, float]:
        own = (control.name for control in sound.synth.graph.controls)
        known = {"pan", *PLACE, *NOTE_SETTINGS, *own} - {"gate"}
        understood = {
            name: clamp_control(name, value) for name, value in controls.items() if name in known
        }
        if "amp" in controls:  # accents and matched loudness may take it past what can be typed
            understood["amp"] = min(max(controls["amp"], 0.0), 4.0)
        for cutoff in understood.keys() & {"_lpf", "_hpf"}:
            understood[cutoff] = min(understood[cutoff], HIGHEST_CUTOFF * self._sample_rate)
        if understood.keys() & {"_lpf", "_hpf", "_lpenv"}:
            understood["_sample_rate"] = self._sample_rate
        return understood


def variant_for(synth: Synth, controls: Iterable[str]) -> Variant:
    """The SynthDef variant that the notes of a player with these controls need."""
    names = (name for name in controls if name == "azimuth" or not synth.graph.control(name))
    return variant_of({EFFECTS[name].setting if name in EFFECTS else name for name in names})


def orbit_name(number: float) -> str:
    """What stands for a player's name in a note from another program."""
    return f"orbit {number:g}"


def _source(sound: Sound) -> str:
    orbit = sound.controls.get("_orbit")
    return sound.player if orbit is None else orbit_name(orbit)


def _cuts(sound: Sound, earlier: Sound) -> bool:
    """Whether a note that has a `cut` group ends an earlier note. All players share their groups.

    As in SuperDirt, each orbit has its own groups, and there -1 cuts only the same synth in 1.
    """
    group, earlier_group = (each.controls.get("_cut", 0.0) for each in (sound, earlier))
    if (orbit := sound.controls.get("_orbit")) != earlier.controls.get("_orbit"):
        return False
    if orbit is None:
        return group == earlier_group
    is_same_synth = sound.synth.sound_id == earlier.synth.sound_id
    return abs(group) == abs(earlier_group) and (group > 0 or is_same_synth)


def _tail(sound: Sound) -> float:
    own = sound.synth.graph.control("stretch")
    stretch = clamp_control("stretch", sound.controls.get("stretch", own.default)) if own else 1.0
    return note_length(sound.synth.graph, sound.controls).release + 0.005 * stretch


def _length(sound: Sound) -> tuple[float, dict[str, float]]:
    """The seconds for which a note sounds unless it is released, and the settings that time it."""
    graph = sound.synth.graph
    seconds = math.inf if graph.sustained else note_length(graph, sound.controls).seconds
    natural = seconds + _tail(sound)
    if sound.hold is None:
        return natural, {}
    if "_release" in sound.controls:  # which takes the place of the synth's own
        plateau = min(sound.hold, FOREVER - 100)
        length = plateau + clamp_control("_release", sound.controls["_release"])
        return min(length, natural), {"_plateau": plateau, "_hold": max(length, _SHORTEST_NOTE)}
    if not graph.sustained:
        return natural, {}
    hold = min(max(sound.hold, _SHORTEST_NOTE), FOREVER - 2)
    return hold + _tail(sound), {"_hold": hold}
