"""What the commands that give no cue of their own do inside `at`: they wait, or are refused."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

from gepsc.errors import LiveError
from gepsc.live.performance.session import Session
from gepsc.patterns.pattern_code import quoted

WAITING = (
    *("keep", "rate", "synths", "save", "save_automata", "show", "waiting", "help", "pause"),
    *("exchange", "share", "audience", "improvise", "midi", "link"),
)
"""These run at the bar, on what is playing then."""
REFUSED = ("heard", "votes", "server", "watch", "cancel", "first_bar")
REFUSED_AT_THE_PROMPT = ("breed", "back", "generation", "immigrants")
"""These renumber the candidates at once. A set, which is read whole, may plan with them."""
REFUSED_IN_A_SET = ("goto", "restart", "loop", "cancel")


def timed(session: Session, name: str, command: Callable[..., Any]) -> Callable[..., Any]:
    """The command, which now does nothing before its bar."""
    if name not in (*WAITING, *REFUSED, *REFUSED_AT_THE_PROMPT, *REFUSED_IN_A_SET):
        return command

    @wraps(command)
    def call(*arguments: object, **named: object) -> object:
        if session.is_collecting and name in REFUSED_IN_A_SET:
            raise LiveError(f"{name} does not belong in a set; type it at the prompt")
        is_refused = name in REFUSED or (
            name in REFUSED_AT_THE_PROMPT and not session.is_collecting
        )
        if session.is_planning and is_refused:
            raise LiveError(f"{name} cannot wait for a bar, so use it outside at()")
        if not (session.is_planning and name in WAITING):
            return command(*arguments, **named)
        inspect.signature(command).bind(*arguments, **named)  # a wrong keyword is refused now
        text = call_text(name, *arguments, **named)
        session.defer(name, text, lambda _: command(*arguments, **named))
        return None

    return call


def call_text(command: str, /, *arguments: object, **named: object) -> str:
    """A call as `waiting` lists it."""

    def code(value: object) -> str:
        return quoted(value) if isinstance(value, str) else getattr(value, "name", repr(value))

    parts = [*map(code, arguments), *(f"{name}={code(value)}" for name, value in named.items())]
    return f"{command}({', '.join(parts)})"
