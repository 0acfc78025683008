"""MIDI notes and controllers."""

import threading
from collections import deque
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from gepsc.errors import GepscError, LiveError, suggestion
from gepsc.graph.named_controls import VELOCITY, usual_velocity
from gepsc.graph.output_stage import DEFAULT_AMP
from gepsc.listening.note_names import frequency
from gepsc.live.controls.effect_controls import EFFECTS, effects_of
from gepsc.live.controls.note_controls import checked_controls, useful_span
from gepsc.live.limits import MAX_VOICES
from gepsc.live.performance.actions import Adjust, Release
from gepsc.live.performance.session import Session
from gepsc.live.performance.voice_manager import variant_for
from gepsc.synth import Synth
from gepsc.system.argument_checks import whole
from gepsc.system.error_text import short_repr

_PEDAL, _SOUND_OFF, _RESET = 64, 120, 121
_NOTES_OFF = range(123, 128)  # All Notes Off, and the changes of mode, which imply it
# By MIDI's recommended practice RP-015: bank, volume, pan, and the sound and effect controllers.
_KEPT_BY_RESET = frozenset({0, 32, 7, 10, *range(70, 80), *range(91, 96)})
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
        raise LiveError("MIDI needs the extra `midi`, as in `pip install '.[midi]'`") from None
    except (OSError, SystemError, RuntimeError) as error:
        raise LiveError(f"MIDI cannot be opened ({error}); check the system's MIDI setup") from None


def _turned(synth: Synth | None, name: str, share: float) -> float:
    """Where a knob at `share` of its travel puts a control. Wide spans go by ratio."""
    low, high = useful_span(synth, name)
    return low * float((high / low) ** share) if 0 < 4 * low <= high else low + (high - low) * share


class _Struck(NamedTuple):
    """A note that a key began. Its `force` is the key's velocity, from 0 to 1."""

    channel: int
    note: int
    force: float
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
        self._knob_values: dict[int, float] = {}
        """By controller, what each knob of the synth's has set, with the latest turn last."""
        self._struck: deque[_Struck] = deque(maxlen=MAX_VOICES)
        """The latest notes, which may sound on after their keys have risen."""
        self._down: dict[tuple[int, int], int] = {}
        self._bends: dict[int, float] = {}
        self._pedalled: list[int] | None = None
        self._lock = threading.RLock()
        if self._synth:
            with session.lock:
                session.voice_manager.prepare(self._synth, variant_for(self._synth, self._settings))

    @property
    def _settings(self) -> dict[str, float]:
        """The controls of the next note, as the knobs have left them."""
        return self._neutral | {self._knobs[n][1]: v for n, v in self._knob_values.items()}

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
        self._lift(key)
        if self._synth and message.type == "note_on" and message.velocity:
            force, note = message.velocity / 127, message.note + self._bends.get(message.channel, 0)
            values = self._values(self._synth, force) | {"note": note}
            self._down[key] = self._session.sound(self._synth, values)
            self._struck.append(_Struck(*key, force, self._down[key]))

    def _lift(self, key: tuple[int, int]) -> None:
        """Let a key rise. Its note is released, unless the pedal holds it."""
        if handle := self._down.pop(key, None):
            (self._release if self._pedalled is None else self._pedalled.extend)([handle])

    def _values(self, synth: Synth, force: float) -> dict[str, float]:
        """The controls of a note that is struck with this force, but for its pitch."""
        if usual_velocity(synth.graph) is None:
            return self._settings | {"amp": self._settings.get("amp", _LOUDEST) * force**2}
        return self._settings | {VELOCITY: force}

    def _bend(self, channel: int, semitones: float) -> None:
        self._bends[channel] = semitones
        held = self._held()
        for its_channel, note, _, handle in self._struck:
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
            self._knob_values.pop(number, None)
            self._knob_values[number] = value = _turned(self._synth, control, share)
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
                self._reset_knobs()
                self._bend(channel, 0)
        elif number in _NOTES_OFF:
            for key in list(self._down):
                self._lift(key)
        elif number == _SOUND_OFF:  # which ends releases and one-shots too
            for struck in self._struck:
                session.emit(Release(session.now(), struck.handle, _CUT_SECONDS))
            self._down, self._pedalled = {}, self._pedalled and []
            self._struck.clear()

    def _reset_knobs(self) -> None:
        """Undo the knobs that Reset All Controllers covers, on held notes as on later ones."""
        reset = self._knob_values.keys() - _KEPT_BY_RESET
        if not (synth := self._synth) or not reset:
            return
        for number in reset:
            del self._knob_values[number]
        session, held = self._session, self._held()
        moved = session.note_controls({self._knobs[number][1]: 0 for number in reset}, synth)
        defaults = {c.name: c.default for c in synth.graph.controls if c.name != "freq"}
        defaults |= {"amp": DEFAULT_AMP, "pan": 0.0}
        for struck in self._struck:
            controls = defaults | session.note_controls(self._values(synth, struck.force), synth)
            restored = {name: value for name, value in controls.items() if name in moved}
            if restored and struck.handle in held:
                session.emit(Adjust(session.now(), struck.handle, restored))

    def _release(self, handles: list[int]) -> None:
        for handle in handles:
            self._session.emit(Release(self._session.now(), handle))
