"""Banks as arrays: a sum of alike branches is written once, for multichannel expansion."""

from collections import Counter
from collections.abc import Sequence

from gepsc.graph.catalogue import CATALOGUE
from gepsc.graph.model import Node, Rate, Source, Wire

SUM = "sum"
"""Stands for the UGen of a node that sums the channels of its one input."""
LOOKUP = "IEnvGen"
_EXPANDING = frozenset({"*", "MulAdd", "dbamp", "midiratio", "min", "BPF", "EnvGen"}) | {
    row.name for row in CATALOGUE.values() if row.group == "oscillator"
}
# Zone laws and alias guards, which arrays hold as they hold numbers.
_LISTED = (LOOKUP, "<", "max")
_UNUSED = Node("DC", Rate.AUDIO, (0.0,))


class BankArrays:
    """A graph's `nodes` with one branch left of each bank, whose numbers are `arrays`."""

    def __init__(self, nodes: Sequence[Node], uses: Counter[int]) -> None:
        self.nodes, self._uses = list(nodes), uses
        self.arrays: dict[str, list[Source]] = {}
        """By the name that stands for each among the nodes' inputs."""
        for index in reversed(range(len(nodes))):
            if self.nodes[index].ugen == "MulAdd":
                self._roll_up(index)

    def _private(self, source: Source) -> Node | None:
        """The node, if nothing else refers to it."""
        if isinstance(source, Wire) and self._uses[source.node] == 1:
            node = self.nodes[source.node]
            return node if node.ugen in _EXPANDING and not node.label else None
        return None

    def _roll_up(self, head: int) -> None:
        chain = [head]
        while self.nodes[chain[-1]].ugen == "MulAdd":
            before = self.nodes[chain[-1]].inputs[2]
            if not (isinstance(before, Wire) and self._private(before)):
                return
            chain.append(before.node)
        if self.nodes[chain[-1]].ugen != "*":
            return
        self._changes = dict.fromkeys(chain, _UNUSED)
        self._arrays: dict[str, list[Source]] = {}
        columns = zip(*(self.nodes[index].inputs[:2] for index in reversed(chain)), strict=True)
        self._reads: Counter[tuple[Source, ...]] = Counter()
        self._stand_ins: dict[tuple[Source, ...], Source | None] = {}
        first, second = map(self._rolled, columns)
        if first is None or second is None or not self._arrays or self._is_read_elsewhere():
            return
        self._changes[chain[-1]] = self.nodes[chain[-1]]._replace(inputs=(first, second))
        self._changes[head] = self.nodes[head]._replace(ugen=SUM, inputs=(Wire(chain[-1], 0),))
        self.arrays |= self._arrays
        for index, node in self._changes.items():
            self.nodes[index] = node

    def _is_read_elsewhere(self) -> bool:
        """Whether anything outside the bank needs a node that the arrays would take away."""
        return any(
            isinstance(x, Wire) and x.node in self._changes and self._uses[x.node] != count
            for sources, count in self._reads.items()
            for x in sources
        )

    def _rolled(self, sources: tuple[Source, ...]) -> Source | None:
        """One source that stands for these, one from each branch. None if they are not alike."""
        self._reads[sources] += 1
        if sources not in self._stand_ins:
            self._stand_ins[sources] = self._stand_in(sources)
        return self._stand_ins[sources]

    def _stand_in(self, sources: tuple[Source, ...]) -> Source | None:
        if len(set(sources)) == 1:
            return sources[0]
        nodes = [self.nodes[source.node] for source in sources if isinstance(source, Wire)]
        if all(node.ugen in _LISTED for node in nodes):
            name = f"[{len(self.arrays) + len(self._arrays)}]"
            self._arrays[name] = list(sources)
            return name
        kinds = {(node.ugen, node.rate, len(node.inputs), node.label) for node in nodes}
        if len({x for x in sources if isinstance(x, Wire)}) < len(sources) or len(kinds) > 1:
            return None
        timings = {node.inputs[10::4] for node in nodes if node.ugen == "EnvGen"}
        if nodes[0].ugen not in _EXPANDING or len(timings) > 1:
            return None
        columns = zip(*(node.inputs for node in nodes), strict=True)
        inputs = tuple(each for each in map(self._rolled, columns) if each is not None)
        if len(inputs) < len(nodes[0].inputs):
            return None
        places = [source.node for source in sources if isinstance(source, Wire)]
        self._changes |= dict.fromkeys(places, _UNUSED) | {
            places[0]: nodes[0]._replace(inputs=inputs)
        }
        return sources[0]
