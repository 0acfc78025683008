from dataclasses import replace

import pytest

import gepsc
from gepsc.finishing.control_settings import synth_as_set
from gepsc.synth import dump_synth, parse_synth
from tests.web.page_driver import difference

SETTINGS = {"amp": 0.3, "pan": -0.4, "stretch": 0.6, "x1": 0.9, "x2": 0.2, "velocity": 0.5}


@pytest.mark.parametrize("name", ["kick", "cello", "chug", "pad"])
def test_a_synth_as_set_sounds_so_by_default_and_can_be_set_again(name):
    synth = gepsc.load(name)
    for _ in range(2):  # the second time it is stereo
        controls = {key: value for key, value in SETTINGS.items() if key in synth.controls}
        made = parse_synth(dump_synth(synth_as_set(synth, controls, "auto")), name)
        assert difference(made.render(), synth.render(**controls)) < 0.01
        assert made.parents == (synth.id,)
        synth = made


def test_a_synth_as_set_can_be_bred():
    made = synth_as_set(gepsc.load("kick"), {"stretch": 0.5, "pan": 1}, "auto")
    assert made.mutate(seed=1).graph.seconds == made.graph.seconds


def test_another_level_keeps_the_genome_and_no_change_keeps_the_synth():
    kick = replace(gepsc.load("kick"), parents=("0123456789abcdef",))
    softer = synth_as_set(kick, {"amp": 0.25}, "auto")
    assert (softer.genome, softer.parents) == (kick.genome, kick.parents)
    assert softer.features.loudness == pytest.approx(kick.features.loudness - 6, abs=0.5)
    assert synth_as_set(kick, {"amp": 0.5, "stretch": 1, "x1": 0.5}, "auto") is kick
