"""The order in which a graph's nodes run."""

from collections.abc import Sequence

from gepsc.graph.model import Node, Rate, Source, Wire


def depth_first(
    nodes: Sequence[Node], outputs: Sequence[Source]
) -> tuple[tuple[Node, ...], tuple[Source, ...]]:
    """The nodes that `outputs` or a node without outputs depend on, and the renumbered outputs.

    Finishing one branch before the next keeps few signals alive at once: a stock server has
    only 64 wire buffers.
    """
    roots = [source.node for source in outputs if isinstance(source, Wire)]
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
            stack += waiting[::-1]
        else:
            places[stack.pop()] = len(ordered)
            ordered.append(Node(node.ugen, node.rate, moved(node.inputs), *node[3:]))
    return tuple(ordered), moved(outputs)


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
