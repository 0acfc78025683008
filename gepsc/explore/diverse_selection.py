"""The selection of a few good and varied sounds from the map, and their finishing as synths."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from gepsc.engines.registry import shared_engine
from gepsc.explore.evaluation import Evaluation
from gepsc.explore.feature_grid import nickname
from gepsc.explore.variation import ExploreContext
from gepsc.finishing.synth_building import build_synths
from gepsc.genomes.protocol import Genome
from gepsc.genomes.registry import with_macros
from gepsc.synth import Synth

DISTINCT = 0.6
"""The least unlikeness between a kept sound and any other: twice what is just audible."""
_CLICK = 0.25  # seconds
_REMOTE = 3.0  # further off than this is no more interesting, and mostly only extreme


def select_diverse(
    evaluations: Sequence[Evaluation], count: int, known: Sequence[Sequence[float]] = ()
) -> list[Evaluation]:
    """Up to `count` good finds, each far from the others and from the `known` timbres."""
    if not evaluations:
        return []
    timbres = np.array([evaluation.features.timbre for evaluation in evaluations])
    # Clicks measure far apart, though a listener can hardly tell them apart.
    worth = np.array(
        [f.quality**2 * min(1, f.features.length / _CLICK) ** 0.5 for f in evaluations]
    )
    distances = np.full(len(evaluations), _REMOTE)
    if known:
        distances = np.minimum(distances, KDTree(known).query(timbres)[0])
    chosen: list[Evaluation] = []
    while len(chosen) < count and distances.max() >= DISTINCT:
        place = int(np.argmax(np.where(distances >= DISTINCT, distances * worth, -1)))
        chosen.append(evaluations[place])
        distances = np.minimum(distances, np.linalg.norm(timbres - timbres[place], axis=1))
    return chosen


def finish_explored(context: ExploreContext, genome: Genome) -> Synth | None:
    """Tuned, levelled, named and with macros. None if it makes no sound this time."""
    engine = shared_engine(context.engine)
    genome = with_macros(genome, engine, context.settings.size_limits)
    tags = ("explored", "percussive") if context.percussive else ("explored",)
    (built,) = build_synths([genome], engine, "explored", tags=tags)
    if built is None or built.synth.features is None:
        return None
    return replace(built.synth, name=nickname(built.synth.features))
