import math

import numpy as np
import pytest

from gepsc.engines.protocol import RenderRequest
from gepsc.finishing.synth_building import build_from_voice
from gepsc.graph import SAMPLE_RATE
from gepsc.graph.output_stage import audible, playable, stretch_control
from tests.support import difference_db, rms, voice

WILD = (math.nan, math.inf, -math.inf, 1e30, -1e30, 0.0, -5.0)


def tone(**lifetime):
    return voice(lambda b: b.ar("SinOsc", b.control("freq", 500), stretch_control(b)), **lifetime)


def test_no_control_value_can_hurt(each_engine):
    graph = playable(tone(seconds=0.1))
    requests = [
        RenderRequest(graph, controls={"pan": -1, name: value})
        for name in ("amp", "pan", "freq", "stretch")
        for value in WILD
    ]
    sounds = each_engine.render(requests, 2000, channels=2)
    assert np.isfinite(sounds).all()
    assert 0.9 < np.abs(sounds).max() <= 1


@pytest.mark.parametrize(
    "make",
    [
        lambda b: b.ar("SinOsc", 100) / b.ar("LFPulse", 50),
        lambda b: b.op("exp", b.ar("SinOsc", 100) * 1000),
        lambda b: b.ar("LFPulse", 30, 0, 0.9) * 1e9 - 5e8,
    ],
)
def test_no_signal_can_hurt(each_engine, make):
    (sound,) = each_engine.render(
        [RenderRequest(playable(voice(make)), controls={"pan": -1})], 9000, 2
    )
    assert np.isfinite(sound).all()
    assert 0.5 < np.abs(sound).max() <= 1


def test_dc_is_removed(each_engine):
    graph = playable(voice(lambda b: b.ar("SinOsc", 441) * 0.2 + 0.7, seconds=1))
    tail = each_engine.render([RenderRequest(graph)], SAMPLE_RATE // 2, 2)[0, 0, -4400:]
    assert abs(tail.mean()) < 1e-3 < rms(tail)


def test_the_attack_is_neither_delayed_nor_softened(each_engine):
    graph = playable(voice(lambda b: b.ar("Impulse", 0)))
    (sound,) = each_engine.render([RenderRequest(graph, controls={"amp": 1})], 640, 2)
    assert sound[:, 0] == pytest.approx([math.sqrt(0.5)] * 2, abs=0.01)


def test_a_one_shot_ends_after_its_stretched_length(each_engine):
    take = RenderRequest(playable(tone(seconds=0.1)), controls={"stretch": 2})
    sound = each_engine.render([take], SAMPLE_RATE // 3, 2)[0, 0]
    assert np.flatnonzero(sound)[-1] / SAMPLE_RATE == pytest.approx(0.22, abs=0.01)


def test_a_sustained_voice_holds_until_its_gate_falls(each_engine):
    take = RenderRequest(playable(tone(seconds=0.05, sustained=True, release=0.05)), release_at=0.3)
    sound = each_engine.render([take], SAMPLE_RATE // 2, 2)[0, 0]
    assert rms(sound[12000:13000]) == pytest.approx(0.25, abs=0.01)
    assert np.flatnonzero(sound)[-1] / SAMPLE_RATE == pytest.approx(0.35, abs=0.01)


def test_a_synth_is_described_as_it_plays_even_when_its_voice_is_off_centre(engine):
    lopsided = voice(lambda b: b.ar("SinOsc", 300) * 0.2 + b.ar("LFPulse", 1.5), seconds=0.8)
    built = build_from_voice(lopsided, engine, "lopsided")
    played = engine.render([RenderRequest(audible(lopsided))], len(built.sound))[0, 0]
    assert difference_db(built.sound[:-64], played[:-64]) < -50
