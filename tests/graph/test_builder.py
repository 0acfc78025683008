import doctest
import math

import numpy as np
import pytest

import gepsc
from gepsc.engines.protocol import RenderRequest
from gepsc.errors import GraphError
from gepsc.graph import Builder, Rate, Wire
from gepsc.graph import builder as builder_module
from gepsc.graph.catalogue import CATALOGUE
from gepsc.graph.cpu_cost import cost_table, cpu_cost
from gepsc.listening.scorers.mel_distance import MelScorer
from gepsc.settings import PALETTES
from tests.support import voice


def names(graph):
    return [node.ugen for node in graph.nodes]


def test_the_example_in_the_docstring_runs():
    assert doctest.testmod(builder_module) == (0, 3)


def test_constants_fold_and_identities_vanish():
    graph = voice(lambda b: b.ar("SinOsc", b.op("*", 220.0, b.op("+", 1.0, 1.0))) * 1 + 0)
    assert names(graph) == ["SinOsc"]
    assert graph.nodes[0].inputs == (440.0, 0.0)


def test_dead_branches_are_removed():
    def make(b):
        b.ar("PinkNoise")
        return b.ar("Saw", 100) + b.ar("WhiteNoise") * 0

    assert names(voice(make)) == ["Saw"]


def test_equal_oscillators_are_shared_but_noises_are_not():
    assert names(voice(lambda b: b.ar("SinOsc", 9) * b.ar("SinOsc", 9))) == ["SinOsc", "*"]
    noises = voice(lambda b: b.ar("WhiteNoise") - b.ar("WhiteNoise"))
    assert names(noises) == ["WhiteNoise", "WhiteNoise", "-"]


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (lambda b: b.ar("LPF", 0.5), ["DC", "LPF"]),
        (lambda b: b.ar("Fold", b.kr("SinOsc", 2)), ["SinOsc", "K2A", "Fold"]),
        (
            lambda b: b.ar("Pulse", 99, b.ar("LFPulse", 1) * 0.5 + 0.1),
            ["LFPulse", "*", "+", "A2K", "Pulse"],
        ),
    ],
)
def test_rates_are_converted(make, expected):
    assert names(voice(make)) == expected


def test_inputs_are_clamped_only_where_they_could_stray():
    assert voice(lambda b: b.ar("LPF", b.ar("Saw"), 1e9)).nodes[1].inputs[1] == 20000
    assert "Clip" in names(voice(lambda b: b.ar("LPF", b.ar("Saw"), b.control("cut", 500))))
    bounded = voice(lambda b: b.ar("LPF", b.ar("Saw"), b.kr("SinOsc", 1) * 100 + 500))
    assert not {"Clip", "min", "max"} & set(names(bounded))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda b: b.ar("SinOcs"), "did you mean 'SinOsc'"),
        (lambda b: b.kr("Formant"), "cannot run at control rate"),
        (lambda b: b.ar("SinOsc", frq=2), "did you mean 'freq'"),
        (lambda b: b.ar("SinOsc", math.nan), "freq of SinOsc is nan"),
        (lambda b: b.ar("CombL", b.ar("Saw"), b.control("size", 1)), "must be a constant"),
        (lambda b: b.op("/", 1.0, 0.0), "has no value"),
    ],
)
def test_illegal_graphs_are_refused(make, message):
    with pytest.raises(GraphError, match=message):
        voice(make)


def test_feedback_keeps_its_output_after_its_input():
    b = Builder()
    (back,) = b.multichannel("LocalIn", Rate.AUDIO, 1, 0.0)
    tone = b.ar("SinOsc", 200, back)
    b.multichannel("LocalOut", Rate.AUDIO, 0, tone * 0.5)
    assert names(b.build(tone)) == ["LocalIn", "SinOsc", "*", "LocalOut"]


def test_include_binds_controls():
    inner = voice(lambda b: b.ar("SinOsc", b.control("freq", 1), b.control("phase", 0)))
    outer = voice(lambda b: b.include(inner, freq=b.control("note", 69) * 2)[0])
    assert [control.name for control in outer.controls] == ["note", "phase"]
    assert outer.nodes[1].inputs == (Wire(0), "phase")


def test_the_catalogue_holds_the_papers_tutorial_and_prices_every_core_ugen():
    assert len(set(PALETTES["tutorial"]) & CATALOGUE.keys()) == 19
    priced = {key.partition(".")[0] for key in cost_table()}
    core = (row for row in CATALOGUE.values() if row.package == "core" and row.group != "server")
    assert {row.name for row in core if row.rates != (Rate.SCALAR,)} - priced == {"PMOsc"}


def test_cost_grows_with_a_banks_modes():
    def bank(modes):
        return voice(lambda b: b.ar("Klank", b.ar("Impulse", 0), 1, 0, 1, *[500, 1, 1] * modes))

    assert cpu_cost(bank(20)) > 2 * cpu_cost(bank(1))


def test_an_audio_signal_in_place_of_a_control_is_read_once_a_block(engine):
    voice, sounds = gepsc.load("choir").graph, []
    for rate in (Rate.AUDIO, Rate.CONTROL):
        builder = Builder()
        freq = builder.ugen("SinOsc", rate, 5) * 10 + 300
        graph = builder.build(*builder.include(voice, freq=freq))
        sounds.append(engine.render([RenderRequest(graph)], 20000)[0, 0] * voice.gain)
    assert np.abs(sounds[0]).max() < 1.5
    assert MelScorer(sounds[1]).distance(sounds[0]) < 0.02
