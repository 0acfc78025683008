"""The species of layered genomes: random ones, mutants and crosses, with no target in view."""

import math
from dataclasses import replace
from functools import partial
from random import Random

import numpy as np

from gepsc.engines.protocol import Engine, RenderRequest
from gepsc.genomes.layers import steering
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.layers.law_fitting import with_playing_laws
from gepsc.genomes.layers.layer import Layer, new_layer_id
from gepsc.genomes.layers.storage import load_layers
from gepsc.genomes.layers.tails import with_tail
from gepsc.genomes.layers.tree_variation import Aim, Palette, PointMutation, child_of
from gepsc.genomes.protocol import Species
from gepsc.graph import SAMPLE_RATE
from gepsc.graph.value_ranges import random_between, rounded
from gepsc.listening.analysis.voice_model import VIBRATO
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.envelope import Envelope
from gepsc.parts.interface.numbers import jittered, modulators_of, tidied, with_modulators
from gepsc.parts.interface.part import Part
from gepsc.parts.strike import Strike
from gepsc.parts.struck_modes import StruckModes
from gepsc.settings import Settings

_MOST_RANDOM_LAYERS = 3
_MOST_BRED_LAYERS = 8
_FREQUENCIES = (30.0, 12000.0)
_ATTACKS = (0.004, 0.9)
_RESHAPING = 0.4
_LONGEST_HEARD = 2.0
_FADE = 9.2  # nepers, to a ten-thousandth
_MUTATION_ODDS = 8  # of a point mutation over a linear operator, at equal rates


