"""Commands that transform patterns and players."""

import inspect
from collections.abc import Callable
from functools import partial, wraps
from typing import Any

from gepsc.errors import LiveError
from gepsc.live.performance.session import Session
from gepsc.patterns.arpeggios import ORDERS
from gepsc.patterns.conversion import as_pattern
from gepsc.patterns.pattern import Pattern, PlayerNotes
from gepsc.patterns.pitch_names import is_pitch_name
from gepsc.patterns.registry import ONLY_METHODS, Transform
from gepsc.patterns.rhythm import is_rhythm, parse_rhythm
from gepsc.system.error_text import short_repr

_BUILT_IN = dict(Pattern.methods)


class TransformCommands:
    """A command for each transform, and the command that adds a performer's own."""

    COMMANDS = (*(f.__name__ for n, f in _BUILT_IN.items() if n not in ONLY_METHODS), "register")

    def __init__(self, session: Session) -> None:
        self._session = session
        for function in _BUILT_IN.values():
            setattr(self, function.__name__, self._command(function))

    def register(self, function: Callable[..., object]) -> Callable[..., Any]:
        """Make a function, whose first argument is a pattern, a transform like the others.

        It becomes a method of patterns and a command, and its docstring is its help.

            @register
            def echo(pattern, bars=1/8):
                return pattern.off(bars, using(amp=0.2))
            echo(3/16, "snare")
            play("pluck", degree=mini("0 4").echo())
        """
        name = getattr(function, "__name__", "")
        if not (name.isidentifier() and inspect.signature(function).parameters):
            raise LiveError(
                f"{short_repr(function)} is not a named function of a pattern; see help(register)"
            )
        word = name.removesuffix("_")
        is_command = name in self._session.commands and word not in Pattern.methods
        if word in _BUILT_IN or hasattr(Pattern, word) or is_command:
            raise LiveError(f"{name} is one of gepsc's own words; give the transform another name")

        @wraps(function)
        def transform(*arguments: object, **named: object) -> Pattern:
            if not isinstance(result := function(*arguments, **named), Pattern):
                raise LiveError(f"{name} must return a pattern, not {short_repr(result)}")
            return result

        # Not spelled, so that code is written with the words that it is made of.
        Pattern.methods[word] = transform
        return self._session.command(self._command(transform))

    def _command(self, function: Callable[..., Pattern]) -> Callable[..., Any]:
        """`function`, which now takes what it is to transform after its other arguments."""
        own = inspect.Signature(list(inspect.signature(function).parameters.values())[1:])

        @wraps(function)
        def command(*arguments: object, **named: object) -> Pattern | Transform | None:
            has_subject = bool(arguments) and _is_subject(arguments[-1], len(arguments) - 1, own)
            given = arguments[: len(arguments) - has_subject]
            try:
                own.bind(*given, **named)
            except TypeError as error:
                raise LiveError(f"{function.__name__}: {error}") from None
            change = Transform(lambda pattern: function(pattern, *given, **named))
            return self._transformed(change, arguments[-1]) if has_subject else change

        vars(command)["__signature__"] = own
        return command

    def _transformed(self, change: Transform, subject: object) -> Pattern | None:
        if isinstance(subject, Transform):
            raise LiveError("to join two transforms, write one after the other: fast(2).rev()")
        if not isinstance(subject, str):
            return change(as_pattern(subject))
        if not self._session.planned(subject):
            if is_rhythm(subject):
                return change(parse_rhythm(subject))
            if len(subject.split()) > 1 or is_pitch_name(subject):
                return change(as_pattern(subject))
        session = self._session
        is_group = session.part(subject).kind == "group"
        with session.history.together():
            for name in session.players_in([subject]):
                if (part := session.part(name)).kind == "struck" or not is_group:
                    notes = change(part.transform or PlayerNotes())
                    session.tweak(name, {"transform": Transform(partial(_instead, notes))})
        return None


def _instead(notes: Pattern, _: Pattern) -> Pattern:
    return notes


def _is_subject(value: object, place: int, signature: inspect.Signature) -> bool:
    """Whether a command's last argument is what it transforms, and not one of its own."""
    parameters = signature.parameters.values()
    own = [each for each in parameters if each.kind <= each.POSITIONAL_OR_KEYWORD]
    if place >= len(own) and all(each.kind != each.VAR_POSITIONAL for each in parameters):
        return True
    # Arguments with defaults may be left out, as in degrade("hat").
    default = own[place].default if place < len(own) else None
    if default is inspect.Parameter.empty:
        return False
    if isinstance(default, str):
        return value not in (default, *ORDERS) if type(value) is str else isinstance(value, Pattern)
    return isinstance(value, Pattern | str | list | tuple)
