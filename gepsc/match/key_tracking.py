"""Key tracking: whether a patch's cutoffs follow the note, or stay at one frequency."""

import math
from functools import partial

from gepsc.genomes.layers.layer import Layer, Layers, with_layer
from gepsc.graph.value_ranges import rounded
from gepsc.match.objective import Objective
from gepsc.parts.adsr import Contour
from gepsc.parts.interface.numbers import pitches_of, with_parts
from gepsc.parts.interface.parameter import CUTOFF, TRACKING
from gepsc.parts.interface.part import Part, Path

_CHOICES = (0.0, 0.5, 1.0)
_ROUND = 0.004  # the share by which a tuned number may miss the round one that it was
_HIGHEST_TRACKED = 8  # times the pitch


def with_tracking(objective: Objective, layers: Layers, seed: int) -> Layers:
    """The layers with the tracking that the other keys show or, without any, that is usual."""
    if not objective.keys:
        return tuple(x.edited(_as_usual) for x in layers)
    for at, layer in enumerate(layers):
        for path in [path for path, part in layer.tree.walk() if TRACKING in part.parameters]:
            options = [layers[at].edited(partial(_tracked, path, x)) for x in _CHOICES]
            best = min(options, key=partial(_distance, objective, layers, seed))
            layers = (*layers[:at], best, *layers[at + 1 :])
    return layers


def _distance(objective: Objective, layers: Layers, seed: int, changed: Layer) -> float:
    return objective.distance(with_layer(layers, changed), seed, objective.keys)


def _tracked(path: Path, tracking: float, tree: Part) -> Part:
    return tree.edited(path, lambda part: part.with_value(TRACKING.name, tracking))


def _as_usual(tree: Part) -> Part:
    pitch = min(pitches_of(tree), default=0.0)

    def edit(part: Part) -> Part:
        cutoffs = [x for p, x in zip(part.parameters, part.values, strict=True) if p.unit is CUTOFF]
        if not (pitch and cutoffs and TRACKING in part.parameters):
            return part
        return part.with_value(TRACKING.name, float(_usually_tracks(part, cutoffs[0], pitch)))

    return with_parts(tree, edit)


def _usually_tracks(part: Part, cutoff: float, pitch: float) -> bool:
    """The guess from one note, by how people write a cutoff: in hertz, or as a multiple of `freq`.

    An envelope begins from the note. Otherwise a round number gives either away, and a cutoff
    under an LFO is in hertz. A still one near the note would silence higher notes.
    """
    if any(isinstance(each.source, Contour) for each in part.modulations):
        return True
    in_hertz, as_ratio = (
        abs(math.log(rounded(2 * x, 1) / (2 * x))) < _ROUND for x in (cutoff, cutoff / pitch)
    )
    if in_hertz != as_ratio:
        return as_ratio
    return not part.modulations and cutoff < _HIGHEST_TRACKED * pitch