class LayerSpecies(Species[LayerGenome]):
    """The Species of LayerGenome."""

    def __init__(self, settings: Settings, seconds: float) -> None:
        self._settings, self._seconds = settings, seconds
        self._palette = Palette.of(settings.ugens, settings.head)
        self._rates = settings.rates.favouring_mutation(_MUTATION_ODDS)

    load = staticmethod(load_layers)
    with_macros = staticmethod(with_playing_laws)

    def random(self, rng: Random) -> LayerGenome:
        count = rng.randint(1, min(_MOST_RANDOM_LAYERS, self._settings.genes))
        layers = tuple(self.random_layer(rng, self._seconds) for _ in range(count))
        held = self._settings.sustain
        release = 0.2 if held else 0.01
        return LayerGenome(
            layers, self._seconds, sustained=held, release=release, keeps_moving=held
        )

    def random_source(self, aim: Aim, rng: Random) -> Part:
        """A source near the aim's frequency, which has grown by a few mutations."""
        tree = PointMutation(Strike.of(), aim, self._palette, rng).source()
        for _ in range(self._settings.head - 1):
            if rng.random() < self._settings.function_ratio:
                aim = aim._replace(frequency=random_between(*_FREQUENCIES, rng))
                tree = PointMutation(tree, aim, self._palette, rng).child()
        return tree

    def random_layer(self, rng: Random, seconds: float) -> Layer:
        source = self.random_source(Aim(seconds, None, random_between(*_FREQUENCIES, rng)), rng)
        level, attack = random_between(0.2, 1, rng), random_between(0.001, 0.02, rng)
        attack = attack if rng.random() < 0.7 else random_between(0.02, 0.5, rng) * seconds
        rows = [(attack, level)]
        if not self._settings.sustain:
            decay, knee = (
                max(seconds - attack, 0.01) * random_between(0.15, 1, rng),
                rng.uniform(0.1, 0.7),
            )
            rows += (
                (decay * knee, level * random_between(0.05, 1, rng)),
                (decay * (1 - knee), level * 1e-4),
            )
        if StruckModes in self._palette.kinds and not self._settings.sustain and rng.random() < 0.2:
            lowest, ring = random_between(50, 2500, rng), random_between(0.2, 3, rng) * seconds
            ratios = [1.0] + [random_between(1.2, 8, rng) for _ in range(rng.randint(1, 6))]
            modes = [(lowest * r, random_between(0.3, 1, rng) / r, ring / r**0.5) for r in ratios]
            source = StruckModes.of(Strike.of(), rows=modes)
        return Layer((tidied(Envelope.of(source, rows=rows)),), new_layer_id(rng))

    def mutate(self, genome: LayerGenome, rng: Random, strength: float) -> LayerGenome:
        def restructured(tree: Part, rng: Random) -> Part:
            aim = Aim(genome.seconds, None, random_between(*_FREQUENCIES, rng))
            father = rng.choice(genome.layers).tree.inputs[0]
            return tree.having(
                inputs=(child_of(tree.inputs[0], father, aim, self._palette, self._rates, rng),)
            )

        layers, seed = list(genome.layers), rng.random()
        for index, layer in enumerate(layers):
            layer = layer.varied(partial(jittered, strength=strength), rng)
            if rng.random() < strength / math.sqrt(len(layers)):
                layer = layer.varied(restructured, rng)
            mutants = partial(_with_mutant_modulators, seed=seed, strength=strength)
            layers[index] = layer.edited(mutants).scaled(2 ** rng.gauss(0, strength))
        most = min(_MOST_BRED_LAYERS, self._settings.genes)
        if rng.random() < strength / 2 and len(layers) < most:
            loudest = max(layer.tree.peak for layer in layers)
            layers.append(self.random_layer(rng, genome.seconds).scaled(min(loudest, 4) / 2))
        if rng.random() < strength / 3 and len(layers) > 1:
            del layers[rng.randrange(len(layers))]
        return genome.with_layers(tuple(layers))

    def cross(self, mother: LayerGenome, father: LayerGenome, rng: Random) -> LayerGenome:
        """Each parent's first layer and some of its others, each for as long as it lasted there.

        Of two versions of one layer, as relatives have, the child gets either.
        """
        seconds = max(mother.seconds, father.seconds)
        firsts: list[Layer] = []
        others: list[Layer] = []
        for parent in (mother, father):
            first, *rest = parent.layers
            if not parent.sustained and (parent.seconds < seconds or mother.sustained):
                fade = [(parent.release, _FADE)]
                first, *rest = (with_tail(x, parent.seconds, fade) for x in parent.layers)
            firsts.append(first)
            others += [layer for layer in rest if rng.random() < 0.5]
        by_id: dict[int, Layer] = {}
        for layer in rng.sample(firsts, 2) + rng.sample(others, len(others)):
            by_id.setdefault(layer.id, layer)
        most = max(len(mother.layers), len(father.layers), min(4, self._settings.genes))
        child = replace(mother, seconds=seconds, release=max(mother.release, father.release))
        if any(layer.places[1:] for layer in father.layers):  # a control cannot hold a zone law
            child = replace(child, is_patch=False)
        return child.with_layers(tuple(by_id.values())[:most])

    def breed(self, mother: LayerGenome, father: LayerGenome, rng: Random) -> LayerGenome:
        if rng.random() < self._settings.rates.gene_recombination:
            mother = self.cross(mother, father, rng)
        return self.mutate(mother, rng, self._settings.rates.mutation * rng.random())

    def steady(self, genome: LayerGenome) -> LayerGenome:
        vibratos = (
            x for layer in genome.layers for tree in layer.trees for x in modulators_of(tree)
        )
        still = {
            each: each.having(modulations=())
            for each in vibratos
            if each.shared_as == VIBRATO and each.is_random
        }
        layers = tuple(x.edited(partial(with_modulators, changed=still)) for x in genome.layers)
        return replace(genome, layers=layers, keeps_moving=False, effects=())

    def levelled(self, genome: LayerGenome, gain: float, engine: Engine) -> LayerGenome:
        """The genome at the level of its synth, with its loudest layer first."""
        solos = [RenderRequest(genome.with_layers((x,)).develop()) for x in genome.layers]
        sounds = engine.render(solos, round(min(genome.seconds, _LONGEST_HEARD) * SAMPLE_RATE) + 1)
        order = np.argsort(-np.nan_to_num(np.square(sounds[:, 0]).sum(1)), kind="stable")
        return replace(genome, layers=tuple(genome.layers[at].scaled(gain) for at in order))

    def steered(self, genome: LayerGenome, axis: str, steps: float) -> LayerGenome:
        return steering.STEERING[axis](genome, steps) if axis in steering.STEERING else genome

    def reshaped(self, genome: LayerGenome, rng: Random, percussive: bool) -> LayerGenome:
        if rng.random() < _RESHAPING and not percussive:
            genome = steering.with_attack(genome, random_between(*_ATTACKS, rng))
        if rng.random() < _RESHAPING and not genome.sustained:
            genome = steering.stretched(genome, 2 ** rng.gauss(0, 1.2))
        return genome

    def trimmed(self, genome: LayerGenome, shortest: float, longest: float) -> LayerGenome:
        # Its macros are chosen afresh if it is kept.
        return replace(steering.trimmed_to_envelopes(genome, shortest, longest), macros=())


def _with_mutant_modulators(tree: Part, seed: float, strength: float) -> Part:
    """The tree with the terms of its shared modulators varied, alike in every layer and zone."""
    mutants = {}
    for modulator in modulators_of(tree):
        rng = Random(repr((seed, modulator.shared_as)))
        if rng.random() >= strength:
            continue
        terms = tuple(
            each._replace(
                source=jittered(each.source, rng, strength),
                depth=each.depth * 2 ** rng.gauss(0, strength),
            )
            for each in modulator.modulations
        )
        mutant = modulator.having(modulations=terms)
        if not terms:
            first = ugen(
                rng.choice(("SlowSinOsc", "SlowLFNoise1")), freq=random_between(0.2, 20, rng)
            )
            swing = float(np.ptp([value for _, value in modulator.rows] or [0]))
            mutant = mutant.modulated("offset", first, rounded(min(swing, 2) * strength / 4, 2))
        mutants[modulator] = tidied(mutant)
    return with_modulators(tree, mutants)
