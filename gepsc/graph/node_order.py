"""The order in which a graph's nodes run."""

from collections.abc import Sequence

from gepsc.graph.model import Node, Rate, Source, Wire

# With more panners than this, finishing the left side first would keep too many right ones alive.
_FEW_PANNERS = 16


def depth_first(
    nodes: Sequence[Node], outputs: Sequence[Source]
) -> tuple[tuple[Node, ...], tuple[Source, ...]]:
    """The nodes that `outputs` or a node without outputs depend on, and the renumbered outputs.

    Finishing one branch before the next keeps few signals alive at once: a stock server has
    only 64 wire buffers.
    """
    ordered, moved = _from_roots(nodes, outputs)
    if len(outputs) > 1 and sum(node.channels > 1 for node in ordered) > _FEW_PANNERS:
        eager = _from_roots(ordered, moved, _readers_first(ordered))
        if wire_buffers(ordered) > max(wire_buffers(eager[0]), 3 * _FEW_PANNERS):
            return eager
    return ordered, moved


def _readers_first(nodes: Sequence[Node]) -> list[int]:
    """The nodes' places, with each audio node moved up to the last audio signal that it needs."""
    due: list[int] = []
    for index, node in enumerate(nodes):
        feeding = [source.node for source in node.inputs if isinstance(source, Wire)]
        # What makes no audio can be made on demand, when its reader is due.
        audio = [due[each] for each in feeding if nodes[each].rate == Rate.AUDIO]
        due.append(max(audio) if audio and node.channels else index)
    return sorted(range(len(nodes)), key=due.__getitem__)


def _from_roots(
    nodes: Sequence[Node], outputs: Sequence[Source], first: Sequence[int] = ()
) -> tuple[tuple[Node, ...], tuple[Source, ...]]:
    roots = [*first, *(source.node for source in outputs if isinstance(source, Wire))]
    roots += [index for index, node in enumerate(nodes) if not node.channels]
    places: dict[int, int] = {}
    ordered: list[Node] = []

    def moved(sources: Sequence[Source]) -> tuple[Source, ...]:
        return tuple([Wire(places[s[0]], s[1]) if isinstance(s, Wire) else s for s in sources])

    # Iterative, because an imported chain can be longer than Python's stack.
    stack = roots[::-1]
    while stack:
        index = stack[-1]
        if index in places:
            stack.pop()
            continue
        node = nodes[index]
        waiting = [s[0] for s in node.inputs if isinstance(s, Wire) and s[0] not in places]
        if waiting:
            stack += waiting if _adds_enveloped(node, nodes) else waiting[::-1]
        else:
            places[stack.pop()] = len(ordered)
            ordered.append(Node(node.ugen, node.rate, moved(node.inputs), *node[3:]))
    return tuple(ordered), moved(outputs)


def _adds_enveloped(node: Node, nodes: Sequence[Node]) -> bool:
    """Whether it adds a row of a level table to those before, which then have to run first."""
    gain = node.inputs[1] if node.ugen == "MulAdd" else None
    return isinstance(gain, Wire) and nodes[gain.node][:2] == ("EnvGen", Rate.AUDIO)


def wire_buffers(nodes: Sequence[Node]) -> int:
    """The most audio signals that are waiting for a reader at any one time."""
    last_reader = {source: index for index, node in enumerate(nodes) for source in node.inputs}
    waiting: set[Source] = set()
    most = 0
    for index, node in enumerate(nodes):
        waiting -= {source for source in node.inputs if last_reader[source] == index}
        if node.rate == Rate.AUDIO:
            waiting |= {Wire(index, channel) for channel in range(node.channels)}
        most = max(most, len(waiting))
    return most
