"""Line breaking for generated source, as a person would do it."""

from typing import NamedTuple

WIDTH = 100
INDENT = "    "


class Bracketed(NamedTuple):
    """A list of items between an opening and a closing text, on one line if they fit."""

    opening: str
    items: tuple["Text", ...]
    closing: str
    separator: str = ","


Text = str | Bracketed


def joined(*parts: Text) -> Bracketed:
    """Parts that follow each other with no break between them."""
    return Bracketed("", parts, "", "")


def flat(text: Text) -> str:
    if isinstance(text, str):
        return text
    glue = text.separator and text.separator + " "
    return text.opening + glue.join(map(flat, text.items)) + text.closing


def laid_out(text: Text, indent: str) -> str:
    """`text` as a statement that begins at `indent`, with its further lines one step deeper."""
    lines = [indent]
    _write(text, lines, indent + INDENT, 0)
    return "\n".join(line.rstrip() for line in lines)[len(indent) :]


def _write(text: Text, lines: list[str], indent: str, following: int) -> None:
    """Add `text` to `lines`, leaving room for `following` characters after it."""
    line = flat(text)
    if isinstance(text, str) or len(lines[-1]) + len(line) + following <= WIDTH:
        lines[-1] += line
        return
    lines[-1] += text.opening
    if text.opening.endswith("["):  # the rows of a long list line up
        indent += " " * len(text.opening)
    for place, item in enumerate(text.items):
        rest = text.items[place + 1 :]
        after = len(text.separator) if rest else len(text.closing) + following
        if rest and not text.separator and not flat(rest[0]).startswith(" "):
            after = _unbreakable(rest[0]) + (following if len(rest) == 1 else 0)
        may_break = text.separator or (lines[-1].endswith(" ") and not lines[-1].endswith("= "))
        if may_break and lines[-1].strip("[` ") and _wants_a_line(item, lines[-1], indent, after):
            lines.append(indent)
        _write(item, lines, indent, after)
        if rest and text.separator:
            lines[-1] += text.separator + " "
    lines[-1] += text.closing


def _unbreakable(text: Text) -> int:
    """The length of its beginning, before which a line cannot end."""
    if isinstance(text, str):
        return len(text)
    return len(text.opening) + (0 if text.separator else _unbreakable(text.items[0]))


def _wants_a_line(item: Text, line: str, indent: str, after: int) -> bool:
    length = len(flat(item)) + after
    if len(line) + length <= WIDTH:
        return False
    is_list = isinstance(item, Bracketed) and item.opening.endswith("[")
    return is_list or len(indent) + length <= WIDTH or len(line) + _unbreakable(item) + 4 > WIDTH
