"""Analysis and regression recover what made a synthetic sound."""

from random import Random

import numpy as np
import pytest

from gepsc.genomes.layers.held_notes import kept_moving
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.corner_fitting import Tolerance, Track, fit_polyline, traced
from gepsc.listening.analysis.fm_estimation import estimate_fm
from gepsc.listening.analysis.harmonics import track_harmonics
from gepsc.listening.analysis.onsets import find_attacks
from gepsc.listening.analysis.pitch import track_pitch
from gepsc.listening.analysis.voice_model import Course, Tolerances, model_voice
from gepsc.match.least_squares import levenberg_marquardt
from gepsc.match.modulator_evolution import modulator_versions
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.interface.numbers import modulators_of
from gepsc.parts.modulator import Level, Modulator, drawn
from tests.parts.trees import layer
from tests.support import TIME, struck, sung

TIMES = np.arange(400) * 0.005
EVEN = np.ones(400)
CLOSE = Tolerance(0.02, 0.01, 100)
DETAILED = Tolerances(Tolerance(0.018, 0.02, 64), Tolerance(0.3, 0.5, 48), ())


def versions(values, tolerance, seed):
    return modulator_versions(Course("v", Track(0.005, values, EVEN), tolerance, ()), Random(seed))


def solved(errors, starts, step, rounds, power=2):
    """The constants from 0 to 1 that least squares finds from each of `starts`."""

    def in_steps(rows):
        return errors([(at, starts[at] + step * row) for at, row in rows])

    bounds = [np.array([-start, 1 - start]) / step for start in starts]
    return starts + step * np.array(levenberg_marquardt(in_steps, bounds, range(rounds), power))


def test_a_polyline_is_recovered_with_no_corner_to_spare():
    values = np.interp(np.arange(400), [0, 30, 200, 210, 399], [0, 5, 3, -2, 0])
    assert fit_polyline(values, EVEN, 0.01, 50).frames == [0, 30, 200, 210, 399]
    assert len(fit_polyline(values, EVEN, 0.01, 3).frames) <= 3


def test_least_squares_solves_several_problems_at_once():
    def errors(rows):
        return [np.exp(-9 * x[0] * TIMES) * x[1] - np.exp(-(2 + at) * TIMES) / 2 for at, x in rows]

    found = solved(errors, np.array([[0.6, 0.9]] * 2), 1e-4, 12)
    assert np.array(found) == pytest.approx(np.array([[2 / 9, 0.5], [3 / 9, 0.5]]), abs=1e-3)


def test_least_absolute_errors_ignore_the_outliers_that_pull_least_squares():
    values = np.where(np.arange(400) % 10, 0.2, 0.9)

    def errors(rows):
        return [x[0] - values for _, x in rows]

    def fitted(power):
        return solved(errors, np.array([[0.6]]), 1e-3, 20, power)

    assert fitted(2)[0] == pytest.approx(0.27, abs=0.005)
    assert fitted(1)[0] < 0.23


def test_a_modulators_versions_run_from_a_constant_to_an_lfo_of_three_numbers():
    values = 0.4 * np.sin(2 * np.pi * 5.7 * TIMES + 1) + 0.1
    lfo, *others = versions(values, Tolerance(0.02, 0.05, 4), 0)
    constant = next(each for each in others if not each.modulations and len(each.rows) == 1)
    assert drawn(constant, TIMES) == pytest.approx(0.1)
    assert [part.symbol for _, part in lfo.walk()] == ["Modulator", "SlowSinOsc"]
    assert drawn(lfo, TIMES) == pytest.approx(values, abs=0.02)


@pytest.mark.parametrize("seed", range(3))
def test_evolution_finds_an_lfo_that_goes_on_where_corners_stop(seed):
    def vibrato(times):
        return 0.4 * np.sin(2 * np.pi * 5.7 * times + 1) + 0.1

    evolved = versions(vibrato(TIMES), CLOSE, seed)[0]
    assert len(traced(Track(0.005, vibrato(TIMES), EVEN), CLOSE)[1]) > 30
    assert len(evolved.rows) == 1
    assert drawn(evolved, TIMES + 3) == pytest.approx(vibrato(TIMES + 3), abs=0.03)


