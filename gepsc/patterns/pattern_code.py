"""The writing of patterns and plain values as the code that would make them again."""

import ast
import inspect
import keyword
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

from gepsc.errors import LiveError
from gepsc.patterns.conversion import Playable
from gepsc.patterns.function_code import function_code
from gepsc.patterns.pattern import Constant, Pattern, PlayerNotes
from gepsc.patterns.registry import ONLY_METHODS
from gepsc.patterns.spelling import Applied, Made, WithSynths, Word
from gepsc.patterns.user_code import UserCode
from gepsc.patterns.values import REST

_OPERATORS = {"add": "+", "sub": "-", "mul": "*", "div": "/"}
_LONGEST_DECIMAL, _LARGEST_DIVISOR = 8, 96


class UnwritableError(LiveError):
    """Something that plays has no code that would make it again."""


def quoted(text: str) -> str:
    """Any text as a Python string on one line."""
    plain = repr(str(text))
    return plain if '"' in text or "'" in text else f'"{plain[1:-1]}"'


def number_code(value: float) -> str:
    """The shortest code of exactly that number, which is a fraction for such as a third."""
    if value == int(value) and abs(value) < 1e15:
        return str(int(value))
    ratio = Fraction(value).limit_denominator(_LARGEST_DIVISOR)
    if len(repr(value)) > _LONGEST_DECIMAL and ratio.numerator / ratio.denominator == value:
        return f"{ratio.numerator} / {ratio.denominator}"
    return repr(value)


class CodeWriter:
    """A writer of calls and their arguments. It raises UnwritableError for what has no code.

    `synth_code` gives the code of a synth. `on_word` is told of each word in a pattern of synths,
    with the synth that it must stand for.
    """

    def __init__(
        self, synth_code: Callable[[Any], str], on_word: Callable[[str | int, Any], object]
    ) -> None:
        self._synth_code, self._on_word = synth_code, on_word
        self._parameters: list[tuple[Pattern, str]] = []
        self._used: set[str] = set()

    def call(self, word: str, arguments: Iterable[object], named: Mapping[str, object]) -> str:
        parts = [*map(self.value, arguments)]
        for name, value in named.items():
            is_word = name.isascii() and name.isidentifier() and not keyword.iskeyword(name)
            code = self.value(value)
            parts.append(f"{name}={code}" if is_word else f"**{{{quoted(name)}: {code}}}")
        return f"{word}({', '.join(parts)})"

    def value(self, value: Any) -> str:
        if isinstance(value, Pattern):
            return self._pattern(value)
        if isinstance(value, Applied):
            return self._transform(value)
        if value is None or value is REST or isinstance(value, bool | range):
            return repr(value)
        if isinstance(value, Real):
            return str(value) if isinstance(value, Integral) else number_code(float(value))
        if isinstance(value, str):
            return quoted(value)
        if isinstance(value, list | tuple):
            items = ", ".join(map(self.value, value))
            return f"[{items}]" if isinstance(value, list) else f"({items}{',' * (len(value) < 2)})"
        if isinstance(value, Playable):
            return self._synth_code(value)
        if code := function_code(value):
            return code
        raise UnwritableError("it has an iterator, or a function that is more than a formula")

    def _pattern(self, pattern: Pattern) -> str:
        spelling = pattern.spelling
        if name := self._parameter(pattern):
            self._used.add(name)
            return name
        if isinstance(pattern, Constant | UserCode):
            return self.value(pattern.value if isinstance(pattern, Constant) else pattern.origin)
        if isinstance(spelling, Word):
            return spelling.text
        if isinstance(spelling, WithSynths):
            for word, synth in spelling.synths.items():
                self._on_word(word, synth)
            return self._pattern(spelling.words)
        if isinstance(spelling, Made):
            return self._made(spelling)
        if spelling is None:
            raise UnwritableError("it has a pattern that none of gepsc's words made")
        return self.value(spelling)

    def _parameter(self, pattern: Pattern) -> str | None:
        """Its name, if it is what an enclosing transform is given."""
        names = (name for given, name in reversed(self._parameters) if _same(given, pattern))
        return next(names, None)

    def _made(self, made: Made) -> str:
        word = made.word
        if not made.is_method:
            return self.call(word, made.arguments, made.named)
        subject, *others = made.arguments
        if word in _OPERATORS and not made.named:
            terms = (self._term(subject), _bracketed(self.value(others[0])))
            return f" {_OPERATORS[word]} ".join(terms)
        if self._is_literal(subject) and not isinstance(subject.spelling, list):
            return self.call(word, [*others, subject], made.named)
        return f"{self._term(subject)}.{self.call(word.removesuffix('_'), others, made.named)}"

    def _is_literal(self, pattern: Pattern) -> bool:
        """Whether its code is a list, a string or the like, which has no methods of a pattern."""
        return not (self._parameter(pattern) or isinstance(pattern.spelling, Made | Word))

    def _term(self, value: object) -> str:
        if isinstance(value, Pattern) and self._is_literal(value):
            is_list = isinstance(value.spelling, list)
            return self.call("seq", value.spelling if is_list else [value], {})
        return _bracketed(self.value(value))

    def _transform(self, applied: Applied) -> str:
        name = f"p{len(self._parameters) + 1}" if self._parameters else "p"
        self._parameters.append((applied.given, name))
        try:
            self._used.discard(name)
            chain = self._chain(applied)
            if chain and name not in self._used:
                return chain
            return f"lambda {name}: {self.value(applied.result)}"
        finally:
            self._parameters.pop()

    def _chain(self, applied: Applied) -> str:
        """A transform as one word after another, such as `fast(2).rev()`, if it is no more."""
        steps: list[Made] = []
        pattern: Any = applied.result
        while not _same(applied.given, pattern):
            made = pattern.spelling if isinstance(pattern, Pattern) else None
            if not (isinstance(made, Made) and made.is_method):
                return ""
            steps.insert(0, made)
            pattern = made.arguments[0]
        if not steps or not _can_begin_chain(steps[0]):
            return ""
        words = [step.word for step in steps]
        words[1:] = [word.removesuffix("_") for word in words[1:]]
        calls = (self.call(w, s.arguments[1:], s.named) for w, s in zip(words, steps, strict=True))
        chain = ".".join(calls)
        return words[0] if chain == f"{words[0]}()" else chain


def _same(given: Pattern, other: object) -> bool:
    return given is other or type(given) is type(other) is PlayerNotes


def _can_begin_chain(made: Made) -> bool:
    """Whether the command of that name would not take its last argument for its subject."""
    if made.word.removesuffix("_") in ONLY_METHODS:
        return False
    last = made.arguments[-1]
    if len(made.arguments) == 1 or isinstance(last, Real | Applied):
        return True
    signature = inspect.signature(Pattern.methods[made.word.removesuffix("_")])
    parameter = list(signature.parameters.values())[len(made.arguments) - 1]
    return parameter.default is parameter.empty


def _bracketed(code: str) -> str:
    """The code, in brackets if it has an operator outside its own brackets and strings."""
    is_open = isinstance(ast.parse(code, mode="eval").body, ast.BinOp | ast.Lambda)
    return f"({code})" if is_open else code
