"""The scanner that finds SynthDefs, and their played values, in sclang source or a log."""

import re
from collections.abc import Iterator
from dataclasses import replace

from gepsc.archive.importing.definition import Definition, Skipped
from gepsc.archive.importing.refusals import check_known
from gepsc.archive.importing.sclang.evaluator import Evaluator, is_language_class
from gepsc.archive.importing.sclang.parser import NUMBER, Parser, to_number
from gepsc.archive.importing.sclang.recorder import Recorder
from gepsc.archive.importing.sclang.values import COMPILE_IT
from gepsc.errors import GraphError
from gepsc.graph.validation import MAX_CONTROLS

# A log is not sclang, so only what is plainly a comment counts: not "http://" or "sounds/*.wav".
_COMMENT = re.compile(r"(?<!:)//[^\n]*|(?<![\w/.\"'])/\*.*?(?:\*/|\Z)", re.DOTALL)
_NAME = r"""(?:\\(\w{1,200})|'([^'\n]{1,200})'|"([^"\n]{1,200})")"""
_DEFINITION = re.compile(rf"\bSynthDef(?:\.new)?\s*+\(\s*+(?:{_NAME}\s*+,\s*+)?")
_CALLED_CLASS = re.compile(r"\b([A-Z]\w*+)\s*+\.\s*+[aki]r\b")
_PAIR = re.compile(rf"""['"\\]?([a-z]\w*+)['"]?\s*+[,:]\s*+(-?(?:{NUMBER})|-?nan)\s*+,?\s*+""")
_VALUES = re.compile(
    rf"(?:\bSynth(?:\.new)?\s*+\(\s*+{_NAME}\s*+,\s*+(?:args:\s*+)?#?)?"
    rf"\[\s*+((?:{_PAIR.pattern}){{1,{MAX_CONTROLS}}}+)\]"
)
_PARENT = re.compile(r"""\bmetadata:[^{}]{0,999}?\bgepsc:\s*+["']([0-9a-f]{16})["']""")
_MEANING = re.compile(r"(?:^//|;) ([a-z]\w*+): ([^;]{1,200})")


def _name_in(match: re.Match[str]) -> str | None:
    return match[1] or match[2] or match[3]


def read_source(text: str) -> Iterator[Definition | Skipped]:
    """Each SynthDef in `text`. Nothing in it is executed, and all else is passed over."""
    lines = text.split("\n")
    text = _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text)
    played: dict[str | None, re.Match[str]] = {}
    for values in _VALUES.finditer(text):
        played.setdefault(_name_in(values), values)
    line, counted = 1, 0
    following = _DEFINITION.search(text)
    while start := following:
        following = _DEFINITION.search(text, start.end())
        own = text[start.end() : following.start() if following else None]
        previous_line = line
        line, counted = line + text.count("\n", counted, start.end()), start.end()
        name = _name_in(start)
        if name is None:
            yield Skipped(
                f"the SynthDef on line {line}",
                f"its name is not a symbol or a string; {COMPILE_IT}",
            )
            continue
        try:
            read = _read_function(name, own, line, _values_for(name, own, played.get(name)))
            parent = _PARENT.search(own, _function_end(own))
            meanings = _meanings_in(lines[previous_line - 1 : line - 1])
            yield replace(read, parent=parent[1] if parent else "", meanings=meanings)
        except GraphError as error:
            yield Skipped(name, str(error))


def _meanings_in(lines: list[str]) -> dict[str, str]:
    """What comments such as `// x1: brightness; x2: decay` say of each control."""
    comments = (line.strip() for line in lines if line.lstrip().startswith("//"))
    return {name: meaning for line in comments for name, meaning in _MEANING.findall(line)}


def _read_function(name: str, text: str, line: int, values: dict[str, float]) -> Definition:
    """The SynthDef whose function begins `text`, on `line`."""
    graph = Recorder(values)
    parser, evaluator = Parser(text), Evaluator(graph)
    try:
        evaluator.build(parser.function())
    except (GraphError, RecursionError) as error:
        # A missing UGen is the better reason: no rewriting of the text would mend it.
        called = set(_CALLED_CLASS.findall(text[: _function_end(text)])) - {"In"}
        check_known(each for each in called if not is_language_class(each))
        line += text.count("\n", 0, evaluator.at or parser.at)
        reason = error if isinstance(error, GraphError) else "its arrays or calls nest too deeply"
        raise GraphError(f"line {line}: {reason}") from None
    return graph.definition(name)


def _function_end(text: str) -> int:
    depth = 0
    for brace in re.finditer(r"[{}]", text):
        depth += 1 if brace[0] == "{" else -1
        if depth == 0:
            return brace.end()
    return len(text)


def _values_for(name: str, own: str, elsewhere: re.Match[str] | None) -> dict[str, float]:
    """The first list of names and numbers after the function, else `Synth(name, [...])`.

    The nearest comes first because a log of several runs uses the same names again.
    """
    after = _VALUES.finditer(own, _function_end(own))
    near = (found for found in after if _name_in(found) in (None, name))
    values = next(near, elsewhere)
    return {pair[1]: to_number(pair[2]) for pair in _PAIR.finditer(values[4])} if values else {}
