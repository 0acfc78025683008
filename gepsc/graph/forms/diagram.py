"""A Graph as an SVG diagram, with sound flowing from left to right."""

from html import escape

from gepsc.graph.catalogue import CATALOGUE
from gepsc.graph.model import Graph, Node, Rate, Wire

_WIDTH, _HEIGHT, _COLUMN, _ROW, _MARGIN = 112, 34, 140, 44, 12
_SIGNS = {"*": "×", "Sum3": "+", "Sum4": "+", "MulAdd": "× +"}
_CONVERTERS = ("K2A", "A2K")
_HUES = {
    "oscillator": 205,
    "noise": 30,
    "chaos": 0,
    "filter": 150,
    "resonator": 280,
    "envelope": 55,
}


def _caption(node: Node) -> str:
    if node.ugen == "Klank":
        return f"{(len(node.inputs) - 4) // 3} modes"
    if node.ugen == "EnvGen":
        return f"{(len(node.inputs) - 9) // 4} segments"
    shown = (
        s if isinstance(s, str) else f"{s:.4g}" for s in node.inputs if not isinstance(s, Wire)
    )
    return " ".join(shown)[:19]


def _shown_inputs(graph: Graph) -> dict[int, list[int]]:
    """The nodes worth drawing, each with those that feed it.

    Arithmetic on controls feeds nearly everything, and would bury the path of the sound.
    """
    feeds: dict[int, list[int]] = {}
    passes_on: dict[int, list[int]] = {}
    for index, node in enumerate(graph.nodes):
        wires = [source.node for source in node.inputs if isinstance(source, Wire)]
        sources = list(dict.fromkeys(each for wire in wires for each in passes_on[wire]))
        is_arithmetic = CATALOGUE[node.ugen].operator is not None or node.ugen in (
            "Clip",
            "LinExp",
            "MulAdd",
        )
        only_scales = len(sources) < 2 and not (node.label and node.rate == Rate.AUDIO)
        if node.ugen in _CONVERTERS or (is_arithmetic and only_scales):
            passes_on[index] = sources
        else:
            passes_on[index], feeds[index] = [index], sources
    return feeds


def _places(feeds: dict[int, list[int]]) -> dict[int, tuple[int, int]]:
    columns = dict.fromkeys(feeds, 0)
    for index in reversed(feeds):
        for source in feeds[index]:
            columns[source] = max(columns[source], columns[index] + 1)
    last = max(columns.values(), default=0)
    free_row = [0.0] * (last + 1)
    rows: dict[int, float] = {}
    claimed: set[int] = set()
    for index, sources in feeds.items():  # depth first, so that each branch stays together
        own = [rows[source] for source in sources if source not in claimed]
        claimed.update(sources)
        nearby = max(free_row[: columns[index] + 1])
        rows[index] = max(free_row[columns[index]], sum(own) / len(own) if own else nearby)
        free_row[columns[index]] = rows[index] + 1
    return {
        i: (_MARGIN + (last - columns[i]) * _COLUMN, _MARGIN + round(rows[i] * _ROW)) for i in feeds
    }


def to_svg(graph: Graph) -> str:
    """An <svg> element whose lines and text take the page's `color`."""
    feeds = _shown_inputs(graph)
    places = _places(feeds)
    wires, boxes = [], []
    for index, (x, y) in places.items():
        node = graph.nodes[index]
        for source in feeds[index]:
            x0, y0, y1 = (
                places[source][0] + _WIDTH,
                places[source][1] + _HEIGHT // 2,
                y + _HEIGHT // 2,
            )
            wires.append(f'<path d="M{x0} {y0}C{x0 + 20} {y0} {x - 20} {y1} {x} {y1}"/>')
        hue = _HUES.get(
            {"Klank": "resonator", "EnvGen": "envelope"}.get(node.ugen, CATALOGUE[node.ugen].group)
        )
        fill = "hsl(0 0% 55%)" if hue is None else f"hsl({hue} 75% 55%)"
        title = f"{_SIGNS.get(node.ugen, node.ugen)}{'.kr' * (node.rate == Rate.CONTROL)}"
        boxes.append(
            f'<g transform="translate({x} {y})">'
            f'<rect width="{_WIDTH}" height="{_HEIGHT}" rx="6" fill="{fill}" fill-opacity=".3"/>'
            f'<text x="8" y="14" font-weight="600">{escape(title)}</text>'
            f'<text x="8" y="28" font-size="10">{escape(node.label or _caption(node))}</text></g>'
        )
    width = max((x for x, _ in places.values()), default=0) + _WIDTH + _MARGIN
    height = max((y for _, y in places.values()), default=0) + _HEIGHT + _MARGIN
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" '
        'role="img" aria-label="The UGen graph" font-family="sans-serif" font-size="12" '
        f'fill="currentColor"><g fill="none" stroke="currentColor" stroke-opacity=".45">'
        f"{''.join(wires)}</g>{''.join(boxes)}</svg>"
    )
