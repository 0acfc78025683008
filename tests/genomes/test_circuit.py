import json
from random import Random

import numpy as np
import pytest

from gepsc.engines.protocol import RenderRequest
from gepsc.errors import FormatError, GraphError
from gepsc.finishing.synth_building import build_synths
from gepsc.genomes.circuit import CircuitGenome, operators
from gepsc.genomes.circuit.genome import INPUTS, MAX_ELEMENTS, Element, ElementInput, running_order
from gepsc.genomes.registry import load_genome, make_species, with_macros
from gepsc.graph import BLOCK, SAMPLE_RATE
from gepsc.graph.validation import check_voice
from tests.support import difference_db, peak_frequency

SPECIES = make_species("circuit", 0.3)


def element(function, *inputs):
    return Element(
        function,
        tuple(ElementInput(*i) if isinstance(i, tuple) else ElementInput(i) for i in inputs),
    )


def oscillator(hertz, function="sine", phase=0.0):
    return element(function, float(np.log2(hertz / 220) / 6), phase)


def circuit(*elements):
    return CircuitGenome(elements=elements, seconds=0.3)


def play(engine, genome, seconds=0.3, **controls):
    return engine.render(
        [RenderRequest(genome.develop(), 0, controls)], int(seconds * SAMPLE_RATE)
    )[0, 0]


def level(sound, hertz):
    window = np.hanning(len(sound))
    turns = np.exp(2j * np.pi * hertz * np.arange(len(sound)) / SAMPLE_RATE)
    return 2 * abs((sound * window) @ turns) / window.sum()


CHORD = circuit(
    element("add", (1.0, 1), (0.25, 4)),
    element("add", (1.0, 2), (0.5, 3)),
    *map(oscillator, (440, 554.37, 659.26)),
)
NOISY = circuit(
    element("multiply", (1.0, 1), (1.0, 3)),
    element("bandpass", 0.0, 0.5, (1.0, 2)),
    element("noise"),
    oscillator(8),
)


def test_inputs_are_weighted(engine):
    sound = play(engine, CHORD)
    levels = [level(sound, hertz) for hertz in (440, 554.37, 659.26)]
    assert levels == pytest.approx([1, 0.5, 0.25], abs=0.01)


@pytest.mark.parametrize("moving_phase", [False, True])
@pytest.mark.parametrize(
    ("function", "harmonics"),
    [("sine", (0, 0)), ("triangle", (0, 1 / 9)), ("square", (0, 1 / 3)), ("ramp", (1 / 2, 1 / 3))],
)
def test_each_wave_has_its_harmonics(engine, function, harmonics, moving_phase):
    phase = (0.001, 1) if moving_phase else 0.3
    sound = play(engine, circuit(oscillator(300, function, phase), oscillator(3)))
    found = [level(sound, 300 * n) / level(sound, 300) for n in (2, 3)]
    assert found == pytest.approx(harmonics, abs=0.02)
    assert 0.6 < level(sound, 300) < 1.3


@pytest.mark.parametrize("function", ["sine", "triangle", "square", "ramp"])
def test_a_signal_in_the_phase_input_makes_sidebands(engine, function):
    sound = play(engine, circuit(oscillator(1000, function, (0.3, 1)), oscillator(130)))
    # J1(0.3π) / J0(0.3π)
    assert level(sound, 1130) / level(sound, 1000) == pytest.approx(0.532, abs=0.02)


def test_the_bandpass_filters_what_is_plugged_into_it(engine):
    sound = play(engine, circuit(element("bandpass", 0.0, 1.0, (1.0, 1)), element("noise")))
    assert peak_frequency(sound) == pytest.approx(640, rel=0.02)


@pytest.mark.parametrize("loop_length", [1, 2])
def test_feedback_is_one_block_late(engine, loop_length):
    elements = [element("add", (0.4, 1), (0.5, 0 if loop_length == 1 else 2)), oscillator(300)]
    sound = play(engine, circuit(*elements, element("multiply", (1.0, 0), 1.0)))
    dry = 0.4 * play(engine, circuit(oscillator(300)))
    assert difference_db(sound[BLOCK:], dry[BLOCK:] + 0.5 * sound[:-BLOCK]) < -80


def test_a_runaway_loop_saturates(engine):
    sound = play(engine, circuit(element("add", (1.0, 1), (1.5, 0)), oscillator(300)))
    assert 2 < np.abs(sound).max() <= 2.5


def test_a_constant_is_no_sound():
    with pytest.raises(GraphError):
        circuit(element("add", 0.3, 0.4)).develop()


def test_freq_moves_pitches_and_stretch_moves_rhythms(engine):
    ring = circuit(element("multiply", (1.0, 1), (1.0, 2)), oscillator(500), oscillator(12))
    sound = play(engine, ring.tuned(500), 1, freq=750, stretch=2)
    assert [level(sound, hertz) for hertz in (744, 756)] == pytest.approx([0.5, 0.5], abs=0.01)


