"""Whole matches of a sound of each kind, measured by what makes it that kind."""

import numpy as np
import pytest
import scipy.signal

import gepsc
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.chords import find_chord
from gepsc.listening.analysis.noise_texture import grain_density, ringing
from gepsc.listening.analysis.pitch import track_pitch
from gepsc.listening.analysis.sidebands import find_peaks
from gepsc.listening.analysis.wobble import first_harmonics, wobble_of_harmonics
from gepsc.listening.note_names import frequency, note_name
from gepsc.offspring.mating import genome_of
from gepsc.parts.room import dry_and_effects
from tests.support import TIME, centroid, peak_frequency, plucked, rms, struck, sung

NOISE = np.random.default_rng(0).standard_normal(2 * SAMPLE_RATE)


def matched(sound, generations=1, **settings):
    settings |= {"population": 2, "evolve_trees": False}
    return gepsc.evolve(sound, sample_rate=SAMPLE_RATE, generations=generations, **settings)


def mono(synth, like, **controls):
    return synth.render(len(like) / SAMPLE_RATE, **controls).mean(1)[: len(like)]


def between(sound, start, stop):
    return sound[round(start * SAMPLE_RATE) : round(stop * SAMPLE_RATE)]


def filtered(sound, hertz, kind):
    return scipy.signal.sosfilt(
        scipy.signal.butter(4, hertz, kind, fs=SAMPLE_RATE, output="sos"), sound
    )


def harmonic(hertz, gain, top=8000):
    """A series on a pitch for each sample, whose levels are a function of frequency."""
    phase = 2 * np.pi * np.cumsum(hertz) / SAMPLE_RATE
    return sum(gain(n * hertz) * np.sin(n * phase) / n for n in range(1, int(top / hertz.max())))


def periodicity(sound, hertz):
    lag = round(SAMPLE_RATE / hertz)
    return np.corrcoef(sound[lag:], sound[:-lag])[0, 1]


def test_a_voice_keeps_its_melody_its_moving_formant_and_its_unvoiced_stretch():
    time = TIME[: round(0.7 * SAMPLE_RATE)]
    hertz, formant = 110 * 2 ** (time / 1.5), np.interp(time, (0, 0.45), (1500, 3200))
    vowel = harmonic(hertz, lambda f: 0.5 + 8 / (1 + ((f - formant) / 200) ** 2)) * (time < 0.5)
    sound = vowel + 0.3 * filtered(NOISE[: len(time)], 4000, "high") * (time > 0.5)
    heard = mono(matched(sound), sound)
    assert track_pitch(heard).hertz[10:70] == pytest.approx(
        track_pitch(sound).hertz[10:70], rel=0.01
    )
    for start in (0.05, 0.2, 0.38):
        vowel = filtered(between(heard, start, start + 0.04), (1300, 5000), "band")
        wanted = formant[round((start + 0.02) * SAMPLE_RATE)]
        assert peak_frequency(vowel) == pytest.approx(wanted, rel=0.08)
    hiss = between(heard, 0.56, 0.66)
    assert centroid(hiss) > 6000
    assert max(periodicity(hiss, each) for each in range(100, 170)) < 0.2


def test_a_low_bright_note_keeps_its_pulses_where_they_were():
    time = TIME[: round(0.5 * SAMPLE_RATE)]
    sound = np.roll(harmonic(np.full(len(time), 49.0), lambda f: 1, 12000), 300) * np.exp(-3 * time)
    heard = mono(matched(sound), sound)
    ours, theirs = (filtered(np.abs(filtered(x, 4000, "high")), 150, "low") for x in (heard, sound))
    assert np.corrcoef(ours, theirs)[0, 1] > 0.8


def test_chirps_sweep_two_octaves_in_forty_milliseconds_each():
    time = TIME[: round(0.4 * SAMPLE_RATE)]
    within = time % 0.1 / 0.04
    hertz = 1000 * 4 ** np.minimum(within, 1)
    sound = np.sin(2 * np.pi * hertz.cumsum() / SAMPLE_RATE) * np.sin(np.pi * np.minimum(within, 1))
    heard = mono(matched(sound, 2), sound)
    for start in np.add.outer((0, 0.1, 0.2, 0.3), (0.008, 0.017, 0.026)).ravel():
        ours, theirs = (peak_frequency(between(x, start, start + 0.006)) for x in (heard, sound))
        assert ours == pytest.approx(theirs, rel=0.08)


