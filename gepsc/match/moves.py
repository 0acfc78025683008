"""The moves: each gives a changed version of an offspring's layers, or None if it finds none."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

from gepsc.genomes.layers.layer import Layers, with_layer, without_layer
from gepsc.listening.analysis.voice_model import VoiceModel
from gepsc.match.modulator_evolution import modulator_versions
from gepsc.match.proposing import Proposer
from gepsc.match.pruning import smaller_versions
from gepsc.match.source_evolution import evolved_tree
from gepsc.match.tuning import source_numbers, tuned_in_mix
from gepsc.parts.interface.evidence import PROPOSALS, Evidence, Growing, Proposal
from gepsc.parts.interface.fast_model import FastChain
from gepsc.parts.interface.numbers import modulators_of, pitches_of, transposed, with_modulators
from gepsc.parts.interface.part import Part
from gepsc.parts.modulator import Pitch
from gepsc.search.state import rng_for

_REPLACING = 0.4  # how often a proposal stands in for a layer, where it may also join them
_MOST_TUNED_NUMBERS = 100


class Move(NamedTuple):
    """A way to change some layers."""

    make: Callable[[Proposer], Layers | None]
    odds: float
    """How often it is tried, before a run has shown what pays."""


def _proposed(proposal: Proposal, proposer: Proposer) -> Layers | None:
    rest, rng = proposer.layers, proposer.rng
    if proposal.replaces:
        replaced = proposal.replaces([layer.tree for layer in rest])
        rest = tuple(layer for layer in rest if layer.tree not in replaced)
    elif proposer.may_replace and rest and rng.random() < _REPLACING:
        prices = [proposer.objective.price((layer,)) for layer in rest]
        rest = without_layer(rest, *rng.choices(rest, [abs(price) ** -2 for price in prices]))
    return proposer.with_best(proposal.make, rest, proposal.in_every_zone)


def _other_amplifier(proposer: Proposer) -> Layers | None:
    """One layer under a new amplifier, which half of the time has to be of another kind."""
    layer = proposer.rng.choice(proposer.layers)
    barred = proposer.rng.choice((type(layer.tree), None))

    def candidates(evidence: Evidence) -> list[Part]:
        return [x for x in proposer.amplified(evidence, layer.tree.inputs) if type(x) is not barred]

    return proposer.with_best(candidates, without_layer(proposer.layers, layer))


def _tuning(proposer: Proposer) -> Layers | None:
    """One layer tuned by least squares, in all zones alike or in one of them."""
    objective, rng = proposer.objective, proposer.rng
    tunable = [x for x in proposer.layers if 0 < source_numbers(x) <= _MOST_TUNED_NUMBERS]
    if not tunable:
        return None
    layer, zones = rng.choice(tunable), rng.choice([objective.zones, [rng.choice(objective.zones)]])
    rest = without_layer(proposer.layers, layer)
    return (*rest, tuned_in_mix(objective, layer, rest, proposer.seed, 4, zones))


def _simplification(proposer: Proposer) -> Layers | None:
    """One layer less a part that it hardly misses, with the others tuned to make up for it."""
    objective, rng, seed = proposer.objective, proposer.rng, proposer.seed
    layer = rng.choice(proposer.layers)
    rest, versions = without_layer(proposer.layers, layer), smaller_versions(layer, rng)
    if not versions or source_numbers(layer) > _MOST_TUNED_NUMBERS:
        return None
    tried = rng.sample(versions, (len(versions) + 1) // 2)
    smaller = min(tried, key=lambda each: objective.loss((*rest, each), seed))
    return (*rest, tuned_in_mix(objective, smaller, rest, seed, 3, objective.zones))


def grown(proposer: Proposer, boldly: bool) -> Layers | None:
    """One layer with further rows in one of its parts, which gradient descent has yet to fit."""
    rng, layer = proposer.rng, proposer.rng.choice(proposer.layers)
    zone = rng.choice(proposer.objective.zones)
    tree = layer.trees[zone.index]
    source = FastChain(tree, 1).source
    below = [part for _, part in source.walk()] if source else []
    parts = [(at, x) for at, x in tree.walk() if isinstance(x, Growing) and x not in below]
    for path, part in rng.sample(parts, min(len(parts), 1)):
        evidence = proposer.evidence(zone, proposer.layers, rng, layer.id)
        if edit := part.growth(tree, evidence, boldly):
            return with_layer(
                proposer.layers, layer.edited(partial(Part.edited, path=path, edit=edit))
            )
    return None


@lru_cache(maxsize=8)
def _versions(voice: VoiceModel, seed: int) -> list[Part]:
    """The descriptions of the pitch. The search's own seed makes them the same in every worker."""
    return modulator_versions(voice.pitch, rng_for(seed))


def _following(tree: Part, pitch: Part, hertz: float) -> Part:
    """The tree under that modulator of its pitch, if it is on a harmonic of `hertz`."""
    ratio = min(pitches_of(tree), default=0.0) / hertz
    if not round(ratio) or abs(ratio / round(ratio) - 1) > 0.03:
        return tree
    source = transposed(tree.inputs[0], round(ratio) / ratio)
    return tree.having(inputs=(Pitch.of(source).modulated("semitones", pitch),))


def _other_modulator(proposer: Proposer) -> Layers | None:
    """The layers under another description of the voice's pitch, such as an LFO.

    If they have none yet, those on its harmonics take it up.
    """
    objective, layers, settings = proposer.objective, proposer.layers, proposer.objective.settings
    voice = objective.zones[0].analysis.voice
    # Zones need modulators of one shape, which only corners are sure to have.
    if not (voice and settings.evolve_trees) or objective.zones[1:]:
        return None
    shared = {x.shared_as: x for layer in layers for x in modulators_of(layer.tree)}
    edits = (
        partial(with_modulators, changed={shared[voice.pitch.name]: version})
        if voice.pitch.name in shared
        else partial(_following, pitch=version, hertz=voice.hertz)
        for version in _versions(voice, settings.seed)
        if voice.pitch.name in shared or version.modulations or version.rows[1:]
    )
    options = (tuple(layer.edited(edit) for layer in layers) for edit in edits)
    return min(options, key=lambda each: objective.loss(each, proposer.seed), default=None)


MOVES = {
    **{name: Move(partial(_proposed, each), each.odds) for name, each in PROPOSALS.items()},
    "other_amplifier": Move(_other_amplifier, 0.5),
    "tuning": Move(_tuning, 0.7),
    "simplification": Move(_simplification, 0),
    "evolved_tree": Move(evolved_tree, 0),
    "other_modulator": Move(_other_modulator, 0.4),
}
"""The moves that change a structure. One whose odds are 0 is made only where a profile asks."""
