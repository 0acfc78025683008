"""The interpreter of what is typed, and the test of whether it is complete."""

import ast
import codeop
import re
import warnings
from collections.abc import Callable
from typing import Any

from gepsc.errors import suggestion
from gepsc.live.performance.session import Session
from gepsc.patterns.function_code import compiled
from gepsc.patterns.pattern import Pattern
from gepsc.patterns.preview import preview
from gepsc.system.error_text import one_line, short_repr

_FILE = "<live>"
_LONGEST_ECHO = 2000


def is_complete(code: str) -> bool:
    """Whether Enter runs it. As in Python's own prompt, a block ends at an empty line."""
    last_line = code.rpartition("\n")[2]
    try:
        with warnings.catch_warnings(action="ignore"):
            if codeop.compile_command(code, _FILE, "exec") is None:
                return code.rstrip(" ").endswith("\n\n")  # a way out of an open bracket
            statements = ast.parse(code).body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return True
    in_block = bool(statements) and hasattr(statements[-1], "body") and "\n" in code
    return not (in_block and last_line.strip())


class Interpreter:
    """A Python interpreter that reports each error in one line."""

    def __init__(self, session: Session, namespace: dict[str, Any]) -> None:
        self._session, self.namespace = session, namespace

    def run(self, code: str, show: Callable[[str], None], warn: Callable[[str], None]) -> None:
        """Only SystemExit gets out of here."""
        try:
            if self._is_player(name := code.strip()):
                self._session.commands["show"](name)
                return
            value = self._evaluate(code)
            if any(value is command for command in self._session.commands.values()) and callable(
                value
            ):
                commands = self._session.commands
                # A bare `hush` is what a performer in a hurry types, and it must work.
                if value is commands["hush"] or value is commands["help"]:
                    value()
                else:
                    commands["help"](value)
            elif value is not None:
                self.namespace["_"] = value
                text = self._text(value)
                show(text[:_LONGEST_ECHO] + "..." * (len(text) > _LONGEST_ECHO))
        except KeyboardInterrupt:
            warn("Interrupted. The players play on.")
        except SystemExit:
            raise
        except BaseException as error:
            warn(one_line(error) + self._hint(error, code))

    def _is_player(self, word: str) -> bool:
        """Whether it is the bare name of a player or a group, and means nothing to Python."""
        is_taken = word in self.namespace or word in self.namespace["__builtins__"]
        return word.isidentifier() and not is_taken and word in self._session.parts()

    def _text(self, value: object) -> str:
        if isinstance(value, Pattern):
            return preview(value, self._session.scheduler.clock.meter)
        return short_repr(value) if isinstance(value, int) else repr(value)

    def _evaluate(self, code: str) -> Any:
        module = ast.parse(code, _FILE)
        last = module.body[-1] if module.body else None
        expression = None
        if isinstance(last, ast.Expr):
            module.body.pop()
            expression = compiled(ast.Expression(last.value), _FILE)
        exec(compiled(module, _FILE), self.namespace)
        return expression and eval(expression, self.namespace)

    def _hint(self, error: BaseException, code: str) -> str:
        if isinstance(error, TypeError) and re.search(r"(?<![.\w])iter\(\d", code):
            return "; iter is Python's word, and the transform is iter_"
        is_method = isinstance(error, AttributeError) and error.name in Pattern.methods
        if is_method and isinstance(getattr(error, "obj", None), str | list):
            return '; make it a pattern first, with mini("...") or seq(...)'
        if not (isinstance(error, NameError) and error.name):
            return ""
        session = self._session
        if error.name in (*session.parts(), *session.synths.archive.names()):
            return f'; put it in quotes: "{error.name}"'
        known = [*session.commands, *self.namespace]
        swapped = [name for name in known if sorted(name) == sorted(error.name)]  # as in `plya`
        return suggestion(error.name, swapped or known)
