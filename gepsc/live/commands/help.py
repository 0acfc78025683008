"""The command `help`."""

import inspect
import textwrap
from collections.abc import Iterable

from gepsc.errors import LiveError, SettingsError, suggestion
from gepsc.live.controls.effect_controls import EFFECTS
from gepsc.live.controls.note_controls import PITCH, control_names
from gepsc.live.performance.session import Session
from gepsc.patterns.pattern import Pattern
from gepsc.patterns.pitch_names import CHORDS
from gepsc.patterns.registry import ONLY_METHODS
from gepsc.patterns.scales import SCALES
from gepsc.patterns.signals import Signal
from gepsc.patterns.values import REST
from gepsc.synth import Synth

_OPENING = """\
    play("kick", "x...")
    play("bass", "x..x..x.", degree=[0, 0, 3])
    evolve("tabla", "bass")
"""
_CLOSING = """\
help(play) explains a command, help("bass") a synth or a player, help("effects") those.
Tab completes. Ctrl-T shows the bar. Ctrl-G silences everything.
Ctrl-C interrupts your code. Ctrl-D leaves."""
_REST = 'rest\nIn a pattern, it leaves out a note.\n\n    play("pluck", degree=[0, rest, 2])'
MEANINGS = {
    "amp": "level, 0.5 by default",
    "pan": "-1 left to 1 right",
    "degree": "a step of the scale, from 0",
    "octave": "of the scale's root; by default the synth's own",
    "note": 'a MIDI number, a name such as "eb3", or a chord such as "Cm7"',
    "step": "the beats that a step lasts",
    "legato": "the share of its steps for which a note is held",
    "swing": "how late every second step comes, 0 to 0.9",
    "azimuth": "degrees clockwise from the front, in the ambisonic field",
    "elevation": "degrees above the horizon",
}


class HelpCommand:
    """The help on a session's commands, synths and players."""

    def __init__(self, session: Session) -> None:
        self._session = session

    def help(self, topic: object = None) -> None:
        """List the commands, or explain a command, a synth or a player.

        help(play)
        help("bass")
        help("effects")
        """
        self._session.say(self._overview() if topic is None else self._explain(topic))

    def _overview(self) -> str:
        families: dict[str, list[str]] = {}
        for name, command in self._session.commands.items():
            families.setdefault(_family(name, command), []).append(name)
        families.pop("help")
        rows = [
            textwrap.fill(
                " ".join(names), 78, initial_indent=f"{family:<12}", subsequent_indent=" " * 12
            )
            for family, names in families.items()
        ]
        return "\n".join([_OPENING, *rows, "", _CLOSING])

    def _explain(self, topic: object) -> str:
        session = self._session
        if isinstance(topic, str) and topic in session.commands and not session.planned(topic):
            topic = session.commands[topic]
        if topic is REST:
            return _REST
        if not isinstance(topic, str | int | Synth):
            lists = {"scale": SCALES, "chord": CHORDS}
            names = (each for name, each in lists.items() if topic is session.commands[name])
            return _explain_code(topic, next(names, ()))
        try:
            return _explain_synth(session.synth(topic))
        except SettingsError:
            if topic == "effects" or topic in EFFECTS:
                return "\n".join(f"    {name:<14} {e.meaning}" for name, e in EFFECTS.items())
            known = [*session.commands, *session.synths.archive.names()]
            hint = suggestion(str(topic), known)
            raise LiveError(f"no command, synth or player is named {topic!r}{hint}") from None


def _family(name: str, command: object) -> str:
    module = getattr(command, "__module__", "") or ""
    if name.removesuffix("_") in Pattern.methods.keys() - set(ONLY_METHODS):
        return "transforms"
    if "patterns" in module:
        return "patterns"
    return "composing" if ".composing" in module else module.rpartition(".")[2]


def _explain_code(thing: object, names: Iterable[str]) -> str:
    heading = getattr(thing, "__name__", type(thing).__name__)
    if isinstance(thing, Signal):
        heading = f"{thing.arguments[0]}(low=0, high=1, bars=1)"
    if inspect.isfunction(thing) or inspect.ismethod(thing):
        signature = inspect.signature(thing)
        plain = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
        heading += str(signature.replace(parameters=plain, return_annotation=signature.empty))
    listing = "\n\n" + textwrap.fill(" ".join(names), 78) if names else ""
    text = inspect.getdoc(thing) or ""
    summary, _, rest = text.partition("\n\n")
    if rest and "\n\n" not in rest and not rest.startswith(" "):  # only examples, set flush left
        text = f"{summary}\n\n{textwrap.indent(rest, '    ')}"
    return f"{heading}\n{text}{listing}"


def control_meaning(synth: Synth, name: str) -> str:
    if (control := synth.graph.control(name)) is None or name in PITCH:
        return EFFECTS[name].meaning if name in EFFECTS else MEANINGS.get(name, "")
    span = f"{control.default:g} by default, {control.low:g} to {control.high:g}"
    return f"{control.meaning}; {span}" if control.meaning else span


def _explain_synth(synth: Synth) -> str:
    life = "sustained" if synth.graph.sustained else f"{synth.graph.seconds:.2f} s"
    rows = [f"    {name:<10} {control_meaning(synth, name)}" for name in control_names(synth)]
    rows.append('    and the effects, which help("effects") lists')
    return "\n".join([f"{synth.name}: {', '.join([life, *synth.tags])}", *rows])
