"""A patch's controls are its parts' numbers, its macros move them, and it ends by itself."""

import numpy as np
import pytest

import gepsc
from gepsc.engines.protocol import RenderRequest
from gepsc.genomes.layers.description import description
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.layers.playing_laws import SPARE_TOUCH, PlayingLaws
from gepsc.graph import SAMPLE_RATE
from gepsc.graph.note_ending import note_length
from gepsc.graph.output_stage import playable
from gepsc.graph.validation import check_voice
from gepsc.listening.scorers.mel_distance import MelScorer
from gepsc.parts.adsr import Adsr, Percussive
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.interface.part import PARTS
from gepsc.parts.oscillator_stack import Stack
from tests.parts.test_every_part import specimen
from tests.parts.trees import layer, modes, swept
from tests.support import centroid

SAWS = Stack.of(ugen("Saw", freq=110), rows=[(9, 1)])


def voice(*layers, **fields):
    laws = {"laws": PlayingLaws(0.9), "touch": SPARE_TOUCH}
    return LayerGenome(layers, 0.5, 110, is_patch=True, **laws | fields).develop()


def bass(source=SAWS, decay=0.3, dec=0.5):
    return layer(Percussive.of(swept(source, decay), att=0.003, dec=dec))


def heard(engine, graph, seconds=0.5, **controls):
    return engine.render([RenderRequest(graph, 0, controls)], round(seconds * SAMPLE_RATE))[0, 0]


def test_it_is_described_in_a_sentence():
    words = "two saws 9 cents apart, through a resonant low-pass that closes in 0.3 s"
    assert description((bass(),)) == words


def test_its_controls_are_in_real_units():
    defaults = {control.name: control.default for control in voice(bass()).controls}
    own = {
        "att": 0.003,
        "dec": 0.5,
        "cutoff": 600,
        "rq": 0.3,
        "sweep": 36,
        "fdec": 0.3,
        "detune": 9,
    }
    usual = {"freq": 110, "velocity": 1, "stretch": 1} | {f"x{n}": 0.5 for n in range(1, 5)}
    assert defaults == own | usual


@pytest.mark.parametrize(
    "controls, other",
    [
        ({"fdec": 0.1}, bass(decay=0.1)),
        ({"detune": 30}, bass(SAWS.having(rows=((30.0, 1.0),)))),
        ({"x2": 0.25}, bass(decay=0.15, dec=0.25)),
    ],
)
def test_a_control_sounds_as_the_patch_with_that_number(each_engine, controls, other):
    scorer = MelScorer(heard(each_engine, voice(other)))
    moved, unmoved = (heard(each_engine, voice(bass()), **x) for x in (controls, {}))
    assert scorer.distance(moved) < 0.002 < 0.05 < scorer.distance(unmoved)


@pytest.mark.parametrize("layers", [bass(), layer(modes((110, 1, 1), (900, 1, 1)))])
def test_brightness_and_velocity_brighten_it_with_a_filter_or_without(engine, layers):
    for name in ("x1", "velocity"):
        sounds = [heard(engine, voice(layers), **{name: x}) for x in (0.2, 0.6, 1)]
        assert (np.diff([centroid(each) for each in sounds]) > 0).all()


def test_a_longer_release_is_heard_out(engine):
    held = voice(layer(Adsr.of(SAWS, hold=0.1, dec=0.1, rel=0.1, curve=0)))
    assert sum(note_length(held, {"rel": 1})) == pytest.approx(1.205, abs=0.01)
    sound = np.abs(heard(engine, playable(held), 1.4, rel=1))
    assert sound[SAMPLE_RATE:].max() > 0.01 and not sound[round(1.25 * SAMPLE_RATE) :].any()


def test_a_patch_that_begins_with_a_click_has_no_thump(engine):
    ringing = voice(layer(modes((2000, 0.3, 0.3)), ((0, 1), (0.4, 1))))
    sound = heard(engine, playable(ringing), 0.1)
    assert abs(sound[:2205].mean()) < 0.003 * np.abs(sound).max()


@pytest.mark.parametrize("value", [-1e6, 0, 1e6])
def test_no_setting_hurts(engine, value):
    graph = playable(voice(bass()))
    names = [control.name for control in graph.controls if control.name != "out"]
    sounds = engine.render([RenderRequest(graph, 0, {name: value}) for name in names], 4410, 2)
    assert np.abs(sounds).max() <= 1


@pytest.mark.parametrize("sustained", [False, True])
def test_every_part_develops_in_a_patch(sustained):
    for kind in PARTS.values():
        for layers in ([specimen(kind)], [specimen(kind), bass()._replace(id=1)]):
            check_voice(voice(*layers, sustained=sustained))


def test_the_starter_patches_are_short_and_the_python_engine_plays_them(engine):
    patches = [entry.load() for entry in gepsc.Archive().entries() if "patch" in entry.tags]
    assert len(patches) >= 20
    for synth in patches:
        assert synth.description and {"velocity", "x1", "x4"} <= synth.controls.keys()
        assert synth.to_sclang().count("\n") <= 25
        ours, theirs = (synth.render(0.4, engine=x).mean(1) for x in ("python", engine.name))
        assert MelScorer(theirs).distance(ours) < 0.06, synth.name
