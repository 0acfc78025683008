"""Selection, and the two ways of keeping a population varied: islands and neighbourhoods."""

from collections import Counter
from random import Random

import pytest

from gepsc.evolving.island_search import TargetSearch
from gepsc.genomes.registry import SPECIES, setting_for_kind
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.decoding.target import target_from_samples
from gepsc.search.selection import elite, mating_pairs
from gepsc.search.state import Individual
from gepsc.settings import make_settings
from tests.support import struck

TARGET = target_from_samples(struck(seconds=0.1), SAMPLE_RATE, "bell")
SELECTIONS = ("roulette", "tournament", "truncation")


class InProcess:
    """Workers that cut the work up as `count` processes would."""

    def __init__(self, count=1):
        self.count = count

    def map(self, task, shared, items):
        return [task(shared, item) for item in items]


def search(kind, state=None, jobs=1, **chosen):
    size = 2 if kind == "match" and "scorer" not in chosen else 8
    settings = make_settings(setting_for_kind(kind) | {"population": size, "islands": 1} | chosen)
    return TargetSearch(TARGET, settings, InProcess(jobs), state=state)


def best(island):
    return max(island, key=lambda member: member.score)


def genomes(state):
    return [[member.genome for member in island] for island in state.islands]


@pytest.mark.parametrize("kind", SPECIES)
def test_islands_grow_apart_until_the_best_migrates(kind):
    first = search(kind, islands=2).step()
    assert not set(genomes(first)[0]) & set(genomes(first)[1])
    winner = max((0, 1), key=lambda at: best(first.islands[at]).score)
    champion = best(first.islands[winner])
    apart, joined = (
        search(kind, first, islands=2, migration=every).step().islands for every in (5, 1)
    )
    assert champion.genome not in [member.genome for member in apart[1 - winner]]
    assert joined[1 - winner] != apart[1 - winner]
    assert best(joined[1 - winner]).score >= champion.score - 0.01


@pytest.mark.parametrize("kind", SPECIES)
def test_neighbours_change_a_search_and_the_number_of_jobs_does_not(kind):
    first = search(kind, scorer="spectrum").step()
    anywhere, nearby, shared_out = (
        search(kind, first, jobs, scorer="spectrum", neighbours=reach).step().islands
        for reach, jobs in ((0, 1), (1, 1), (1, 3))
    )
    assert nearby == shared_out != anywhere


@pytest.mark.parametrize("selection", SELECTIONS)
def test_mates_come_from_the_neighbourhood(selection):
    rng = Random(0)
    fitness = [rng.random() for _ in range(60)]
    pairs = mating_pairs(fitness, make_settings({"selection": selection, "neighbours": 2}), rng)
    steps = {(parent - place + 30) % 60 - 30 for place, pair in enumerate(pairs) for parent in pair}
    assert steps == {-2, -1, 0, 1, 2}
    assert sum(mother != father for mother, father in pairs) > 15


def test_the_best_fifth_survive_and_the_better_have_more_children():
    settings, fitness = make_settings({"genome": "circuit"}), [n / 100 for n in range(1, 101)]
    population = [Individual(None, score, 0, 0) for score in fitness]
    assert elite(population, fitness, settings) == set(range(80, 100))
    rng = Random(0)
    children = Counter(
        p for _ in range(10) for pair in mating_pairs(fitness, settings, rng) for p in pair
    )
    assert set(children) == set(range(80, 100))
    assert children[99] > children[90] > children[81]


def test_copies_of_the_best_do_not_crowd_out_other_survivors():
    fitness = [0.9] * 5 + [0.8, 0.1, 0.1, 0.1, 0.1]
    population = [Individual(None, score, 0, 0) for score in fitness]
    settings = make_settings({"genome": "circuit", "elite": 1})
    assert elite(population, fitness, settings) == {0, 5}
