"""The source of the set that plays a transcription, as a live coder would type it."""

import re
from collections.abc import Iterable, Mapping, Sequence

from gepsc.listening.note_names import frequency, note_name
from gepsc.patterns.pattern_code import number_code
from gepsc.patterns.scales import SCALES, Key
from gepsc.transcribing.notation import Control, Mini, folded

_WIDTH = 100


def key_words(key: Key) -> tuple[str | None, str]:
    """The names of a key's scale, if it has one, and of its root."""
    scale = next((name for name, steps in SCALES.items() if steps == key.semitones), None)
    return scale, note_name(frequency(60 + key.root))[:-1]


def _code(value: Control) -> str:
    if isinstance(value, Mini):
        return f'mini("{value}")'
    if isinstance(value, tuple | list):
        items = ", ".join(map(_code, value))
        return f"({items})" if isinstance(value, tuple) else f"[{items}]"
    assert not isinstance(value, Sequence)
    is_fraction = value < 1 and value * 64 % 1 == 0 and len(repr(value)) > 5
    return "{} / {}".format(*value.as_integer_ratio()) if is_fraction else number_code(value)


def _bars(text: str) -> list[str]:
    """Mini-notation in pieces that each end where a bar does."""
    pieces, depth = [""], 0
    for word in text.split():
        pieces[-1] += f"{word} "
        depth += word.count("[") - word.count("]")
        pieces += [""] * (not depth)
    return [piece for piece in pieces if piece]


def _filled(pieces: Iterable[str], width: int) -> list[str]:
    lines = [""]
    for piece in pieces:
        lines += [""] * (bool(lines[-1]) and len(lines[-1] + piece) > width)
        lines[-1] += piece
    return lines


def _wrapped(argument: str, indent: int) -> list[str]:
    """The lines of an argument that is too long for one, aligned within its bracket or quote."""
    if found := re.fullmatch(r'(\w+=mini\(|)"(.*)"(\)?[,)])', argument):
        opening, text, closing = found.groups()
        width = _WIDTH - indent - len(opening) - 4
        pieces = (x for bar in _bars(text) for x in _filled(re.findall(r"\S+ ", bar), width))
        *rows, last = _filled(pieces, width)
        rows = [*(f'"{row}"' for row in rows), f'"{last.rstrip()}"{closing}']
    else:
        opening, items = argument[: argument.index("[") + 1], argument[argument.index("[") + 1 :]
        values = re.findall(r"\([^)]*\)\S* ?|\S+ ?", items)
        rows = [row.rstrip() for row in _filled(values, _WIDTH - indent - len(opening))]
    return [opening + rows[0], *(" " * len(opening) + row for row in rows[1:])]


def _call(word: str, arguments: Sequence[str]) -> list[str]:
    """The lines of a call, with as many arguments in each as there is room for."""
    indent, lines, is_open = len(word) + 1, list[str](), False
    for argument in (*(f"{x}," for x in arguments[:-1]), f"{arguments[-1]})"):
        if is_open and indent + len(lines[-1]) + 1 + len(argument) <= _WIDTH:
            lines[-1] += f" {argument}"
        else:
            is_open = indent + len(argument) <= _WIDTH
            lines += [argument] if is_open else _wrapped(argument, indent)
    return [f"{word}({lines[0]}", *(" " * indent + line for line in lines[1:])]


def play_lines(
    name: str, rhythm: str, controls: Mapping[str, Control], groove: object
) -> list[str]:
    """The call that plays a synth's file. Its name is safe in code: letters, digits and `_`."""
    arguments = [f'"{name}.json"', *([f'"{" ".join(folded(rhythm.split()))}"'] if rhythm else [])]
    for control, value in controls.items():
        arguments.append(f"{control}={'groove' if value == groove else _code(value)}")
    return _call("play", arguments)


def groove_lines(groove: Sequence[float]) -> list[str]:
    comment = "# The beats that each step lasts, which holds the drummer's timing."
    return [comment, *_wrapped(f"groove = {_code(list(groove))}", 0)]


def scale_line(key: Key) -> str:
    scale, root = key_words(key)
    steps = f'"{scale}"' if scale else _code(list(key.semitones))
    start = _code(key.root) if key.root % 1 else f'"{root.lower()}"'
    return f"scale({steps}, {start})"


def group_lines(names: Sequence[str]) -> list[str]:
    return _call("group", [f'"{name}"' for name in names])
