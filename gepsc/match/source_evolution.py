"""The move that evolves a source tree, from classic patches or from the trees that there are."""

from random import Random

import numpy as np

from gepsc.genomes.layers.layer import Layers, without_layer
from gepsc.genomes.layers.tree_variation import Aim
from gepsc.listening.sample_utilities import Reals
from gepsc.match.founders import founders
from gepsc.match.key_tracking import with_tracking
from gepsc.match.proposing import Proposer
from gepsc.match.tree_evolution import TreeEvolution, TreeProblem
from gepsc.match.tree_fitness import TreeFitness
from gepsc.match.tuning import source_numbers, tuned_in_mix
from gepsc.parts.interface.evidence import Evidence
from gepsc.parts.interface.numbers import free_numbers
from gepsc.parts.interface.part import Part
from gepsc.parts.mixers import with_tremolo

_CHILDREN = 48
_DRAWS, _FEW_DRAWS = 8, 2
_CLOSE = 0.07  # a distance, below which a higher speed would blur what is left
_FEWEST_GENERATIONS, _MOST_GENERATIONS, _OPENING_GENERATIONS = 3, 8, 20
_GENERATION_EFFORT = 80
_DESCENDANT_ODDS = 0.6
_MOST_ANCESTOR_NUMBERS = 30
_TIME_SHARE = 0.5  # of what is left, since the tree still needs its amplifier


def _first_families(
    proposer: Proposer, evidence: Evidence, fitness: TreeFitness
) -> list[list[Part]]:
    """An opening's founders. A few untuned ones may show that more are hopeless, or not needed."""
    profile = proposer.objective.profile
    if profile.hopeless is not None:
        trees = [tree for family in founders(proposer, evidence, _FEW_DRAWS) for tree in family]
        distances = [float(np.abs(errors).sum()) for errors in fitness.errors(trees)]
        if min(distances) >= profile.hopeless:
            return []
        near = [[x] for x, d in zip(trees, distances, strict=True) if d < 2 * profile.near_enough]
        if near:
            return near
    return founders(proposer, evidence, _DRAWS)


def _with_evolved(
    proposer: Proposer, rest: Layers, ancestors: Layers, generations: int
) -> Layers | None:
    objective, settings = proposer.objective, proposer.objective.settings

    is_close = bool(ancestors) and objective.distance(proposer.layers, proposer.seed) < _CLOSE

    def evolved(evidence: Evidence) -> list[Part]:
        zone = next(each for each in objective.zones if each.analysis is evidence.target)
        fitness = TreeFitness(
            objective, zone, zone.mix(rest, proposer.seed), proposer.seed, is_close
        )
        seconds, voice = zone.analysis.seconds, zone.analysis.voice
        fundamental = zone.analysis.steady_hertz if voice else None

        def aim(errors: Reals, rng: Random) -> Aim:
            frequency = zone.analysis.nearest_peak(fitness.frequency(errors, rng))
            return Aim(
                seconds, fundamental, frequency, zone.analysis.rates, zone.analysis.beat_cents
            )

        problem = TreeProblem(
            fitness.errors,
            1,
            aim,
            proposer.palette.without("lfo"),
            settings.rates,
            _CHILDREN,
            objective.profile.near_enough,
        )
        families = [[x.trees[zone.index].inputs[0]] for x in ancestors]
        if not proposer.layers:
            families = _first_families(proposer, evidence, fitness)
        elif not families:  # only some, or the family that has won before would win again
            families = founders(proposer, evidence, _DRAWS)
            families = evidence.rng.sample(families, (len(families) + 1) // 2)
        if not families:
            return []
        evolution = TreeEvolution(problem, evidence.rng, objective.deadline.part(_TIME_SHARE))
        trees = evolution.best(families, generations * settings.evolve_trees)
        swinging = (with_tremolo(evidence, tree) for tree in trees[:1])
        return proposer.amplified(evidence, [*trees, *filter(None, swinging)])

    if (layers := proposer.with_best(evolved, rest)) is None:
        return None
    *others, layer = with_tracking(objective, layers, proposer.seed) if objective.keys else layers
    rest = tuple(others)
    return (*rest, tuned_in_mix(objective, layer, rest, proposer.seed, 3, objective.zones))


def evolved_tree(proposer: Proposer) -> Layers | None:
    """An evolved source: the descendant of one, or a new one in place of none, one or all tones."""
    rng, layers = proposer.rng, proposer.layers
    if not layers:
        is_small = proposer.objective.settings.small
        return _with_evolved(
            proposer, (), (), _OPENING_GENERATIONS if is_small else _MOST_GENERATIONS
        )
    affordable = (proposer.effort - proposer.objective.effort) // _GENERATION_EFFORT
    if (generations := int(min(affordable, _MOST_GENERATIONS))) < _FEWEST_GENERATIONS:
        return None
    ours, theirs = (
        [
            x
            for x in each
            if source_numbers(x) and free_numbers(x.tree.inputs[0]) <= _MOST_ANCESTOR_NUMBERS
        ]
        for each in (layers, proposer.donated)
    )
    if ours and proposer.objective.settings.evolve_trees and rng.random() < _DESCENDANT_ODDS:
        rest = without_layer(layers, mother := rng.choice(ours))
        kept = rng.choice([rest, rest, rest[1:]])  # it may come to explain another layer too
        return _with_evolved(proposer, kept, (mother, *theirs), generations)
    one = without_layer(layers, rng.choice(layers))
    rest = rng.choice([layers, tuple(x for x in layers if x.tree.has_noise), one, one])
    return _with_evolved(proposer, rest, (), generations - 2)  # founders take as long
