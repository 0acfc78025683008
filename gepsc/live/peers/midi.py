"""MIDI notes and controllers."""

import threading
from collections import deque
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from gepsc.errors import GepscError, LiveError, suggestion
from gepsc.graph.named_controls import VELOCITY, usual_velocity
from gepsc.listening.note_names import frequency
from gepsc.live.argument_checks import whole
from gepsc.live.error_text import short_repr
from gepsc.live.limits import MAX_VOICES
from gepsc.live.patterns.effect_controls import EFFECTS, effects_of
from gepsc.live.patterns.note_controls import checked_controls, useful_span
from gepsc.live.performance.actions import Adjust, Release
from gepsc.live.performance.session import Session
from gepsc.live.performance.voice_manager import variant_for
from gepsc.synth import Synth

NEEDS_SYNC = "needs the extra `sync`; install gepsc with it, as in `pip install '.[sync]'`"
_PEDAL, _SOUND_OFF, _RESET, _NOTES_OFF = 64, 120, 121, 123
_CUT_SECONDS = 0.01
_LOUDEST = 0.8
_BEND_SEMITONES, _BEND_STEPS, _BEND_GLIDE = 2, 8192, 0.02


def open_port(name: str | None, hear: Callable[[Any], None]) -> Any:
    """The input whose name holds `name`, or else the first real one."""
    try:
        import mido

        ports = mido.get_input_names()
        chosen = [port for port in ports if (name or "").casefold() in port.casefold()]
        if not chosen:
            wanted = "is connected" if name is None else f"is named {name!r}"
            raise LiveError(f"no MIDI input {wanted}{suggestion(name or '', ports)}")
        return mido.open_input(min(chosen, key=lambda port: "Through" in port), callback=hear)
    except ImportError:
        raise LiveError(f"MIDI {NEEDS_SYNC}") from None
    except (OSError, SystemError, RuntimeError) as error:
        raise LiveError(f"MIDI cannot be opened ({error}); check the system's MIDI setup") from None


def _turned(synth: Synth | None, name: str, share: float) -> float:
    """Where a knob at `share` of its travel puts a control. Wide spans go by ratio."""
    low, high = useful_span(synth, name)
    return low * float((high / low) ** share) if 0 < 4 * low <= high else low + (high - low) * share


class _Struck(NamedTuple):
    channel: int
    note: int
    handle: int


class Keyboard:
    """A MIDI input's keys, pedal, pitch wheel and knobs."""

    def __init__(
        self,
        session: Session,
        synth: object,
        knobs: Mapping[int, str],
        complain: Callable[[str], None],
    ) -> None:
        self._session, self._complain = session, complain
        self._synth = None if synth is None else session.synth(synth)
        self._knobs = {whole(n, "a controller", 0, 127): self._aim(to) for n, to in knobs.items()}
        # A note needs an effect from its start, if a knob is to turn it up later.
        self._neutral = {
            control: neutral
            for player, control in self._knobs.values()
            if not player and self._synth and control in effects_of(self._synth)
            if (neutral := EFFECTS[control].neutral) is not None
        }
        self._settings = dict(self._neutral)
        self._struck: deque[_Struck] = deque(maxlen=MAX_VOICES)
        """The latest notes, which may sound on after their keys have risen."""
        self._down: dict[tuple[int, int], int] = {}
        self._bends: dict[int, float] = {}
        self._pedalled: list[int] | None = None
        self._lock = threading.RLock()
        if self._synth:
            with session.lock:
                session.voice_manager.prepare(self._synth, variant_for(self._synth, self._settings))

    def _aim(self, target: object) -> tuple[str, str]:
        if not isinstance(target, str):
            raise LiveError(f'a knob moves "control" or "player.control", not {short_repr(target)}')
        player, _, control = target.rpartition(".")
        if synths := self._session.part(player).synths if player else self._synth:
            checked_controls(synths, {control: 0})
        elif not player:
            raise LiveError(f'give a synth for {control!r}, or write "player.{control}"')
        return player, control

    def hear(self, message: Any) -> None:
        try:
            with self._lock:
                if message.type in ("note_on", "note_off"):
                    self._key(message)
                elif message.type == "control_change":
                    self._knob(message.channel, message.control, message.value / 127)
                elif message.type == "pitchwheel":
                    self._bend(message.channel, _BEND_SEMITONES * message.pitch / _BEND_STEPS)
        except GepscError as error:
            self._complain(f"MIDI: {error}")

    def release_all(self) -> None:
        with self._lock:
            self._release(self._held())
            self._down, self._pedalled = {}, None

    def _key(self, message: Any) -> None:
        key = (message.channel, message.note)
        if handle := self._down.pop(key, None):
            (self._release if self._pedalled is None else self._pedalled.extend)([handle])
        if self._synth and message.type == "note_on" and message.velocity:
            force, note = message.velocity / 127, message.note + self._bends.get(message.channel, 0)
            values = self._settings | {"note": note, VELOCITY: force}
            if usual_velocity(self._synth.graph) is None:
                amp = self._settings.get("amp", _LOUDEST) * force**2
                values = self._settings | {"note": note, "amp": amp}
            self._down[key] = self._session.sound(self._synth, values)
            self._struck.append(_Struck(*key, self._down[key]))

    def _bend(self, channel: int, semitones: float) -> None:
        self._bends[channel] = semitones
        held = self._held()
        for its_channel, note, handle in self._struck:
            if its_channel == channel and handle in held:
                controls = {"freq": frequency(note + semitones)}
                self._session.emit(Adjust(self._session.now(), handle, controls, _BEND_GLIDE))

    def _held(self) -> list[int]:
        return [*self._down.values(), *(self._pedalled or [])]

    def _knob(self, channel: int, number: int, share: float) -> None:
        session = self._session
        if number in self._knobs:
            player, control = self._knobs[number]
            if player:
                value = _turned(session.part(player).synth, control, share)
                session.tweak(player, {control: value}, undoable=False)
                return
            self._settings[control] = value = _turned(self._synth, control, share)
            controls = session.note_controls({control: value}, self._synth)
            if control != "delaytime" and control in EFFECTS:
                controls.pop("_delaytime", None)  # the usual one, which comes with `delay`
            for handle in self._held():
                session.emit(Adjust(session.now(), handle, controls))
        elif number == _PEDAL and share >= 0.5:
            self._pedalled = self._pedalled or []
        elif number in (_PEDAL, _RESET):
            self._release(self._pedalled or [])
            self._pedalled = None
            if number == _RESET:
                self._settings = dict(self._neutral)
                self._bend(channel, 0)
        elif number == _NOTES_OFF:
            self.release_all()
        elif number == _SOUND_OFF:  # which ends releases and one-shots too
            for struck in self._struck:
                session.emit(Release(session.now(), struck.handle, _CUT_SECONDS))
            self._down, self._pedalled = {}, self._pedalled and []
            self._struck.clear()

    def _release(self, handles: list[int]) -> None:
        for handle in handles:
            self._session.emit(Release(self._session.now(), handle))
