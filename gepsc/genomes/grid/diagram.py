"""The SVG diagram of a grid genome's modules, sectors and connections."""

import math

from gepsc.genomes.grid.development import GRID_SIZE, GridConnection, Module, lay_out
from gepsc.genomes.grid.genome import GridGenome, hertz

_CELL, _DISC = 60, 14
_SIDE = GRID_SIZE * _CELL
_HUES = {"sine": 205, "square": 30, "filter": 150}
_GLYPHS = {
    "sine": "M-8 0Q-4 -11 0 0T8 0",
    "square": "M-8 4V-5H0V5H8V-4",
    "filter": "M-8 -1H-2Q2 -10 4 -1L7 6",
}


def _centre(module: Module) -> tuple[int, int]:
    column, row = module.cell
    return column * _CELL + _CELL // 2, row * _CELL + _CELL // 2


def _colour(module: Module) -> str:
    return f"hsl({_HUES[module.type]} 75% 55%)"


def _sector(module: Module, is_heard: bool) -> str:
    (x, y), radius = _centre(module), module.radius * _CELL
    start, end = (
        f"{x + radius * math.sin(angle):.1f} {y - radius * math.cos(angle):.1f}"
        for angle in map(math.radians, (module.gene.start, module.gene.end))
    )
    arc = f"A{radius:.1f} {radius:.1f} 0 {int(module.sweep > 180)} 1 {end}"
    return (
        f'<path class="sector" d="M{x} {y}L{start}{arc}Z" fill="{_colour(module)}" '
        f'stroke="{_colour(module)}" fill-opacity=".09" stroke-opacity=".5" '
        f'opacity="{1 if is_heard else 0.3}"/>'
    )


def _arrow(connection: GridConnection, is_heard: bool) -> str:
    source, target, port = connection
    (x, y), (to_x, to_y) = _centre(source), _centre(target)
    tip = math.hypot(to_x - x, to_y - y) - _DISC - 4
    angle = math.degrees(math.atan2(to_y - y, to_x - x))
    return (
        f'<path class="connection" transform="translate({x} {y}) rotate({angle:.1f})" '
        f'd="M{_DISC} 0H{tip:.1f}m-7 -4l7 4l-7 4" opacity="{0.85 if is_heard else 0.2}">'
        f"<title>{source.name} to the {port} of {target.name}</title></path>"
    )


def _disc(module: Module, is_heard: bool) -> str:
    x, y = _centre(module)
    ring = f'<circle r="{_DISC + 3}" fill="none" stroke="currentColor" stroke-width="2"/>'
    return (
        f'<g class="module" transform="translate({x} {y})" opacity="{1 if is_heard else 0.4}">'
        f"<title>{module.name}, {hertz(module):g} Hz</title>{ring * (module.number == 1)}"
        f'<circle r="{_DISC}" fill="{_colour(module)}"/>'
        f'<path d="{_GLYPHS[module.type]}" fill="none" stroke="#111" stroke-width="1.6"/>'
        f'<text y="{_DISC + 13}">{module.name}</text></g>'
    )


def _ghost(module: Module) -> str:
    x, y = _centre(module)
    return (
        f'<circle class="dormant" cx="{x + _DISC + 5}" cy="{y - _DISC - 5}" r="6" '
        f'stroke-dasharray="2 2"><title>{module.name}, dormant</title></circle>'
    )


def to_svg(genome: GridGenome) -> str:
    """An <svg> element whose lines and text take the page's `color`.

    The module that is heard has a ring, and whatever has no part in the sound is faint.
    """
    layout = lay_out(genome.genes)
    heard = set(layout.sounding())
    lines = "".join(f"M{at} 0V{_SIDE}M0 {at}H{_SIDE}" for at in range(0, _SIDE + 1, _CELL))
    # The first module's sector can never hold an earlier module.
    sectors = "".join(_sector(module, module in heard) for module in layout.modules[1:])
    arrows = "".join(
        _arrow(each, {each.source, each.target} <= heard) for each in layout.connections
    )
    discs = "".join(_disc(module, module in heard) for module in layout.modules)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_SIDE} {_SIDE}" width="{_SIDE}" '
        'role="img" aria-label="The modules on their grid" font-family="sans-serif" '
        'font-size="11" text-anchor="middle" fill="currentColor">'
        # A viewport of their own clips the sectors, whatever shape the page gives the picture.
        f'<svg width="{_SIDE}" height="{_SIDE}">{sectors}</svg>'
        f'<g fill="none" stroke="currentColor"><path d="{lines}" opacity=".12"/>'
        f'<g stroke-width="1.5">{arrows}</g>{"".join(map(_ghost, layout.dormant))}</g>{discs}</svg>'
    )
