"""Line breaking for generated source, as a person would do it."""

from typing import NamedTuple

WIDTH = 96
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


def laid_out(text: Text, indent: str, column: int) -> str:
    """`text` as it is written from `column` on, in a statement indented by `indent`."""
    line = flat(text)
    if isinstance(text, str) or column + len(line) <= WIDTH:
        return line
    if not text.separator:
        written = ""
        for part in text.items:
            at = len(written.rpartition("\n")[2]) + (0 if "\n" in written else column)
            written += laid_out(part, indent, at)
        return written
    inner = indent + INDENT
    lines: list[str] = []
    can_fill = False
    for item in text.items:
        short = isinstance(item, str)
        if short and can_fill and len(inner + lines[-1] + flat(item)) + 3 <= WIDTH:
            lines[-1] += f"{text.separator} {item}"
        else:
            lines.append(laid_out(item, inner, len(inner)))
        can_fill = short
    body = f"{text.separator}\n{inner}".join(lines)
    if not text.opening:
        return body
    return f"{text.opening}\n{inner}{body}\n{indent}{text.closing}"
