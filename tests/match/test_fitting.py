"""The search's model of a layer must be what scsynth plays, and its gradients must be true."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest
import scipy.signal

from gepsc.engines.protocol import RenderRequest
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.layers.layer import STRIKE, Layer, Mode, Segment, sketch, transcribe
from gepsc.genomes.registry import make_species
from gepsc.graph import SAMPLE_RATE
from gepsc.graph.lowering import unit_count
from gepsc.graph.output_stage import playable
from gepsc.listening.scorers.mel_distance import MelScorer
from gepsc.match.fitting.differentiable_layer import DifferentiableLayer
from gepsc.match.fitting.source_renderer import SourceRenderer
from gepsc.match.number_sharing import with_shared_numbers
from gepsc.match.proposals.residual import Residual
from gepsc.match.size_penalty import size_penalty
from gepsc.settings import make_settings
from tests.support import difference_db

FRAMES = 8000
ENVELOPE = (Segment(0.003, 1), Segment(0.04, 0.2), Segment(0.1, 0.05))
BODY = (Mode(310, 1, 0.5), Mode(1270, -0.4, 0.05), Mode(6100, 0.3, 0.002))
GLIDE = (Segment(0, 2), Segment(0.03, 1.2), Segment(0.1, 1))


def layer(source, envelope=ENVELOPE, **traits):
    gene = transcribe(source, head=6)
    return Layer(gene.head, gene.tail, envelope, **traits).tidied()


LAYERS = {
    "struck": layer(sketch(STRIKE), body=BODY),
    "sine": layer(sketch("SinOsc", 150, 0.5), glide=GLIDE),
    "filtered": layer(sketch("Saw", 150), body=BODY),
    "percussive": layer(sketch("Saw", 150), (Segment(0.02, 1), Segment(0.13, 1)), curve=-3.0),
    "at once": layer(sketch("SinOsc", 900, 0), (Segment(0, 0.1), *ENVELOPE)),
    "struck again": layer(
        sketch(STRIKE),
        body=BODY,
        strikes=(Segment(0.0117, 1), Segment(0.0523, 0.4), Segment(0.0611, 0.8)),
    ),
    "abrupt": layer(
        sketch("SinOsc", 900, 0), (Segment(0.05, 1e-6), Segment(0, 1), Segment(0.1, 1))
    ),
}


@pytest.mark.parametrize("name", LAYERS)
def test_the_model_is_what_the_engine_plays(each_engine, name):
    chosen = LAYERS[name]
    modelled = DifferentiableLayer(
        chosen, SourceRenderer(each_engine, FRAMES).play([(chosen, 0)])
    ).play()
    played = each_engine.render([RenderRequest(LayerGenome((chosen,), 1).develop())], FRAMES)[0, 0]
    assert MelScorer(played).distance(modelled) < 0.015
    assert difference_db(modelled, played) < -20


@pytest.mark.parametrize("name", ["struck", "sine", "filtered", "percussive", "struck again"])
def test_each_gradient_predicts_its_parameters_effect(engine, name):
    chosen = replace(LAYERS[name], body=LAYERS[name].body[:2])
    model = DifferentiableLayer(chosen, SourceRenderer(engine, FRAMES).play([(chosen, 0)]))
    probe = model.play() + np.roll(model.play(), 9)
    gradients = model.gradients(probe)
    for parameters, gradient in zip(model.parameters(), gradients, strict=True):
        steps = np.broadcast_to(parameters.step, parameters.values.shape) * 0.02
        moving = np.flatnonzero(steps)
        measured = []
        for at in moving:
            ends = []
            for sign in (1, -2, 1):
                parameters.values[at] += sign * steps[at]
                ends.append(probe @ model.play())
            measured.append((ends[0] - ends[1]) / 2)
        predicted = (gradient * steps)[moving]
        assert predicted == pytest.approx(measured, abs=0.15 * float(np.abs(measured).max()))


def test_what_has_a_price_fits_the_limit_on_ugens():
    settings, rng = make_settings({"max_ugens": 60}), Random(0)
    species = make_species("match")
    chromosomes = [tuple(species.random_layer(rng, 1) for _ in range(n % 6 + 1)) for n in range(90)]
    affordable = [
        layers for layers in chromosomes if size_penalty(LayerGenome(layers, 1), settings) < np.inf
    ]
    assert 10 < len(affordable) < 80
    assert all(unit_count(playable(LayerGenome(each, 1).develop())) <= 60 for each in affordable)


def test_near_numbers_are_shared_and_pitches_stay_exact():
    gene = transcribe(sketch(STRIKE), 6)
    body = Mode(440.5, 1.0, 0.5), Mode(441.5, 0.31, 0.52)
    layer = Layer(gene.head, gene.tail, (Segment(0.0101, 0.3), Segment(2.0, 0.004)), body=body)
    constants = {0.01, 1.0, 440.5, 441.5, 0.5, 0.52, 0.31, 0.0101, 0.3, 2.0, 0.004}
    (one,), (every,) = (with_shared_numbers((layer,), constants, count) for count in (1, 9))
    assert one == replace(layer, envelope=(Segment(0.01, 0.3), Segment(2.0, 0.004)))
    assert every.body == (Mode(440.5, 1.0, 0.5), Mode(441.5, 0.3, 0.5))


def test_a_moving_formant_is_followed():
    time = np.arange(SAMPLE_RATE) / SAMPLE_RATE
    centres = 800 * 2 ** (time / 2)
    hiss = scipy.signal.lfilter(
        [1], [1, -0.99], np.random.default_rng(0).standard_normal(len(time))
    )
    sound = (hiss * np.sin(2 * np.pi * np.cumsum(centres) / SAMPLE_RATE)).astype(np.float32)
    tracks = (Residual(MelScorer(sound), 0 * sound).formant(Random(seed)) for seed in range(5))
    errors = (track.values - 12 * np.log2(800 * 2 ** (track.times / 2)) for track in tracks)
    assert np.median([np.abs(each[3:-3]).mean() for each in errors]) < 1.5
