from itertools import combinations, pairwise

import numpy as np
import pytest

from gepsc.explore.diverse_selection import DISTINCT, finish_explored, select_diverse
from gepsc.explore.drift import STRIDE, Drift
from gepsc.explore.evaluation import evaluate, render_and_evaluate
from gepsc.explore.feature_grid import AXES, Cell, neighbours, nickname, unlikeness
from gepsc.explore.map_elites import MapElites
from gepsc.explore.run import explorer_settings
from gepsc.explore.variation import ExploreContext, Variation
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.layers.steering import STEERING
from gepsc.listening.analysis.feature_extraction import extract_features
from gepsc.parts.catalogue_ugen import ugen
from tests.parts.trees import layer
from tests.support import rms, voice


class InProcess:
    def __init__(self, count=1):
        self.count = count

    def map(self, task, shared, items):
        return [task(shared, item) for item in items]


class Fixed:
    """A genome that is simply its graph."""

    def __init__(self, make, seconds=0.5):
        self.graph = voice(make, seconds=seconds)

    def develop(self):
        return self.graph


def context(percussive=False, **settings):
    return ExploreContext(explorer_settings(settings), "auto", percussive)


def judge(make, **options):
    return next(
        (evaluation for _, evaluation, _ in render_and_evaluate(context(**options), [Fixed(make)])),
        None,
    )


def decay(builder):
    return builder.ar("XLine", 1, 1e-4, 0.3)


@pytest.fixture(scope="module")
def drums():
    search = MapElites(context(percussive=True), InProcess())
    search.step()
    first = dict(search.cells)
    search.step()
    return first, search


@pytest.mark.parametrize(
    "make",
    [
        lambda b: b.ar("SinOsc", 440) * b.ar("Line", 0, 0, 1),
        lambda b: b.ar("SinOsc", 6),
        lambda b: b.ar("SinOsc", 17000),
        lambda b: b.ar("Line", 1, 1, 1),
    ],
    ids=["silent", "infrasonic", "piercing", "constant"],
)
def test_what_cannot_be_heard_is_turned_down(make):
    assert judge(make) is None


def test_known_sounds_land_where_they_belong():
    tone = judge(lambda b: b.ar("SinOsc", 440))
    hiss = judge(lambda b: b.ar("PinkNoise") * decay(b))
    rise = judge(lambda b: b.ar("SinOsc", b.ar("XLine", 100, 4000, 0.5)) * b.ar("Line", 0, 1, 0.4))
    assert tone.cell == Cell(brightness=6, noisiness=0, length=3, attack=0, sweep=2)
    assert (hiss.cell.noisiness, hiss.cell.length, hiss.cell.sweep) == (4, 1, 2)
    assert (rise.cell.attack, rise.cell.sweep) == (2, 4)
    assert [nickname(each.features) for each in (tone, hiss)] == ["warm_ping", "thin_hit"]


def test_of_two_like_sounds_the_cheaper_is_better():
    def crowd(builder, count):
        return builder.mix([builder.ar("SinOsc", 440, step / 100) for step in range(count)])

    cheap, costly = judge(lambda b: crowd(b, 1)), judge(lambda b: crowd(b, 30))
    assert cheap.cell == costly.cell
    assert cheap.quality > costly.quality
    assert judge(lambda b: crowd(b, 60), max_ugens=40) is None


def test_percussive_sounds_strike_and_die_away():
    assert judge(lambda b: b.ar("SinOsc", 440) * decay(b), percussive=True)
    assert not judge(lambda b: b.ar("SinOsc", 440), percussive=True)
    assert not judge(
        lambda b: b.ar("SinOsc", 440) * b.envelope([0, 1, 0], [0.1, 0.1]), percussive=True
    )


def test_sustained_sounds_go_on():
    assert judge(lambda b: b.ar("Saw", 440), sustain=True)
    assert not judge(lambda b: b.ar("Saw", 440) * decay(b), sustain=True)


def test_a_rich_sound_is_better_than_a_bare_sine():
    assert judge(lambda b: b.ar("Saw", 440)).quality > judge(lambda b: b.ar("SinOsc", 440)).quality


def test_a_corner_of_the_map_has_one_neighbour_on_each_axis():
    assert len(neighbours(Cell(*map(len, AXES.values())))) == len(AXES)


@pytest.mark.parametrize("axis", STEERING)
def test_steering_moves_a_plain_tone_along_its_axis(axis):
    tone = LayerGenome((layer(ugen("SinOsc", freq=300), [(0.005, 1), (0.5, 1e-4)]),), 0.5)
    variations = [Variation(0, (tone,), ((axis, steps),)) for steps in (0.01, 2)]
    near, far = evaluate(context(), variations)
    assert getattr(far.cell, axis) - getattr(near.cell, axis) in (1, 2, 3)


def test_the_map_only_grows_and_improves(drums):
    first, search = drums
    assert len(search.cells) > len(first) > 30
    assert all(
        search.cells[cell].quality >= evaluation.quality for cell, evaluation in first.items()
    )
    assert all(evaluation.cell == cell for cell, evaluation in search.cells.items())


def test_a_seed_gives_one_map_however_the_work_is_shared(drums):
    again = MapElites(context(percussive=True), InProcess(count=7))
    again.step()
    assert again.cells == drums[0]


def test_breeding_reaches_cells_that_chance_does_not():
    filled = []
    for options in ({}, {"random_share": 1.0}):
        search = MapElites(context(percussive=True, genes=2), InProcess(), **options)
        for _ in range(5):
            search.step()
        filled.append(len(search.cells))
    assert filled[0] > 1.15 * filled[1]


def test_what_is_chosen_is_distinct_from_each_other_and_from_what_is_known(drums):
    evaluations = list(drums[1].cells.values())
    chosen = select_diverse(evaluations, 10_000)
    assert 20 < len(chosen) < len(evaluations)
    assert all(unlikeness(a.features, b.features) >= DISTINCT for a, b in combinations(chosen, 2))
    assert chosen[0] not in select_diverse(evaluations, 10, known=[chosen[0].features.timbre])
    assert (
        select_diverse(
            evaluations, 10, known=[evaluation.features.timbre for evaluation in evaluations]
        )
        == []
    )


def test_a_kept_synth_plays_what_was_found(drums):
    for evaluation in select_diverse(list(drums[1].cells.values()), 4):
        synth = finish_explored(context(percussive=True), evaluation.genome)
        sound = synth.render().sum(1)
        assert 0.1 < np.abs(sound).max() <= 2
        assert rms(sound[-len(sound) // 10 :]) < rms(sound) / 3
        gaps = np.subtract(extract_features(sound).timbre, evaluation.features.timbre)
        gaps[16] *= (
            evaluation.features.pitch is not None
        )  # the strongest partial of noise is chance
        assert np.linalg.norm(gaps) < 1
        assert {"freq", "stretch", "x1"} <= synth.controls.keys()


def test_a_drift_moves_in_small_steps_and_never_returns():
    search = Drift(context(percussive=True), InProcess())
    while len(search.winners) < 7 and search.generation < 30:
        search.step()
    heard = [winner.features for winner in search.winners]
    assert len(heard) == 7
    apart = [unlikeness(*pair) for pair in combinations(heard, 2)]
    assert min(apart) >= STRIDE
    assert np.mean([unlikeness(*pair) for pair in pairwise(heard)]) < 0.9 * np.mean(apart)
