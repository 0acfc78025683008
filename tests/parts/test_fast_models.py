"""A fast model must be what scsynth plays, and its gradients must be true."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.signal

import gepsc
from gepsc.engines.protocol import RenderRequest
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.decoding.instrument_target import as_instrument, zone_controls
from gepsc.listening.decoding.target import target_from_samples
from gepsc.listening.scorers.mel_distance import MelScorer
from gepsc.match.objective import Objective
from gepsc.match.tree_player import TreePlayer
from gepsc.offspring.mating import genome_of
from gepsc.parts.adsr import Adsr, Percussive
from gepsc.parts.body import Body
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.filter_bank import FilterBank
from gepsc.parts.glide import Glide
from gepsc.parts.interface.fast_model import FastChain
from gepsc.parts.interface.zone_laws import key_ratios
from gepsc.parts.modulator import Modulator, Pitch
from gepsc.parts.partials import Partials
from gepsc.search.task_context import SearchContext
from gepsc.settings import make_settings
from tests.parts.trees import DECAY, HELD, layer, modes, played, table
from tests.support import difference_db, peak_frequency, plucked, rms

FRAMES = 8000
BODY = ((310, 1, 0.5), (1270, -0.4, 0.05))
HIGH_MODE = (6100, 0.3, 0.002)
SAW, SINE = ugen("Saw", freq=150), ugen("SinOsc", freq=900)
GLIDING = Glide.of(ugen("SinOsc", freq=150, phase=0.5), rows=[(0, 2), (0.03, 1.2), (0.1, 1)])
STRIKES = ((0.0117, 1), (0.0523, 0.4), (0.0611, 0.8))
PARTIALS = table(Partials, [(220, 0.5), (663.3, -2), (4100, 3)])
RISING = Modulator.of(rows=[(0, -1), (0.1, 2)]).having(shared_as="melody")


def layers(body):
    return {
        "struck": layer(modes(*body)),
        "sine": layer(GLIDING),
        "filtered": layer(Body.of(SAW, rows=body)),
        "filtered sine": layer(Body.of(GLIDING, rows=body)),
        "percussive": layer(Percussive.of(SAW, att=0.02, dec=0.13, curve=3)),
        "adsr": layer(Adsr.of(SAW, att=0.02, dec=0.04, sus=0.4, hold=0.05, rel=0.05)),
        "struck again": layer(modes(*body, strikes=STRIKES)),
        "partials": layer(PARTIALS),
        "bent partials": layer(Pitch.of(PARTIALS).modulated("semitones", RISING)),
        "bands": layer(table(FilterBank, [(300, 0.5), (900, 0.8), (5000, 0.3)], SAW)),
    }


LAYERS = layers((*BODY, HIGH_MODE)) | {
    "at once": layer(SINE, ((0, 0.1), *DECAY)),
    "abrupt": layer(SINE, ((0.05, 1e-6), (0, 1), (0.1, 1))),
}


@pytest.mark.parametrize("name", LAYERS)
def test_the_model_is_what_the_engine_plays(each_engine, name):
    (modelled,) = TreePlayer(each_engine, FRAMES).modelled([(LAYERS[name].tree, 0)])
    sound = played(each_engine, LAYERS[name], seconds=FRAMES / SAMPLE_RATE)
    assert MelScorer(sound).distance(modelled) < 0.015
    assert difference_db(modelled, sound) < -20


@pytest.mark.parametrize("name", layers(BODY))
def test_each_gradient_predicts_its_variables_effect(engine, name):
    chain = FastChain(layers(BODY)[name].tree, FRAMES)
    (source,) = TreePlayer(engine, FRAMES).sources([(chain, 0)])
    probe = chain.play(source) + np.roll(chain.play(source), 9)
    for variables, gradient in zip(chain.variables(), chain.gradients(probe), strict=True):
        steps = np.broadcast_to(variables.step, variables.values.shape) * 0.02
        moving = np.flatnonzero(steps)
        measured = []
        for at in moving:
            ends = []
            for sign in (1, -2, 1):
                variables.values[at] += sign * steps[at]
                ends.append(probe @ chain.play(source))
            measured.append((ends[0] - ends[1]) / 2)
        predicted = (gradient * steps)[moving]
        assert predicted == pytest.approx(measured, abs=0.15 * float(np.abs(measured).max()))


def audible_band(sound):
    low_pass = scipy.signal.ellip(10, 0.1, 90, 16000, fs=SAMPLE_RATE, output="sos")
    return scipy.signal.sosfilt(low_pass, sound).astype(np.float32)


# The guitar's faint upper modes get one ratio for all keys, up to 2% from each zone's own.
BOUNDS = dict.fromkeys(("snare", "bell", "bass", "cello", "flute", "snaredrum"), 0.06)


@pytest.mark.parametrize(("name", "bound"), [*BOUNDS.items(), ("guitar", 0.16)])
def test_each_layer_of_a_real_result_is_modelled_as_its_zone_laws_play_it(engine, name, bound):
    """These have noise through bodies, glides, banks, routes, and zones of keys and velocities."""
    genome = replace(genome_of(gepsc.load(name)), macros=(), laws=None, width=0)
    player, compared = TreePlayer(engine, 20000), 0
    for each in genome.layers:
        voice = replace(genome, layers=(each,)).develop()
        for zone in {0, len(each.trees) - 1}:
            controls = {"freq": genome.pitch * key_ratios(each.axis, each.places)[zone]}
            controls |= {"velocity": each.places[zone]} if each.axis == "velocity" else {}
            sound, again = engine.render([RenderRequest(voice, n, controls) for n in (1, 2)], 20000)
            (modelled,) = player.modelled([(each.trees[zone], 1)])
            # A law fades a partial out above 19 kHz, where no scorer hears the model's.
            sound, again, modelled = (audible_band(x.ravel()) for x in (sound, again, modelled))
            scorer = MelScorer(sound)
            assert scorer.distance(modelled) < bound + 1.5 * scorer.distance(again)
            assert rms(modelled) == pytest.approx(rms(sound), rel=0.2)
            compared += 1
    assert compared >= len(genome.layers) > 1


def test_modes_on_keys_are_heard_at_the_pitches_that_their_laws_give(engine):
    notes = {"low": plucked(110), "high": plucked(220)}
    target = as_instrument([target_from_samples(x, SAMPLE_RATE, name) for name, x in notes.items()])
    objective = Objective(SearchContext(target, target.digest, make_settings(), engine.name))
    ratios = [2 ** (place / 12) for place in objective.layout.places]
    # Their law is one constant, which is half a per cent from each.
    trees = [
        layer(modes((3000 * r * sharp, 1, 2)), HELD).tree
        for r, sharp in zip(ratios, (1, 1.01), strict=True)
    ]
    layers = (objective.layout.layer(trees, 0),)
    voice = objective.layout.genome(layers).develop()
    for zone in objective.zones:
        request = RenderRequest(voice, 0, zone_controls(target, zone.recording, voice))
        (sound,) = engine.render([request], zone.player.frames)[0]
        assert peak_frequency(zone.mix(layers, 0)) == pytest.approx(peak_frequency(sound), rel=5e-4)
