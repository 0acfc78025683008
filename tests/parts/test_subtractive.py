"""A stack of detuned saws, through a resonant filter with its own envelope, into an ADSR."""

import numpy as np
import pytest

import gepsc
from gepsc.errors import GraphError
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.detuning import find_oscillators
from gepsc.listening.scorers.mel_distance import MelScorer
from gepsc.offspring.mating import genome_of
from gepsc.parts.adsr import Adsr, Percussive
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.oscillator_stack import Stack
from tests.parts.trees import HELD, layer, objective_of, played, swept

STACK = Stack.of(ugen("Saw", freq=110), rows=[(11, 1), (-8, 1)])
PATCH = layer(Adsr.of(swept(STACK), att=0.01, dec=0.2, sus=0.5, hold=0.6, rel=0.3))


def cents(hertz):
    return sorted(1200 * np.log2(np.array(hertz) / 110))


def test_every_engine_plays_the_copies_where_the_comb_finds_them(each_engine):
    found = find_oscillators(played(each_engine, layer(STACK, HELD), seconds=1.2), 110.4, 5)
    assert cents([hertz for hertz, _ in found]) == pytest.approx([-8, 0, 11], abs=0.3)


def test_one_saw_is_no_stack(engine):
    assert len(find_oscillators(played(engine, layer(ugen("Saw", freq=110), HELD)), 110, 5)) == 1


def test_a_stack_of_stacks_has_no_voice(engine):
    with pytest.raises(GraphError, match="another stack"):
        played(engine, layer(Stack.of(STACK, rows=[(3, 1)])))


def test_the_wave_and_the_filter_are_read_from_the_partials(engine):
    sound = played(engine, layer(swept(ugen("Pulse", freq=220, width=0.25)), HELD), seconds=1)
    voice = objective_of(engine, sound).zones[0].analysis.voice
    found = voice.subtractive_estimates[0]
    assert (found.wave, found.width, found.resonance) == ("pulse", 0.25, 0.33)
    times = np.linspace(0.01, 0.8, 9)
    theirs = 12 * np.log2(600 / 220) + Percussive.drawn((36, 0.001, 0.8, 1), times)
    ours = Percussive.drawn((found.depth, found.attack, found.decay, found.curve), times)
    assert found.cutoff + ours == pytest.approx(theirs, abs=3)


def test_a_small_match_recovers_the_patch_and_so_is_right_at_another_key(engine):
    sound = played(engine, PATCH, seconds=1.1, pitch=110)
    synth = gepsc.evolve(sound, sample_rate=SAMPLE_RATE, small=True, generations=2, population=2)
    assert [each.role for each in genome_of(synth).layers] == ["stack"]
    found = find_oscillators(synth.render().mean(1), 110, 5)
    low, middle, high = cents([hertz for hertz, _ in found])
    assert (low - middle, high - middle) == pytest.approx((-8, 11), abs=1) and abs(middle) < 5
    unheard = played(engine, PATCH, seconds=1.1, pitch=110, freq=165)
    ours = synth.render(1.1, freq=synth.controls["freq"] * 1.5).mean(1)
    assert MelScorer(unheard).distance(ours) < 0.06
