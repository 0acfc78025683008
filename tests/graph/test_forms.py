"""SCgf, supriya, sclang and JSON all describe the same synth."""

import json
from dataclasses import replace

import pytest
import supriya

from gepsc.errors import GraphError
from gepsc.graph import Builder, Control, Node, Rate, Wire
from gepsc.graph.forms.diagram import to_svg
from gepsc.graph.forms.json_data import StoredGraph, dump_graph
from gepsc.graph.forms.scgf import to_scgf
from gepsc.graph.forms.sclang import to_sclang
from gepsc.graph.forms.supriya_synthdef import to_supriya
from gepsc.graph.lowering import synthdef_name, unit_count
from gepsc.graph.output_stage import playable
from gepsc.graph.validation import check_voice
from tests.support import run_sclang, voice

BUZZ = voice(
    lambda b: (
        b.label(b.ar("RLPF", b.ar("Saw", b.control("freq", 110)), 900, 0.3), "buzz")
        * b.envelope([0, 1, 0], [0.01, 0.5], ["lin", -4])
    )
)


ENVELOPE = next(node for node in BUZZ.nodes if node.ugen == "EnvGen")


def test_supriya_reads_our_bytes_and_writes_the_same():
    graph = playable(BUZZ)
    decompiled = supriya.ugens.decompile_synthdef(to_scgf(graph, "buzz"))
    assert len(decompiled.ugens) == unit_count(graph)
    assert list(decompiled.parameters) == ["out", "amp", "pan", "freq"]
    assert to_supriya(graph, "buzz").compile() == to_scgf(graph, "buzz")


def test_a_supriya_synthdef_may_hold_ugens_that_supriya_lacks():
    graph = voice(lambda b: b.ar("Formant", b.ar("SinOscFB", 3) * 50 + 200))
    assert to_supriya(graph, "vowel").compile() == to_scgf(graph, "vowel")


def test_source_names_its_layers():
    source = to_sclang(BUZZ, "buzz")
    assert "var buzz = RLPF.ar(Saw.ar(freq.clip(0.1, 22000)), 900, 0.3);" in source
    assert r"EnvGen.ar(Env([0, 1, 0], [0.01, 0.5], [\lin, -4]))" in source


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Café nº 5", "Cafe_no_5"),
        ("808", "synth_808"),
        ("Бас", "Bas"),
        ("太鼓", "TaiGu"),
        ("?!", "synth"),
        ("a" * 99, "a" * 31),
    ],
)
def test_any_text_makes_a_name(text, name):
    assert synthdef_name(text) == name


@pytest.mark.needs("sclang")
def test_users_text_stays_text_in_sclang(tmp_path):
    text = '*/ "x\'); \r"escaped".toUpper.postln;\u2028\n"escaped".toUpper.postln; /*'
    graph = voice(lambda b: b.label(b.ar("SinOsc", b.control("freq", 1, meaning=text)), text))
    (tmp_path / "synth.scd").write_text(to_sclang(graph, text, heading=text))
    printed = run_sclang(f'"{tmp_path}/synth.scd".load.class.postln;', tmp_path)
    assert "SynthDef" in printed
    assert "ESCAPED" not in printed


def test_a_label_stays_text_in_the_diagram():
    drawing = to_svg(voice(lambda b: b.label(b.ar("SinOsc"), "<script>")))
    assert "&lt;script&gt;" in drawing


def test_a_stored_graph_comes_back_equal():
    data = json.loads(json.dumps(dump_graph(BUZZ)))
    assert StoredGraph.model_validate(data).to_voice() == BUZZ


@pytest.mark.parametrize(
    ("node", "message"),
    [
        (Node("Out", Rate.AUDIO, (0.0, Wire(0)), 0), "may not hold Out"),
        (Node("LPF", Rate.AUDIO, (1.0, 440.0)), "must be an audio-rate signal"),
        (Node("LPF", Rate.AUDIO, (Wire(5), 440.0)), "no earlier UGen"),
        (Node("LPF", Rate.AUDIO, (Wire(0), "cut")), "undeclared control"),
        (Node("LPF", Rate.AUDIO, (Wire(0),)), "wrong number of inputs"),
        (Node("Line", Rate.AUDIO, (0.0, 1.0, 1.0, 14.0)), "frees no node"),
        (Node("DelayN", Rate.AUDIO, (Wire(0), 1e6, 0.1)), "must be within"),
        (ENVELOPE._replace(inputs=(*ENVELOPE.inputs[:6], 99.0, *ENVELOPE.inputs[7:])), "count"),
    ],
)
def test_a_voice_from_outside_is_checked(node, message):
    graph = voice(lambda b: b.ar("WhiteNoise"))
    with pytest.raises(GraphError, match=message):
        check_voice(replace(graph, nodes=(*graph.nodes, node)))


@pytest.mark.parametrize("name", ["amp", "var", "a|b", "Freq"])
def test_a_control_name_must_be_safe_in_sclang(name):
    with pytest.raises(GraphError, match="cannot be the name"):
        check_voice(replace(Builder().build(0.0), controls=(Control(name, 0.0),)))


def test_no_export_is_named_after_a_device_of_windows():
    assert list(map(synthdef_name, ["AUX", "com1", "conga"])) == [
        "synth_AUX",
        "synth_com1",
        "conga",
    ]
