"""The scanner that finds SynthDefs, and their played values, in sclang source or a log."""

import re
from collections.abc import Iterator

from gepsc.archive.importing.output_stripping import Draft, Skipped
from gepsc.archive.importing.sclang_parser import NUMBER, Parser, to_number
from gepsc.errors import GraphError
from gepsc.graph.validation import MAX_CONTROLS

# A log is not sclang, so only what is plainly a comment counts: not "http://" or "sounds/*.wav".
_COMMENT = re.compile(r"(?<!:)//[^\n]*|(?<![\w/.\"'])/\*.*?(?:\*/|\Z)", re.DOTALL)
_NAME = r"""(?:\\(\w{1,200})|'([^'\n]{1,200})'|"([^"\n]{1,200})")"""
_DEFINITION = re.compile(rf"\bSynthDef(?:\.new)?\s*+\(\s*+(?:{_NAME}\s*+,\s*+)?")
_PAIR = re.compile(rf"""['"\\]?([a-z]\w*+)['"]?\s*+[,:]\s*+(-?(?:{NUMBER})|-?nan)\s*+,?\s*+""")
_VALUES = re.compile(
    rf"(?:\bSynth(?:\.new)?\s*+\(\s*+{_NAME}\s*+,\s*+(?:args:\s*+)?#?)?"
    rf"\[\s*+((?:{_PAIR.pattern}){{1,{MAX_CONTROLS}}}+)\]"
)


def _name_in(match: re.Match[str]) -> str | None:
    return match[1] or match[2] or match[3]


def read_source(text: str) -> Iterator[Draft | Skipped]:
    """Each SynthDef in `text`. Nothing in it is executed, and all else is passed over."""
    text = _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text)
    played: dict[str | None, re.Match[str]] = {}
    for values in _VALUES.finditer(text):
        played.setdefault(_name_in(values), values)
    line, counted = 1, 0
    following = _DEFINITION.search(text)
    while start := following:
        following = _DEFINITION.search(text, start.end())
        own = text[start.end() : following.start() if following else None]
        line, counted = line + text.count("\n", counted, start.end()), start.end()
        name = _name_in(start)
        if name is None:
            yield Skipped(f"the SynthDef on line {line}", "its name is not a symbol or a string")
            continue
        try:
            yield Parser(own, line, _values_for(name, own, played.get(name))).synthdef(name)
        except GraphError as error:
            yield Skipped(name, str(error))


def _values_for(name: str, own: str, elsewhere: re.Match[str] | None) -> dict[str, float]:
    """The first list of names and numbers after the function, else `Synth(name, [...])`.

    The nearest comes first because a log of several runs uses the same names again.
    """
    depth, end = 0, len(own)
    for brace in re.finditer(r"[{}]", own):
        depth += 1 if brace[0] == "{" else -1
        if depth == 0:
            end = brace.end()
            break
    near = (found for found in _VALUES.finditer(own, end) if _name_in(found) in (None, name))
    values = next(near, elsewhere)
    return {pair[1]: to_number(pair[2]) for pair in _PAIR.finditer(values[4])} if values else {}
