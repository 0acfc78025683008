"""Each move, the local search that makes them, and the odds by which it chooses."""

import gc
import math
import weakref
from random import Random

import numpy as np
import pytest

from gepsc.graph import SAMPLE_RATE
from gepsc.match.gradient_fitting import fitted
from gepsc.match.local_search import LocalSearch
from gepsc.match.move_odds import adapted_odds
from gepsc.match.moves import MOVES, grown
from gepsc.match.proposing import Proposer
from gepsc.parts.adsr import Percussive
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.interface.numbers import modulators_of
from gepsc.search.deadline import NEVER, Deadline
from gepsc.search.move_account import MoveAccount, MoveRecord
from tests.parts.trees import HELD, layer, modes, objective_of, played, swept
from tests.support import TIME, struck, sung

BELL = struck(((440, 1), (1130, 0.5), (2900, 0.4)), 0.4)
HISS = np.random.default_rng(0).standard_normal(len(BELL)) * np.exp(-9 * TIME[: len(BELL)])
TAPS = sum(np.pad(struck(seconds=0.6, decay=30), (at, 0))[:26000] for at in (0, 8000, 17000))
CHIRP = np.sin(2 * np.pi * np.cumsum(900 * 2 ** (-3 * TIME[:17640])) / SAMPLE_RATE)
LOWEST_MODE = layer(modes((440, 1, 0.57)), HELD, id=1)


def proposer_of(objective, layers=(), seed=0):
    layers = layers and objective.levelled(layers, 0)
    return Proposer(objective, Random(seed), 0, layers, 14, math.inf, may_replace=False)


def symbols(layers):
    return {part.symbol for each in layers for _, part in each.tree.walk()}


