"""The estimate of size, the limits on it, and what pruning takes away."""

from random import Random

from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.registry import make_species
from gepsc.graph.lowering import unit_count
from gepsc.graph.output_stage import playable
from gepsc.match.pruning import ever_smaller, pruned, within_limits
from gepsc.parts.catalogue_ugen import ugen
from tests.parts.trees import HELD, layer, modes, objective_of, played

PARTIALS = (440, 1, 0.6), (1130, 0.5, 0.6), (2900, 0.3, 0.6)
BELL = layer(modes(*PARTIALS), HELD, id=1)
IDLE_MODES = [(300 + 517.3 * n, 1e-4 * (1 + n / 7), 0.01 + n / 500) for n in range(20)]


def test_what_is_allowed_fits_the_limit_on_ugens(engine):
    objective = objective_of(engine, played(engine, BELL), max_ugens=60)
    species, rng = make_species("match"), Random(0)
    chromosomes = [tuple(species.random_layer(rng, 1) for _ in range(n % 6 + 1)) for n in range(90)]
    allowed = [layers for layers in chromosomes if objective.fits(layers)]
    assert 10 < len(allowed) < 80
    assert all(unit_count(playable(LayerGenome(each, 1).develop())) <= 60 for each in allowed)


def test_pruning_takes_what_is_idle_and_leaves_what_is_heard(engine):
    objective, rng = objective_of(engine, played(engine, BELL)), Random(0)
    bloated = layer(modes(*PARTIALS, *IDLE_MODES[:4]), (*HELD, (0.1, 1), (0.1, 1)), id=1)
    layers = bloated, layer(ugen("Saw", freq=99), ((0.01, 1e-6),), id=2)
    for _ in range(4):
        layers = pruned(objective, layers, 0, rng)
    (left,) = layers
    assert left.tree.inputs == BELL.tree.inputs and len(left.tree.rows) == 2


def test_a_patch_is_brought_within_its_limits_by_what_it_misses_least(engine):
    objective = objective_of(engine, played(engine, BELL), small=True)
    bloated = (layer(modes(*PARTIALS, *IDLE_MODES), HELD),)
    assert not objective.fits(bloated)
    (cut,) = within_limits(objective, bloated, 0)
    assert objective.fits((cut,)) and set(PARTIALS) <= set(cut.tree.inputs[0].rows)


def test_ever_smaller_versions_lose_the_faint_layer_first_and_the_strongest_mode_last(engine):
    faint = layer(ugen("LPF", ugen("Saw", freq=99), freq=300), ((0.01, 0.001),), id=2)
    objective = objective_of(engine, played(engine, BELL, faint))
    versions = list(ever_smaller(objective, (faint, BELL), 0, 0.5))
    assert versions[0] == (BELL,)
    assert [PARTIALS[0]] in [list(each[0].tree.inputs[0].rows) for each in versions]
    prices = [objective.price(each) for each in versions]
    assert prices == sorted(set(prices), reverse=True)
