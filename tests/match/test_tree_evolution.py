"""The evolution and the tuning of source trees recover the patches that made their targets."""

from random import Random

import numpy as np
import pytest

from gepsc.genomes.layers.tree_variation import Aim, Palette, child_of, linear_child
from gepsc.match.tree_evolution import TreeEvolution, TreeProblem
from gepsc.match.tree_fitness import TreeFitness
from gepsc.match.tuning import on_round_numbers, tuned_in_mix
from gepsc.parts.bank import Bank
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.interface.numbers import numbers_of, tidied
from gepsc.search.deadline import NEVER
from gepsc.settings import Rates, make_settings
from tests.parts.trees import layer, objective_of, played, swept

ENVELOPE = ((0.002, 1), (0.3, 0.4), (0.9, 0.1))
NO_RATES = Rates(mutation=0, transposition=0, root_transposition=0, recombination=0)
SAW = ugen("Saw", freq=220)
SMALL = make_settings({"small": True})


def objective_for(engine, source, seconds=1.25):
    sound = played(engine, layer(source, ENVELOPE), seconds=seconds)
    return objective_of(engine, sound, small=True)


def fitness_for(engine, source, seconds=1.25):
    objective = objective_for(engine, source, seconds)
    return TreeFitness(objective, objective.zones[0], objective.zones[0].player.silence, 0)


def numbers(tree):
    return [number for _, number in numbers_of(tree)]


def tuned(engine, wanted, start, rounds):
    objective = objective_for(engine, wanted)
    return tuned_in_mix(objective, *objective.levelled((start,), 0), (), 0, rounds, objective.zones)


@pytest.mark.parametrize(
    "right, wrong",
    [
        (swept(SAW), swept(SAW, 0.4)),
        tuple(ugen("CombL", swept(SAW), delaytime=0.0013, decaytime=x) for x in (0.03, 0.01)),
    ],
    ids=["a sweep runs faster", "a short echo does not"],
)
def test_a_sped_up_render_tells_the_right_tree_from_a_near_one(engine, right, wrong):
    fitness = fitness_for(engine, right, seconds=2.8)
    near, far = (np.abs(each).sum() for each in fitness.errors([right, wrong]))
    assert near < 0.03 and far > 2.5 * near


def test_evolution_grows_the_filter_that_a_bare_wave_lacks_and_tuning_alone_does_not(engine):
    fitness, palette = fitness_for(engine, swept(SAW)), Palette.of(SMALL.ugens, 12).without("lfo")

    def aim(errors, rng):
        return Aim(1.25, 220, fitness.frequency(errors, rng))

    def error(seed, rates):
        problem = TreeProblem(fitness.errors, 1, aim, palette, rates, 48, negligible=0.02)
        best = TreeEvolution(problem, Random(seed), NEVER).best([[SAW]], 20)[:1]
        return np.abs(fitness.errors(best)[0]).sum()

    assert np.median([error(seed, Rates()) for seed in range(3)]) < error(0, NO_RATES) / 3


def test_tuning_moves_a_trees_numbers_and_its_envelope_together(engine):
    wanted = ugen("RLPF", SAW, freq=1500, rq=0.3)
    start = layer(ugen("RLPF", SAW, freq=1250, rq=0.5), ((0.002, 1), (0.2, 0.6), (1, 0.05)))
    found = tuned(engine, wanted, start, 10).tree
    assert numbers(found.inputs[0]) == pytest.approx(numbers(wanted), rel=0.03)
    assert found.rows[1][1] / found.rows[2][1] == pytest.approx(4, rel=0.1)


def test_tuning_finds_the_levels_of_a_banks_partials(engine):
    def bank(*decibels):
        return Bank.of(rows=[(n, x, 0, 0, 0, 0) for n, x in enumerate(decibels, 1)], freq=220)

    found = tuned(engine, bank(0, -12, -5), layer(bank(0, -6, -9), ENVELOPE), 6)
    levels = np.array([row[1] for row in found.tree.inputs[0].rows])
    assert levels - levels[0] == pytest.approx([0, -12, -5], abs=0.3)


def test_only_close_numbers_become_round():
    near, far = (ugen("Pulse", freq=f, width=w) for f, w in ((440.6, 0.498), (445, 0.48)))
    assert numbers(on_round_numbers(near)) == pytest.approx([440, 0.5], rel=1e-4)
    assert on_round_numbers(far) == far


@pytest.mark.parametrize("chosen", [None, "Saw,LPF", "WhiteNoise", "all"])
def test_children_are_well_formed_and_keep_to_the_palette_and_the_head(chosen):
    palette = Palette.of(make_settings({"small": True, "palette": chosen}).ugens, 12)
    rng, shapes = Random(0), set()
    tree = ugen("WhiteNoise") if chosen == "WhiteNoise" else SAW
    for _ in range(400):
        aim = Aim(1.0, rng.choice((None, 220.0)), rng.uniform(20, 19000))
        tree = child_of(tree, tree, aim, palette, Rates().favouring_mutation(30), rng)
        parts = [part for _, part in tree.walk()]
        assert palette.allows(tree) and len(parts) <= 12 and tidied(tree) == tree
        assert all(len(part.inputs) == part.input_count for part in parts)
        shapes.add(tree.shape)
    assert len(shapes) > 5 or chosen == "WhiteNoise"


def test_recombination_wires_the_parts_of_both_parents_in_karva_order():
    mother, father = ugen("LPF", ugen("tanh", SAW)), ugen("HPF", ugen("BPF", ugen("PinkNoise")))
    rates, palette = NO_RATES.model_copy(update={"recombination": 1}), Palette((), 12)
    children = (linear_child(mother, father, SAW, palette, rates, Random(n)) for n in range(40))
    frames = {" ".join(part.symbol for _, part in child.walk()) for child in children}
    assert {"LPF BPF PinkNoise", "LPF tanh PinkNoise", "HPF tanh Saw"} <= frames