def test_evolution_finds_an_lfo_that_swells():
    values = np.sin(2 * np.pi * 6 * TIMES) * np.minimum(TIMES / 1.5, 1)
    shortest = versions(values, CLOSE, 0)[0]
    assert len(shortest.rows) <= 2
    assert drawn(shortest, TIMES) == pytest.approx(values, abs=0.06)


@pytest.mark.parametrize("name", ["loudness", "melody"])
def test_a_held_modulator_settles_at_its_usual_value(name):
    recorded = Modulator.of(rows=[(0, -3), (1.95, -3), (0.005, -40)]).having(shared_as=name)
    (held,) = kept_moving((layer(Level.of(ugen("Saw")).modulated("decibels", recorded)),), 2)
    assert drawn(*modulators_of(held.tree), TIMES + 10) == pytest.approx(-3, abs=0.5)


def test_harmonics_are_followed_through_a_vibrato():
    sound = sung(1)
    tracks = track_harmonics(sound, track_pitch(sound), 0.005)
    inner = np.s_[10:-10]
    expected = 300 * 2 ** (0.7 * np.sin(2 * np.pi * 5.5 * tracks.times) / 12)
    assert 1200 * np.abs(np.log2(tracks.hertz / expected))[inner].max() < 4
    assert tracks.ratios[:12].tolist() == list(range(1, 13))
    assert tracks.amplitudes[inner, 11] == pytest.approx(0.4 / 12, rel=0.05)


def test_the_partials_of_a_stiff_string_are_found_where_they_are():
    numbers = np.arange(1, 16)
    ratios = numbers * np.sqrt(1 + 4e-4 * numbers**2)
    sound = struck([(200 * ratio, 1 / ratio) for ratio in ratios], 1, decay=2)
    tracks = track_harmonics(sound, track_pitch(sound), 0.005)
    assert tracks.ratios[:15] * np.median(tracks.hertz) == pytest.approx(200 * ratios, rel=0.012)
    assert tracks.ratios[14] > 15.5


def test_a_formant_stays_put_under_a_vibrato():
    sound = sung(1, gain=lambda hertz: np.exp(-(((hertz - 1350) / 400) ** 2)) + 0.01)
    model = model_voice(sound, track_pitch(sound), DETAILED)
    below, above = model.levels([model.pitch], [3, 4], pooled=False)[:, 1]
    assert below > 0.5 and above < -0.5  # a higher pitch brings one nearer, and the other away


def test_noise_has_no_voice():
    noise = np.random.default_rng(0).standard_normal(SAMPLE_RATE, np.float32)
    assert model_voice(noise, track_pitch(noise), DETAILED) is None


def test_fm_is_estimated_from_its_partials():
    time = TIME[:SAMPLE_RATE]
    turns = 2 * np.pi * 110 * time
    sound = np.sin(2 * turns + 3 * (1 - time / 1.2) * np.sin(3 * turns)).astype(np.float32)
    steady = track_pitch(sound)._replace(hertz=np.full(len(track_pitch(sound).hertz), 110.0))
    tracks = track_harmonics(sound, steady, 0.005)
    best = estimate_fm(tracks.times, tracks.amplitudes, 3)[0]
    assert (best.carrier, best.modulator, best.shape) == (2, 3, "Line")
    assert best.peak_index == pytest.approx(3, abs=0.4)


def test_attacks_are_found_over_what_still_rings_and_not_in_a_held_note():
    hit, places = struck(seconds=1, decay=5), [0, 9000, 21000]
    hit[:200] += np.random.default_rng(0).standard_normal(200, np.float32) / 2
    phrase = sum(np.pad(hit, (place, 0))[: len(hit)] for place in places)
    assert find_attacks(phrase, 10) == pytest.approx(places, abs=260)
    assert len(find_attacks(sung(1), 10)) <= 1
