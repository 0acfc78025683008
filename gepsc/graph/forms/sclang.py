"""A Graph as sclang source that a person can read and edit."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from gepsc.graph.builder import CURVED, ENVELOPE_SHAPES, NO_NODE
from gepsc.graph.catalogue import CATALOGUE
from gepsc.graph.forms.bank_arrays import LOOKUP, SUM, BankArrays
from gepsc.graph.forms.envelope_tables import in_decibels
from gepsc.graph.forms.line_breaking import INDENT, WIDTH, Bracketed, Text, flat, joined, laid_out
from gepsc.graph.lowering import RESERVED_WORDS, lower, synthdef_name
from gepsc.graph.model import Graph, Node, Rate, Source, Wire

_SHAPES: dict[Source, str] = {code: f"\\{name}" for name, code in ENVELOPE_SHAPES.items()}
_INFIX = frozenset({*"+-*/<>", "<=", ">="})
_SUMS = frozenset({"+", "Sum3", "Sum4"})
_ARITHMETIC = frozenset({"Clip", "LinExp", "Select", SUM})  # besides the operators
# By their first level, their count of segments, and their release and loop nodes.
_NAMED_ENVELOPES: dict[tuple[Source, ...], str] = {
    (0, 2, NO_NODE, NO_NODE): "perc",
    (0, 2, 1, NO_NODE): "asr",
    (0, 3, 2, NO_NODE): "adsr",
}
_USUAL_CURVE = -4.0
_USUAL_LAST_INPUTS = {("phase", 0), ("iphase", 0), ("replace", 0), ("level", 1)}
_STEMS = {"dbamp": "gain"}
_MAX_NESTING = 12  # anything deeper gets a variable of its own


def number(value: float) -> str:
    """The shortest text that sclang reads as `value`."""
    if value == int(value) and abs(value) < 2**31:
        return str(int(value))
    return repr(value)


def comment(text: str) -> str:
    """`text` as line comments from which nothing in it can break out."""
    lines = ("".join(c if c.isprintable() else " " for c in line) for line in text.splitlines())
    return "".join(f"// {line}".rstrip() + "\n" for line in lines)


def to_sclang(graph: Graph, name: str, heading: str = "", synth_id: str = "") -> str:
    """A block that adds `graph` to the server as the SynthDef `name`, with any `synth_id`."""
    writer = Writer(graph, lower(graph))
    arguments = tuple(f"{c.name} = {_argument(c.default)}" for c in graph.controls)
    opening = f"SynthDef(\\{synthdef_name(name)}, {{"
    if arguments:
        opening = laid_out(Bracketed(f"{opening} |", arguments, "|"), "")
    body = "".join(f"{INDENT}{line}\n" for line in writer.statements())
    metadata = f', metadata: (gepsc: "{synth_id}")' if synth_id else ""
    return f"{comment(heading)}(\n{opening}\n{body}}}{metadata}).add;\n)\n"


def meanings_of(graph: Graph) -> str:
    """What the controls mean, in lines that fit a comment."""
    meanings = ""
    for meaning in (f"{c.name}: {c.meaning}" for c in graph.controls if c.meaning):
        has_room = len(meanings.rpartition("\n")[2]) + len(meaning) + 5 <= WIDTH
        meanings += (meanings and ("; " if has_room else "\n")) + meaning
    return meanings


def _argument(value: float) -> str:
    return f"({number(value)})" if value < 0 else number(value)


class Writer:
    """A writer of statements. Labelled, shared and deeply nested nodes become variables."""

    def __init__(self, graph: Graph, nodes: Sequence[Node]) -> None:
        # Outputs that no Out writes are spelt by the caller, so they count as used.
        outputs = graph.outputs if len(nodes) == len(graph.nodes) else ()
        banks = BankArrays(nodes, _uses(nodes, outputs))
        self._nodes = nodes = banks.nodes
        self._arrays = banks.arrays
        uses = _uses(nodes, [*outputs, *(s for array in banks.arrays.values() for s in array)])
        self._names: dict[int, str] = {}
        taken = {control.name for control in graph.controls} | RESERVED_WORDS
        nesting: list[int] = []
        self._settings: set[int] = set()  # arithmetic on controls alone, which is written first
        for index, node in enumerate(nodes):
            feeding = {source.node for source in node.inputs if isinstance(source, Wire)}
            is_arithmetic = node.ugen in _ARITHMETIC or CATALOGUE[node.ugen].fold
            if is_arithmetic and feeding <= self._settings:
                self._settings.add(index)
            nesting.append(1 + max((nesting[each] for each in feeding), default=0))
            shared = uses[index] > 1 or node.channels > 1 or node.ugen == "LocalIn"
            if _is_written_whole(index, node, nodes[-1], uses):
                continue
            if node.channels and (node.label or shared or nesting[index] > _MAX_NESTING):
                self._names[index] = _fresh_name(node, taken)
                nesting[index] = 0

    def statements(self) -> list[str]:
        """Every variable, then every node that is there for its effect."""
        texts: list[Text] = []
        for index in sorted(self._names, key=lambda index: index not in self._settings):
            text = joined(f"var {self._names[index]} = ", self._spell(self._nodes[index]), ";")
            shared = texts and f"{flat(texts[-1])[:-1]},{flat(text).removeprefix('var')}"
            if index in self._settings and shared and len(INDENT + shared) <= WIDTH:
                texts[-1] = shared
            else:
                texts.append(text)
        texts += [joined(self._spell(node), ";") for node in self._nodes if not node.channels]
        return [laid_out(text, INDENT) for text in texts]

    def value(self, source: Source) -> Text:
        if isinstance(source, str) and source in self._arrays:
            return self._list(self._arrays[source])
        if not isinstance(source, Wire):
            return source if isinstance(source, str) else number(source)
        node = self._nodes[source.node]
        if name := self._names.get(source.node):
            return f"{name}[{source.channel}]" if node.channels > 1 else name
        return self._spell(node)

    def _inlined(self, source: Source) -> Node | None:
        if isinstance(source, Wire) and source.node not in self._names:
            return self._nodes[source.node]
        return None

    def _operand(self, source: Source) -> Text:
        """`source`, in brackets where needed: sclang's operators have no precedence."""
        node = self._inlined(source)
        if node is None:
            return self.value(source)
        if node.ugen == "*" and node.inputs[1] == 1:
            return self._operand(node.inputs[0])
        is_infix = node.ugen in _INFIX or node.ugen in _SUMS
        if is_infix or (node.ugen == "MulAdd" and not self._takes_mul_add(node.inputs[0])):
            return joined("(", self.value(source), ")")
        return self.value(source)

    def _takes_mul_add(self, source: Source) -> Node | None:
        node = self._inlined(source)
        return node if node and node.ugen != SUM and CATALOGUE[node.ugen].mul_add else None

    def _terms(self, node: Node) -> list[Text]:
        if node.ugen == "MulAdd":
            value, mul, add = node.inputs
            before = self._inlined(add)
            product = joined("(", self._operand(value), " * ", self._operand(mul), ")")
            if before and before.ugen == "MulAdd":
                return [*self._terms(before), product]
            return [self._operand(add), product]
        first = self._inlined(node.inputs[0])
        if first and first.ugen in _SUMS:
            return [*self._terms(first), *map(self._operand, node.inputs[1:])]
        return [self._operand(source) for source in node.inputs]

    def _list(self, sources: Sequence[Source]) -> Text:
        first = sources[0]
        if isinstance(first, Wire) and self._nodes[first.node].channels == len(sources) > 1:
            whole = [Wire(first.node, channel) for channel in range(len(sources))]
            if list(sources) == whole:
                return self._names.get(first.node) or self._spell(self._nodes[first.node])
        runs = [(axis, list(run)) for axis, run in groupby(sources, self._axis)]
        if all(axis is None or len(run) == 1 for axis, run in runs):
            return self._literal(sources)
        parts = [
            self._lookups([self._nodes[s.node] for s in run if isinstance(s, Wire)])
            if axis and len(run) > 1
            else self._literal(run)
            for axis, run in runs
        ]
        return parts[0] if len(parts) == 1 else Bracketed("(", tuple(parts), ")", " ++")

    def _literal(self, sources: Sequence[Source]) -> Text:
        return Bracketed("[", tuple(_short(self.value(source)) for source in sources), "]")

    def _axis(self, source: Source) -> tuple[Source, ...] | None:
        """For a lookup, what others must share to be written with it: index, shape and widths."""
        node = self._inlined(source)
        if node is None or node.ugen != LOOKUP:
            return None
        return node.inputs[0], node.inputs[6], *node.inputs[5::4]

    def _lookups(self, nodes: Sequence[Node]) -> Text:
        """Lookups on one axis, with a row of levels for each place on it."""
        inputs = nodes[0].inputs
        rows = list(zip(*((node.inputs[2], *node.inputs[8::4]) for node in nodes), strict=True))
        levels = tuple(self._literal(row) if len(row) > 1 else self.value(row[0]) for row in rows)
        table = Bracketed("[", levels, "]"), self._literal(inputs[5::4]), _SHAPES[inputs[6]]
        return self._call(nodes[0], Bracketed("Env(", table, ")"), self.value(inputs[0]))

    def _call(self, node: Node, *arguments: Text) -> Text:
        row = CATALOGUE[node.ugen]
        is_drawn_once = row.random and row.rates == (Rate.SCALAR,)  # Rand has no method `ir`
        method = node.ugen if is_drawn_once else f"{node.ugen}.{node.rate.method}"
        return Bracketed(f"{method}(", tuple(map(_short, arguments)), ")") if arguments else method

    def _spell(self, node: Node) -> Text:
        ugen, inputs = node.ugen, node.inputs
        if ugen == "EnvGen" and (envelope := self._named_envelope(inputs[5:])):
            keywords = tuple(map(_short, self._keywords(node, (4, 0, 3, 1, 2))))
            method = f".{node.rate.method}"
            return joined(envelope, Bracketed(f"{method}(", keywords, ")") if keywords else method)
        if ugen == SUM:
            return joined(self._operand(inputs[0]), ".sum")
        if ugen == LOOKUP:
            return self._lookups([node])
        if ugen in _SUMS:
            return Bracketed("", tuple(map(_short, self._terms(node))), "", " +")
        if ugen == "*" and inputs[1] == 1:  # a bank's branches have such factors, to be alike
            return self.value(inputs[0])
        if ugen in _INFIX:
            left = self._inlined(inputs[0])
            first = (
                self.value(inputs[0]) if left and left.ugen == ugen else self._operand(inputs[0])
            )
            return joined(first, f" {ugen} ", self._operand(inputs[1]))
        if ugen in ("==", "!="):  # between UGens, sclang's own compare the objects
            return Bracketed("BinaryOpUGen(", (f"'{ugen}'", *map(self.value, inputs)), ")")
        if CATALOGUE[ugen].operator is not None or ugen == "Clip":
            rest = tuple(map(self.value, inputs[1:]))
            selector = f".{'clip' if ugen == 'Clip' else ugen}"
            call = Bracketed(f"{selector}(", rest, ")") if rest else selector
            return joined(self._operand(inputs[0]), call)
        if ugen == "MulAdd":
            if inner := self._takes_mul_add(inputs[0]):
                return self._call(inner, *map(self.value, (*inner.inputs, *inputs[1:])))
            if (before := self._inlined(inputs[2])) and before.ugen == "MulAdd":
                return Bracketed("", tuple(map(_short, self._terms(node))), "", " +")
            value, mul, add = map(self._operand, inputs)
            return joined(value, " * ", mul, " + ", add)
        return self._call(node, *self._arguments(node))

    def _arguments(self, node: Node) -> list[Text]:
        inputs = node.inputs
        match node.ugen:
            case "EnvGen":
                return [self._envelope(inputs[5:]), *self._keywords(node, range(5))]
            case "Klank":
                table = tuple(self._list(inputs[column::3]) for column in (4, 5, 6))
                scales = self._keywords(node, range(1, 4))
                return [Bracketed("`[", table, "]"), self.value(inputs[0]), *scales]
            case "Klang":
                table = tuple(self._list(inputs[column::3]) for column in (2, 3, 4))
                return [Bracketed("`[", table, "]"), *self._keywords(node, range(2))]
            case "FM7":
                rows = [self._literal(inputs[at : at + 3]) for at in range(0, 18, 3)]
                rows += [self._literal(inputs[at : at + 6]) for at in range(18, 54, 6)]
                return [Bracketed("[", tuple(half), "]") for half in (rows[:6], rows[6:])]
            case "PanAz":
                return [str(node.channels), *map(self.value, inputs)]
            case "VarLag":  # any other shape than a line would make an EnvGen
                return [*map(self.value, inputs[:2]), "0", "1", self.value(inputs[2])]
            case "Line" | "XLine":
                return [*map(self.value, inputs[:3]), *self._keywords(node, [3])]
            case "In":
                return [self.value(inputs[0]), str(node.channels)]
            case "LocalIn":
                return [str(node.channels), *([self._list(inputs)] if any(inputs) else [])]
        row = CATALOGUE[node.ugen]
        fixed = [self.value(source) for source in inputs[: len(row.inputs)]]
        if row.repeated:
            return [*fixed, self._list(inputs[len(fixed) :])]
        is_usual = fixed and (row.inputs[-1].name, inputs[-1]) in _USUAL_LAST_INPUTS
        return fixed[:-1] if is_usual else fixed

    def _keywords(self, node: Node, places: Sequence[int]) -> list[Text]:
        described = CATALOGUE[node.ugen].inputs
        return [
            joined(f"{described[place].name}: ", self.value(node.inputs[place]))
            for place in places
            if node.inputs[place] != described[place].default
        ]

    def _named_envelope(self, inputs: Sequence[Source]) -> Text | None:
        """The envelope as `Env.perc`, `Env.asr` or `Env.adsr`, if it is one of those."""
        levels, times, curves = inputs[4::4], inputs[5::4], {*inputs[7::4]}
        method = _NAMED_ENVELOPES.get(tuple(inputs[:4]))
        if not method or levels[-1] != 0 or {*inputs[6::4]} != {CURVED} or len(curves) > 1:
            return None
        if method == "adsr" and levels[0] != 1:
            return None
        numbers = {
            "perc": [*times, *levels[: levels[0] != 1]],
            "asr": [times[0], levels[0], times[1]],
            "adsr": [*times[:2], levels[1], times[-1]],
        }
        arguments = [*map(self.value, numbers[method])]
        arguments += [joined("curve: ", self.value(each)) for each in curves - {_USUAL_CURVE}]
        return Bracketed(f"Env.{method}(", tuple(map(_short, arguments)), ")")

    def _envelope(self, inputs: Sequence[Source]) -> Text:
        curves = tuple(
            self.value(curve) if shape == CURVED else _SHAPES[shape]
            for shape, curve in zip(inputs[6::4], inputs[7::4], strict=True)
        )
        levels = [inputs[0], *inputs[4::4]]
        columns = [self._arrays.get(x, [x]) if isinstance(x, str) else [x] for x in levels]
        rows = [[x[at % len(x)] for x in columns] for at in range(max(map(len, columns)))]
        arguments = [
            in_decibels(rows) or self._list(levels),
            self._list(inputs[5::4]),
            curves[0] if len(set(curves)) == 1 else Bracketed("[", curves, "]"),
        ]
        for keyword, place in (("releaseNode", inputs[2]), ("loopNode", inputs[3])):
            if place != NO_NODE:
                arguments.append(joined(f"{keyword}: ", self.value(place)))
        return Bracketed("Env(", tuple(arguments), ")")


