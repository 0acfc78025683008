"""Runs repeat, resume, survive their workers, and never destroy an earlier one."""

import json
import operator
import os
import sys
import threading
from contextlib import closing
from itertools import pairwise
from random import Random

import numpy as np
import psutil
import pytest
import soundfile

import gepsc
from gepsc.errors import FormatError, SettingsError, StorageError
from gepsc.evolving.island_search import TargetSearch
from gepsc.evolving.run import Run, RunRequest
from gepsc.graph import SAMPLE_RATE, Rate
from gepsc.listening.decoding.target import read_target
from gepsc.search.selection import choose_parents, weighted_fitness
from gepsc.search.state import Individual, pareto_front
from gepsc.search.workers import LocalWorkers
from gepsc.settings import make_settings
from tests.support import struck

RECIPES = {"match": {"population": 2}, "paper": {"recipe": "paper", "population": 24}}


@pytest.fixture(scope="module")
def workers():
    with closing(LocalWorkers(2)) as pool:
        yield pool


def searched(bell, workers, generations, parents=(), **chosen):
    search = TargetSearch(read_target(bell), make_settings(chosen), workers, parents=parents)
    for _ in range(generations):
        search.step()
    return search


@pytest.mark.parametrize("recipe", RECIPES)
def test_neither_jobs_nor_a_resume_change_the_synth(workers, tmp_path, recipe):
    # Without the hiss, every seed would find the same few sines.
    bell, clean = tmp_path / "bell.wav", struck()
    soundfile.write(bell, clean + np.random.default_rng(0).normal(0, 0.02, len(clean)), SAMPLE_RATE)
    chosen = RECIPES[recipe] | {"seed": 7}
    straight = searched(bell, workers, 3, **chosen).best()
    gepsc.evolve(bell, generations=2, jobs=1, out=tmp_path, **chosen)
    resumed = gepsc.evolve(bell, generations=3, jobs=1, out=tmp_path, resume=True)
    assert resumed.to_scsyndef() == straight.to_scsyndef()
    assert searched(bell, workers, 3, **RECIPES[recipe]).best().id != straight.id


@pytest.mark.parametrize("selection", ["roulette", "tournament"])
def test_the_paper_recipe_starts_valid_keeps_its_elite_and_improves(bell, workers, selection):
    chosen = RECIPES["paper"] | {"selection": selection, "palette": "tutorial,filter,chaos"}
    search = searched(bell, workers, 1, **chosen)
    assert all(member.score > 0 for member in search.state.everyone)
    bests = [search.step().history[-1].best for _ in range(10)]
    assert all(before <= after for before, after in pairwise(bests))
    assert bests[-1] > search.state.history[0].best


@pytest.mark.parametrize("recipe", RECIPES)
def test_a_run_starts_from_saved_synths(bell, workers, recipe):
    parent = searched(bell, workers, 3, **RECIPES[recipe]).best()
    child = searched(bell, workers, 1, [parent], **RECIPES[recipe], seed=1).best()
    assert child.parents == (parent.id,)
    assert child.scores["distance"] <= parent.scores["distance"] * 1.05
    other = RECIPES["paper" if recipe == "match" else "match"]
    with pytest.raises(SettingsError, match=f"has a {recipe} genome"):
        searched(bell, workers, 1, [parent], **other)


def test_among_neighbours_every_place_keeps_a_line_of_layers(bell, workers):
    ring = searched(bell, workers, 2, population=3, neighbours=1).state.everyone
    assert len(ring) == 3
    assert len({member.genome for member in ring}) > 1
    assert min(member.score for member in ring) > 0.9


def test_the_palette_bounds_the_synth(bell, workers):
    synth = searched(bell, workers, 2, population=2, palette="Pulse,RLPF").best()
    ugens = {node.ugen for node in synth.graph.nodes if node.rate == Rate.AUDIO}
    assert ugens & {"Pulse", "RLPF"}
    assert not ugens & {"SinOsc", "Klank", "Saw", "BPF", "PinkNoise"}


def test_a_killed_worker_loses_nothing(bell, workers):
    expected = searched(bell, workers, 2, **RECIPES["match"]).state.islands
    others = set(psutil.Process().children())
    with closing(LocalWorkers(1)) as pool:
        search = searched(bell, pool, 1, **RECIPES["match"])
        (worker,) = set(psutil.Process().children()) - others
        killer = threading.Timer(0.02, worker.kill)
        killer.start()
        search.step()
        killer.join()
    assert search.state.islands == expected
    assert set(psutil.Process().children()) <= others


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the idle policy")
def test_only_background_workers_give_way_to_the_audio_thread(workers):
    with closing(LocalWorkers(1, background=True)) as pool:
        assert pool.map(operator.call, os.sched_getscheduler, [0]) == [os.SCHED_IDLE]
    assert workers.map(operator.call, os.sched_getscheduler, [0]) == [os.sched_getscheduler(0)]


def test_weights_trade_likeness_for_thrift_and_depth():
    close, cheap, deep = (
        Individual(None, 9, 0.9, 3),
        Individual(None, 8.5, 0.1, 3),
        Individual(None, 8.5, 0.9, 9),
    )
    population = [close, cheap, deep, Individual(None, 0, 0.0, 99)]

    def winner(**weights):
        settings = make_settings({"recipe": "paper"} | weights)
        fitness = weighted_fitness(population, settings, 10)
        assert 3 not in choose_parents(fitness, range(4), 99, settings, Random(0))
        return population[fitness.index(max(fitness))]

    assert weighted_fitness(population, make_settings({"recipe": "paper"}), 10) == pytest.approx(
        [0.85 * 0.9, 0.85 * 0.85 + 0.1, 0.85 * 0.85 + 0.05, 0]
    )
    assert winner(cpu_weight=0, depth_weight=0) == close
    assert winner(cpu_weight=0, depth_weight=0.2) == deep
    assert pareto_front(population) == (cheap, close)


@pytest.fixture(scope="module")
def finished(bell, tmp_path_factory):
    out = tmp_path_factory.mktemp("run")
    gepsc.evolve(bell, generations=1, out=out, jobs=1, **RECIPES["paper"])
    return out


def test_an_earlier_run_is_safe(bell, finished, tmp_path):
    before = {path: path.read_bytes() for path in finished.rglob("*.*")}
    with pytest.raises(StorageError, match="holds an earlier run"):
        gepsc.evolve(bell, out=finished)
    with pytest.raises(SettingsError, match="has seed = 0"):
        gepsc.evolve(bell, out=finished, resume=True, seed=3)
    with pytest.raises(SettingsError, match="had another target"):
        gepsc.evolve(finished / "best.wav", out=finished, resume=True)
    assert {path: path.read_bytes() for path in finished.rglob("*.*")} == before


@pytest.mark.parametrize(
    ("change", "message"),
    [({"version": 3}, "upgrade gepsc"), ({"islands": []}, "damaged"), ({"history": 3}, "damaged")],
)
def test_a_bad_checkpoint_is_explained(bell, finished, tmp_path, change, message):
    data = json.loads((finished / "checkpoint.json").read_text())
    (tmp_path / "checkpoint.json").write_text(json.dumps(data | change))
    with pytest.raises(FormatError, match=message):
        Run(RunRequest(targets=[bell], out=tmp_path, resume=True))
