"""Commands that start, change and stop players."""

from collections.abc import Callable
from functools import partial
from typing import Literal

from gepsc.errors import LiveError, SettingsError, suggestion
from gepsc.live.controls.note_controls import TIMING, checked_controls
from gepsc.live.controls.synth_patterns import synths_in, with_synths
from gepsc.live.limits import METERS, TEMPOS
from gepsc.live.performance.scheduled_changes import Part, Setting, Start
from gepsc.live.performance.session import Session
from gepsc.patterns.conversion import Bounds, as_pattern
from gepsc.patterns.derived import Patterned
from gepsc.patterns.pattern import Constant, Pattern
from gepsc.patterns.pitch_names import midi_note
from gepsc.patterns.scales import SCALES, Key
from gepsc.patterns.values import REST
from gepsc.synth import Synth
from gepsc.system.argument_checks import number, within
from gepsc.system.error_text import short_repr

_MAX_SCALE = 128


class PlayingCommands:
    """The commands for players, the clock and the master stage."""

    COMMANDS = (
        *("play", "hold", "once", "tweak", "stop", "hush"),
        *("tempo", "meter", "scale", "volume", "zoom", "focus"),
    )

    def __init__(self, session: Session) -> None:
        self._session = session

    def play(
        self,
        synth: object,
        rhythm: object = None,
        *,
        name: str | None = None,
        fade: float = 0,
        **controls: object,
    ) -> None:
        """From the next bar, play a rhythm. It replaces the player of the same name.

        In a rhythm each sign is a sixteenth: x hit, X accent, o soft, ? maybe, . rest, _ tie,
        and [xx] divides a step. With no rhythm it plays on every beat, or in the rhythm of its
        mini-notation. The synth may be a pattern. help("effects") lists the effects.

            play("kick", "x...")
            play("bass", "x..x..x.", degree=[0, 0, 3], stretch=0.5)
            play("hat", "..x.", name="open", stretch=3, fade=8)
            play(mini("kick [~ hat] <snare clap>"), name="drums", lpf=2000, room=0.3)
        """
        found = self._synth_or_pattern(synth, self._find)
        self._session.play(name := _player_name(name, synth, found), found, rhythm, controls, fade)
        self._say_if_silenced(name)

    def hold(
        self, synth: object, *, name: str | None = None, fade: float = 2, **controls: object
    ) -> None:
        """From the next bar, keep a sustained synth sounding. Its controls glide every `step`.

        Another synth under the same name crossfades over `fade` beats.

            hold("pad", degree=chord(0), amp=0.2, fade=8)
            hold("drone", name="pad", pan=brown(-1, 1), fade=16)
        """
        found = self._synth_or_pattern(synth, self._find)
        self._session.hold(name := _player_name(name, synth, found), found, controls, fade)
        self._say_if_silenced(name)

    def once(self, synth: object, **controls: object) -> None:
        """Play one note or chord now. Inside `at`, it comes at the start of that bar.

        once("bell", note="e5")
        """
        session, found = self._session, self._session.synth(synth)
        patterns = checked_controls(found, controls)
        if timing := patterns.keys() & TIMING:
            raise LiveError(f"{min(timing)} is for players, and means nothing for one note")
        session.once(found, patterns)

    def tweak(
        self,
        name: str,
        rhythm: object = None,
        *,
        synth: object = None,
        fade: float = 0,
        **controls: object,
    ) -> None:
        """Change a player or a group: numbers at once, anything else on the bar. None resets.

        tweak("bass", amp=0.7, stretch=None)
        tweak("hat", "x.xx", pan=white(-1, 1))
        tweak("bass", synth="pluck", fade=8)
        """
        find = partial(self._session.synth, besides=name)
        found = None if synth is None else self._synth_or_pattern(synth, find)
        self._session.tweak(name, controls, found, rhythm, fade)

    def stop(self, *names: str, fade: float = 0) -> None:
        """Stop players or groups on the bar, or fade them over `fade` beats. With no name, all.

        stop("hat", "snare")
        stop(fade=16)
        """
        with self._session.history.together():
            for name in self._session.players_in(names) if names else self._session.names():
                self._session.stop(name, fade)

    def hush(self) -> None:
        """Fade everything out now, and drop all that waits for its bar. Ctrl-G does it at once.

        hush()
        """
        self._session.hush()

    def tempo(self, bpm: object) -> None:
        """Set the beats a minute. A pattern begins on the bar, and is read at every sixteenth.

        tempo(132)
        tempo(ramp(121, 128, 32))
        """
        self._set_clock("tempo", bpm, Bounds("the tempo", *TEMPOS))

    def meter(self, beats: object) -> None:
        """Set the beats in a bar, from the next one. A pattern is read once in each bar.

        meter(7)
        meter([4, 4, 3])
        """
        self._set_clock("meter", beats, Bounds("a bar's beats", *METERS, int))

    def _set_clock(self, what: Literal["tempo", "meter"], given: object, bounds: Bounds) -> None:
        value = bounds.argument(given)
        if isinstance(value, Patterned):
            part = Part("clock", controls={f"<{what}>": value.pattern})
            self._session.cue(Start(f"<{what}>", part))
        else:
            self._session.cue(Setting(what, value), now=what == "tempo")

    def scale(self, steps: object, root: object = "c") -> None:
        """Choose what `degree` counts in, from the next bar: a scale's name, or its semitones.

        scale("dorian", "d")
        scale([0, 1.5, 5, 7, 8.5], "a")
        """
        if isinstance(steps, str):
            if steps not in SCALES:
                raise LiveError(f"there is no scale {steps!r}{suggestion(steps, SCALES)}")
            steps = SCALES[steps]
        if not (isinstance(steps, list | tuple) and 0 < len(steps) <= _MAX_SCALE):
            raise LiveError(
                f"{short_repr(steps)} is not a scale; give a name or a list of semitones"
            )
        semitones = tuple(within(step, "a scale's semitone", -24, 24) for step in steps)
        self._session.cue(Setting("key", Key(semitones, midi_note(root) % 12)))

    def volume(self, level: object) -> None:
        """Set the master level, ahead of the limiter. 1 leaves it as it is.

        volume(0.5)
        volume(ramp(1, 0, 32))
        """
        self._steer("volume", volume=level)

    def zoom(self, amount: object, azimuth: object = 0) -> None:
        """Draw the players that have an `azimuth` toward one direction, where they grow louder.

        `amount` is from -1 to 1. Azimuths are degrees clockwise from the front.

            play("bell", "x..", azimuth=white(-180, 180))
            zoom(0.7, azimuth=90)
        """
        self._steer("zoom", zoom=amount, zoom_to=azimuth)

    def focus(self, amount: object, azimuth: object = 0) -> None:
        """Like zoom, but what lies in that direction keeps its level and the rest recedes.

        focus(ramp(0, 1, 16), azimuth=-45)
        """
        self._steer("focus", focus=amount, focus_to=azimuth)

    def _say_if_silenced(self, name: str) -> None:
        """A solo or a muted group outlasts its players, and is easily forgotten."""
        session = self._session
        if not session.is_collecting and name in session.silenced():
            session.say(f"{name} is silent until unsolo(), or until its group is unmuted.")

    def _steer(self, what: str, **controls: object) -> None:
        patterns = {name: as_pattern(value) for name, value in controls.items()}
        for pattern in patterns.values():
            for leaf in pattern.leaves():
                if leaf is not REST:
                    number(leaf, what)
        plain = all(isinstance(pattern, Constant) for pattern in patterns.values())
        self._session.cue(Start(f"<{what}>", Part("master", controls=patterns)), now=plain)

    def _synth_or_pattern(self, given: object, find: Callable[[object], Synth]) -> Synth | Pattern:
        if isinstance(given, Pattern | list | tuple | range):
            return with_synths(as_pattern(given), self._find)
        return find(given)

    def _find(self, reference: object) -> Synth:
        """The archive comes first, so that a line means the same whatever has been played since."""
        try:
            return self._session.synths.find(reference)
        except SettingsError:
            return self._session.synth(reference)


def _player_name(name: str | None, reference: object, synth: Synth | Pattern) -> str:
    if name is not None:
        return name
    if isinstance(synth, Pattern):
        return synths_in(synth)[0].name
    is_name = isinstance(reference, str) and not reference.lower().endswith(".json")
    return str(reference) if is_name else synth.name