def test_macros_are_neutral_at_rest_and_heard_at_their_ends(engine):
    genome = with_macros(CHORD, engine)
    assert len(genome.macros) == 4
    assert difference_db(play(engine, genome), play(engine, CHORD)) < -40
    for name in ("x1", "x2", "x3", "x4"):
        low, high = (play(engine, genome, **{name: end}) for end in (0, 1))
        assert difference_db(low / low.std(), high / high.std()) > -12


def test_no_macro_repeats_amp_freq_or_another_macro(engine):
    assert not with_macros(circuit(oscillator(300)), engine).macros
    chain = circuit(
        element("add", (1.0, 1), (1.0, 3)),
        element("multiply", (1.0, 2), 0.9),
        oscillator(300),
        oscillator(1130),
    )
    macros = with_macros(chain, engine).macros
    assert len({m.module for m in macros if m.action == "level"} & {"multiply2", "sine3"}) == 1


def test_the_source_names_the_elements(engine):
    source = build_synths([NOISY], engine, "x")[0].synth.to_sclang()
    assert all(f"var {name} =" in source for name in ("multiply1", "bandpass2", "noise3", "sine4"))


def test_garbage_collection_drops_only_what_is_not_heard():
    elements = (element("add", (1.0, 2), (0.5, 0)), element("ramp", (1.0, 0), 0.0), oscillator(99))
    assert operators.collect_garbage(elements) == (element("add", (1.0, 1), (0.5, 0)), elements[2])


def test_a_graft_holds_both_parents_and_joins_them():
    for seed in range(20):
        child = operators.graft(CHORD.elements, NOISY.elements, Random(seed))
        assert [each.function for each in child[5:9]] == [e.function for e in NOISY.elements]
        assert set(running_order(child)) & {5, 6, 7, 8}


def test_crossover_switches_parent_about_once():
    mother, father, rng = (oscillator(100),) * 12, (element("noise"),) * 12, Random(0)
    children = [operators.crossover(mother, father, rng) for _ in range(300)]
    switches = [sum(map(tuple.__ne__, child, child[1:])) for child in children]
    assert 0.8 < np.mean(switches) < 1.1
    assert max(switches) > 1


def test_mutation_replaces_one_element_and_at_rate_one_adds_another():
    rng, replaced = Random(0), set()
    for _ in range(100):
        child = operators.mutate(CHORD.elements, rng, 0)
        changed = [(a, b) for a, b in zip(CHORD.elements, child, strict=True) if a != b]
        assert len(changed) <= 1
        for old, new in changed:
            assert new.inputs[:2] == old.inputs[: len(new.inputs)]
            replaced.add(new.function)
        assert len(operators.mutate(CHORD.elements, rng, 1)) > len(CHORD.elements)
    assert replaced == set(INPUTS)


def test_every_descendant_is_a_small_tidy_circuit_that_can_be_stored():
    rng, loops = Random(0), 0
    family = [SPECIES.random(rng) for _ in range(8)]
    for _ in range(200):
        mother, father = rng.sample(family[-12:], 2)
        for child in (SPECIES.breed(mother, father, rng), SPECIES.mutate(mother, rng, 1)):
            family.append(child)
            assert len(running_order(child.elements)) == len(child.elements) <= MAX_ELEMENTS
            assert load_genome(json.loads(json.dumps(child.dump())), "child") == child
            try:
                voice = child.develop()
            except GraphError:
                continue
            check_voice(voice)
            ends = [node.ugen for node in voice.nodes if node.ugen.startswith("Local")]
            assert ends in ([], ["LocalIn", "LocalOut"])
            loops += bool(ends)
    assert loops > 20
    assert max(len(each.elements) for each in family) == MAX_ELEMENTS


@pytest.mark.parametrize(
    "damage",
    [
        {"elements": []},
        {"elements": [{"function": "noise", "inputs": []}] * 17},
        {"elements": [{"function": "DiskIn", "inputs": []}]},
        {"elements": [{"function": "sine", "inputs": [[0.1, None]]}]},
        {"elements": [{"function": "add", "inputs": [[0.1, 1], [0.1, 0]]}]},
        {"elements": [{"function": "add", "inputs": [[0.1, -1], [0.1, 0]]}]},
        {"elements": [{"function": "add", "inputs": [[float("nan"), 0], [0.1, 0]]}]},
        {"macros": [["level", 'sine1\n"x".postln']]},
        {"pitch": 0},
    ],
)
def test_a_damaged_genome_is_refused(damage):
    with pytest.raises(FormatError, match="damaged"):
        load_genome(CHORD.dump() | damage, "x")