def _uses(nodes: Sequence[Node], outputs: Sequence[Source]) -> Counter[int]:
    sources = [*outputs, *(source for node in nodes for source in node.inputs)]
    return Counter(source.node for source in sources if isinstance(source, Wire))


def _is_written_whole(index: int, node: Node, last: Node, uses: Counter[int]) -> bool:
    """Whether it is a panner that only the closing Out reads, which needs no variable."""
    sides = Wire(index, 0), Wire(index, 1)
    return (
        node.ugen == "Pan2" and last.ugen == "Out" and last.inputs[1:] == sides and uses[index] == 2
    )


def _short(text: Text) -> Text:
    """Short expressions are never broken, and may share a line."""
    line = flat(text)
    return line if len(line) <= 32 else text


def _fresh_name(node: Node, taken: set[str]) -> str:
    usual = "key" if node.ugen == "/" and node.inputs[0] == "freq" else _STEMS.get(node.ugen)
    stem = re.sub(r"[^A-Za-z0-9_]", "", node.label or usual or node.ugen)
    if not stem[:1].isalpha():
        stem = "signal"
    stem = stem[0].lower() + stem[1:] if node.label else stem.lower()
    name, count = stem, 1
    while name in taken:
        count += 1
        name = f"{stem}_{count}" if stem[-1].isdigit() else f"{stem}{count}"
    taken.add(name)
    return name