@pytest.mark.parametrize(
    ("name", "sound", "part", "distance"),
    [
        ("struck", BELL, "StruckModes", 0.1),
        ("struck_again", TAPS, "Strike", 0.25),
        ("steady_partials", BELL, "SinOsc", 0.1),
        ("moving_partial", CHIRP, "Glide", 0.15),
        ("resonant_noise", HISS, "Body", 0.25),
        ("harmonic_voice", sung(0.5), "Bank", 0.15),
        ("evolved_tree", CHIRP, "Glide", 0.15),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_proposal_explains_the_sound_that_it_is_for(engine, name, sound, part, distance):
    objective = objective_of(engine, sound)
    layers = MOVES[name].make(proposer_of(objective))
    assert part in symbols(layers)
    assert objective.distance(layers, 5) < distance


@pytest.mark.parametrize(
    "name", ["harmonic_voice", "struck_again", "lowest_harmonics", "second_decay"]
)
def test_a_proposal_has_nothing_for_a_sound_without_its_evidence(engine, name):
    assert MOVES[name].make(proposer_of(objective_of(engine, HISS))) is None


def test_a_proposal_keeps_to_the_palette(engine):
    assert MOVES["struck"].make(proposer_of(objective_of(engine, BELL, palette="SinOsc"))) is None


def test_a_proposal_is_aimed_at_what_the_other_layers_leave(engine):
    proposer = proposer_of(objective_of(engine, BELL), (LOWEST_MODE,))
    kept, new, *_ = MOVES["steady_partials"].make(proposer)
    assert kept == proposer.layers[0]
    assert min(abs(new.tree.inputs[0].value("freq") - hertz) for hertz in (1130, 2900)) < 10


def test_another_amplifier_finds_the_env_perc_that_made_the_sound(engine):
    saw = ugen("Saw", freq=220)
    sound = played(engine, layer(Percussive.of(saw, att=0.05, dec=0.5)))
    objective = objective_of(engine, sound, small=True)
    tries = (
        MOVES["other_amplifier"].make(proposer_of(objective, (layer(saw),), n)) for n in range(4)
    )
    (found,) = min(tries, key=lambda layers: objective.loss(layers, 0))
    assert isinstance(found.tree, Percussive)
    assert found.tree.value("att") == pytest.approx(0.05, rel=0.2)


def test_tuning_moves_what_the_engine_plays_and_passes_over_what_it_does_not(engine):
    saw = ugen("Saw", freq=220)
    objective = objective_of(engine, played(engine, layer(swept(saw), HELD)))
    proposer = proposer_of(objective, (layer(swept(saw, 0.5), HELD),))
    assert (
        objective.distance(MOVES["tuning"].make(proposer), 0)
        < objective.distance(proposer.layers, 0) / 3
    )
    assert MOVES["tuning"].make(proposer_of(objective, (LOWEST_MODE,))) is None


def test_a_steady_tone_takes_up_the_voices_vibrato(engine):
    objective = objective_of(engine, sung(0.8), small=True)
    (found,) = MOVES["other_modulator"].make(
        proposer_of(objective, (layer(ugen("Saw", freq=301), HELD),))
    )
    (vibrato,) = modulators_of(found.tree)
    assert vibrato.modulations[0].source.value("freq") == pytest.approx(5.5, abs=0.05)


def test_growth_adds_the_modes_that_are_missing(engine):
    objective = objective_of(engine, BELL)
    versions = (grown(proposer_of(objective, (LOWEST_MODE,), seed), True) for seed in range(8))
    richer = next(each for each in versions if len(each[0].tree.inputs[0].rows) > 1)
    refitted = fitted(objective, richer, (), (0,), 30, 0.14)
    assert objective.distance(refitted, 0) < objective.distance((LOWEST_MODE,), 0) / 3


def searched(objective, seed, odds):
    objective.begin(NEVER)
    search = LocalSearch(objective, objective.levelled((LOWEST_MODE,), 0), Random(seed))
    search.improve([], odds, 9, 0)
    return search


def test_a_local_search_repeats_by_its_seed_and_accounts_for_all_its_effort_and_gain(engine):
    objective, odds = objective_of(engine, BELL), {"struck": 1, "steady_partials": 1}
    first, other, search = (searched(objective, seed, odds) for seed in (0, 1, 0))
    assert first.layers == search.layers != other.layers
    records = search.account.values()
    assert sum(each.effort for each in records) == pytest.approx(objective.effort)
    before = objective.loss(objective.levelled((LOWEST_MODE,), 0), 0)
    assert sum(each.gain for each in records) == pytest.approx(
        before - objective.loss(search.layers, 0)
    )
    assert objective.distance(search.layers, 0) < 0.05


def test_a_change_that_does_not_pay_is_tried_and_not_kept(engine):
    objective = objective_of(engine, struck(((440, 1),), 0.4))
    record = searched(objective, 0, {"resonant_noise": 1}).account["resonant_noise"]
    assert record.tries > 1 and (record.kept, record.gain) == (0, 0)


def test_no_move_is_begun_after_the_deadline(engine):
    search = LocalSearch(objective_of(engine, BELL), (LOWEST_MODE,), Random(0))
    search.explore({"struck": 1}, 1000, Deadline(0))
    assert not search.account


def test_recombination_takes_the_gene_that_pays_and_leaves_the_other(engine):
    useful = layer(modes((1130, 0.5, 0.57), (2900, 0.4, 0.57)), HELD, id=2)
    harmful = layer(ugen("WhiteNoise"), HELD, id=3)
    search = LocalSearch(objective_of(engine, BELL), (LOWEST_MODE,), Random(0))
    search.recombine([(LOWEST_MODE, harmful, useful)])
    assert search.layers == (LOWEST_MODE, useful)


def test_odds_follow_gain_for_effort_within_bounds_and_never_seconds():
    odds = {"pays": 1, "idle": 1, "untried": 1, "off": 0}
    assert adapted_odds(odds, MoveAccount()) == odds
    account = MoveAccount(pays=MoveRecord(9, 5, 0.5, 900, 1), idle=MoveRecord(90, 0, 0, 9000, 1))
    assert adapted_odds(odds, account) == {"pays": 4, "idle": 0.2, "untried": 1, "off": 0}
    slower = MoveAccount(account).enter({"pays": MoveRecord(seconds=99)})
    assert adapted_odds(odds, slower) == adapted_odds(odds, account)


def test_a_finished_search_lets_its_sounds_go_without_the_garbage_collector(engine):
    objective = objective_of(engine, BELL)
    layers = MOVES["struck"].make(proposer_of(objective))
    (sound,) = objective.zones[0].player.modelled([(layers[0].tree, 0)])
    cached = weakref.ref(sound)
    gc.disable()
    try:
        del objective, sound
        assert cached() is None
    finally:
        gc.enable()