def test_the_report_names_a_chords_notes_and_the_synth_holds_them(tmp_path):
    notes = [frequency(note + cents / 100) for note in (57, 60, 64, 67) for cents in (-4, 4)]
    sound = sum(harmonic(np.full(SAMPLE_RATE // 2, hertz), lambda f: 1) for hertz in notes)
    heard = mono(matched(sound, out=tmp_path), sound)
    assert "It holds the notes A3, C4, E4 and G4." in (tmp_path / "report.html").read_text()
    assert [*map(note_name, find_chord(find_peaks(heard, 60)))] == ["A3", "C4", "E4", "G4"]


@pytest.mark.parametrize("sound", [plucked(110), struck(((440, 1), (1130, 1), (1790, 1))), NOISE])
def test_a_note_a_bell_and_a_noise_are_no_chords(sound):
    assert find_chord(find_peaks(sound, 60)) == []


def test_a_rattle_stays_grainy_and_a_hiss_smooth():
    rng = np.random.default_rng(1)
    rattle = NOISE[:20000] * (rng.random(20000) < 300 / SAMPLE_RATE)
    assert 0 < grain_density(mono(matched(rattle), rattle)) < 4 * grain_density(rattle)
    assert not grain_density(NOISE)


def test_a_cymbal_rings_above_the_partials_that_a_synth_has_room_for():
    rng, time = np.random.default_rng(2), TIME[:25000, None]
    partials = np.sin(2 * np.pi * (rng.uniform(2000, 16000, 300) * time + rng.random(300)))
    cymbal = (partials.sum(1) + 5 * NOISE[:25000]) * np.exp(-4 * time[:, 0])
    synth = matched(cymbal)
    assert "Metal" in {part.symbol for x in genome_of(synth).layers for _, part in x.tree.walk()}
    assert ringing(mono(synth, cymbal)) > 0.7
    assert abs(ringing(NOISE)) < 0.2


def test_echoes_become_an_effect_that_wet_takes_away():
    note = np.pad(
        struck(seconds=0.15, decay=40) + 0.1 * NOISE[:6615] * np.exp(-60 * TIME[:6615]), (0, 30000)
    )
    sound = note + sum(0.5 * 0.4**n * np.roll(note, 9000 * (n + 1)) for n in range(3))
    synth = matched(sound)
    (echo,) = genome_of(synth).effects
    assert (echo.value("delay"), echo.value("level")) == pytest.approx(
        (9000 / SAMPLE_RATE, 0.5), rel=0.05
    )
    wet, dry = mono(synth, sound), mono(synth, sound, wet=0)
    assert rms(wet[9000:]) / rms(wet[:9000]) == pytest.approx(
        rms(sound[9000:]) / rms(sound[:9000]), rel=0.1
    )
    assert rms(dry[9000:]) < 0.05 * rms(wet[9000:])
    assert "wet" in synth.mutate(seed=0).controls


def test_a_halls_tail_becomes_a_reverb_that_decays_as_it_did():
    hall = NOISE[:40000] * np.exp(-np.log(1000) / 1.3 * TIME[:40000]) * 0.007
    burst = filtered(NOISE[-5000:], (300, 5000), "band") * np.linspace(1, 0.5, 5000)
    sound = scipy.signal.fftconvolve(burst, np.r_[1, np.zeros(800), hall])[:40000]
    synth = matched(sound)
    wet, dry = mono(synth, sound), mono(synth, sound, wet=0)
    for start in (0.25, 0.6):
        ours, theirs = (rms(between(x, start, start + 0.2)) / rms(x) for x in (wet, sound))
        assert 20 * np.log10(ours / theirs) == pytest.approx(0, abs=2.5)
    assert rms(between(dry, 0.25, 0.9)) < 0.05 * rms(between(wet, 0.25, 0.9))


@pytest.mark.parametrize(
    "sound", [plucked(220, 1.5), sung(1.5), NOISE * np.exp(-5 * TIME[: len(NOISE)]), NOISE]
)
def test_a_sounds_own_decay_is_no_room(sound):
    assert dry_and_effects(sound.astype(np.float32))[1] == ()


def test_a_held_note_goes_on_with_the_shimmer_that_each_partial_has_alone():
    time, rng = TIME[: round(1.5 * SAMPLE_RATE)], np.random.default_rng(2)
    swells = (np.interp(time * 12, np.arange(20), rng.normal(0, 3, 20)) for _ in range(8))
    sound = sum(
        10 ** (x / 20) / n * np.sin(2 * np.pi * 330 * n * time) for n, x in enumerate(swells, 1)
    )
    later = matched(sound, sustain=True).render(5).mean(1)[2 * SAMPLE_RATE :]
    ours, theirs = (wobble_of_harmonics(first_harmonics(x, 330), 330)[1] for x in (later, sound))
    assert ours == pytest.approx(theirs, rel=0.3)
