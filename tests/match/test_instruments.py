"""Whole instruments from several recordings, measured between and beyond those recordings."""

import copy
import json
from contextlib import closing

import numpy as np
import pytest
import scipy.signal
import soundfile

import gepsc
from gepsc.engines.nrt_score import seeding
from gepsc.engines.registry import open_scsynth
from gepsc.errors import FormatError, SettingsError
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.pitch import track_pitch
from gepsc.listening.scorers.mel_distance import MelScorer
from gepsc.offspring.mating import genome_of
from gepsc.synth import dump_synth, parse_synth
from tests.support import (
    centroid,
    difference_db,
    plucked,
    rms,
    run_gepsc,
    run_sclang,
    sung,
)

KEYS = {"lute_A3": 220, "lute_F4": 349.2, "lute_C#5": 554.4}


def evolved(sounds, generations=1, **options):
    return gepsc.evolve(sounds, sample_rate=SAMPLE_RATE, generations=generations, **options)


def mono(synth, seconds=0.3, **controls):
    return synth.render(seconds, **controls).mean(1)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lute")
    for name, hertz in KEYS.items():
        soundfile.write(folder / f"{name}.wav", plucked(hertz), SAMPLE_RATE)
    done = run_gepsc("evolve", *folder.iterdir(), "--out", folder / "run", "--generations", 2)
    assert "Keys: lute_A3 A3, lute_F4 F4, lute_C#5 C#5." in done.stderr, done.stderr
    return folder


@pytest.fixture(scope="module")
def lute(folder):
    return gepsc.load(folder / "run/best.json")


def test_every_engine_plays_each_recording_at_its_key(lute, each_engine):
    for hertz in KEYS.values():
        heard = mono(lute, freq=hertz, engine=each_engine.name)
        assert MelScorer(plucked(hertz)).distance(heard) < 0.09


def test_the_search_scores_the_zone_laws_that_are_exported(folder, lute):
    (*_, (_, searched, _)) = json.loads((folder / "run/checkpoint.json").read_text())["history"]
    assert lute.scores["score"] == pytest.approx(searched, abs=0.004)


def test_between_keys_the_resonance_stays_where_a_sampler_would_move_it(lute):
    unheard = plucked(277)
    resampled = np.interp(np.arange(len(unheard)) * 277 / 220, np.arange(17640), plucked(220, 0.4))
    scorer = MelScorer(unheard)
    assert scorer.distance(mono(lute, freq=277)) < 0.7 * scorer.distance(resampled.astype("f4"))


def lowest_partial(sound):
    """The frequency of the lowest peak that is within 20 dB of the strongest."""
    spectrum = np.abs(np.fft.rfft(sound * np.hanning(len(sound)), 2**19))
    return scipy.signal.find_peaks(spectrum, spectrum.max() / 10)[0][0] * SAMPLE_RATE / 2**19


def test_it_is_in_tune_and_has_no_steps_over_four_octaves(lute):
    pitches = lute.controls["freq"] * 2 ** (np.arange(-24, 25) / 12)
    sounds = [mono(lute, freq=pitch) for pitch in pitches]
    lowest = [lowest_partial(sound) for sound in sounds[::4]]
    assert np.abs(1200 * np.log2(lowest / pitches[::4])).max() < 5
    assert np.abs(np.diff(20 * np.log10([rms(sound) for sound in sounds]))).max() < 3
    assert np.abs(np.diff(np.log2([centroid(sound) for sound in sounds]))).max() < 0.25


def test_it_resumes_as_an_unbroken_run_goes_on_whatever_the_jobs(folder, lute, tmp_path):
    files = sorted(folder.glob("*.wav"))
    gepsc.evolve(files, generations=1, out=tmp_path, jobs=1)
    assert gepsc.evolve(files, generations=2, out=tmp_path, resume=True).id == lute.id
    assert (tmp_path / "report.html").read_text().count("<figure") == 2 * len(KEYS)


def test_it_can_be_bred_and_keeps_its_keys(lute):
    for child in (lute.mutate(seed=1), lute.cross(gepsc.load("bell"), seed=1)):
        assert genome_of(child).has_zones("key") and rms(mono(child, freq=500)) > 1e-3


@pytest.mark.needs("sclang", "scsynth")
def test_its_source_compiles_to_the_same_sound(lute, tmp_path):
    run_sclang(lute.to_sclang().replace(").add;", f').writeDefFile("{tmp_path}");'), tmp_path)
    assert "IEnvGen.kr(" in lute.to_sclang()
    (compiled,) = tmp_path.glob("*.scsyndef")
    ours, theirs = (played_file(each) for each in (lute.to_scsyndef(), compiled.read_bytes()))
    assert difference_db(theirs, ours) < -30


def played_file(scgf):
    start = [("/d_recv", scgf), ("/s_new", "lute", 1000, 0, 0, "freq", 290.0, "x3", 0.0)]
    score = [(0.0, [*seeding(1), *start]), (0.3, [("/g_freeAll", 0)])]
    with closing(open_scsynth("scsynth")) as scsynth:
        return scsynth.record(score, 2, 30)[:, 0]


@pytest.mark.parametrize(("place", "number"), [(3, 99.0), (4, 1e6), (5, 0.3), (6, 5.0)])
def test_a_lookup_that_would_read_out_of_bounds_is_refused(lute, place, number):
    stored = copy.deepcopy(dump_synth(lute))
    next(n for n in stored["graph"]["nodes"] if n["ugen"] == "IEnvGen")["inputs"][place] = number
    with pytest.raises(FormatError, match="IEnvGen"):
        parse_synth(json.loads(json.dumps(stored)), "it")


def test_velocity_layers_rise_steadily_and_the_default_is_the_hardest():
    layers = {"soft": plucked(220, tilt=2.5) / 6, "hard": plucked(220)}
    synth = evolved(layers, 2)
    sounds = [mono(synth, velocity=velocity) for velocity in np.linspace(0, 1, 5)]
    assert synth.controls["velocity"] == 1
    assert (np.diff([rms(sound) for sound in sounds]) > 0).all()
    assert (np.diff([centroid(sound) for sound in sounds]) > 0).all()
    wanted = rms(layers["hard"]) / rms(layers["soft"])
    assert rms(sounds[-1]) / rms(sounds[0]) == pytest.approx(wanted, rel=0.1)


def test_a_held_instrument_has_each_keys_vibrato():
    notes = {"low": sung(1.1, semitones=0.15), "high": sung(2.2, semitones=0.5)[::2]}
    synth = evolved(notes, sustain=True)
    for hertz, depth in ((300, 0.15), (600, 0.5)):
        later = track_pitch(mono(synth, 4, freq=hertz)[2 * SAMPLE_RATE :]).hertz[20:-40]
        assert 12 * np.log2(later).std() == pytest.approx(depth / 2**0.5, rel=0.35)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"recipe": "paper"}, "need the match recipe"),
        ({"parents": [gepsc.load("bell")]}, "cannot start from"),
    ],
)
def test_searches_that_cannot_make_an_instrument_are_refused(options, reason):
    with pytest.raises(SettingsError, match=reason):
        evolved({"a": plucked(220), "b": plucked(330)}, **options)
