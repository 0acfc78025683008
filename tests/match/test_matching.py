"""Whole matches of sounds that move, measured by other means than the scorer."""

import numpy as np
import pytest

import gepsc
from gepsc.errors import SettingsError
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.onsets import find_onsets
from gepsc.listening.analysis.pitch import track_pitch
from gepsc.listening.decoding.target import target_from_samples
from tests.support import TIME, rms, struck, sung


def matched(sound, generations=1, **settings):
    return gepsc.evolve(sound, sample_rate=SAMPLE_RATE, generations=generations, **settings)


def numbers_in(synth):
    """As the SynthDef file counts its constants and controls."""
    scgf = synth.to_scsyndef()
    at = 11 + scgf[10]
    constants = int.from_bytes(scgf[at : at + 4])
    return constants + int.from_bytes(scgf[at + 4 + 4 * constants :][:4])


def test_a_vibrato_is_matched_by_an_lfo():
    sound = sung(0.8)
    synth = matched(sound, generations=4, population=2)
    wanted, got = (track_pitch(x).hertz[8:125] for x in (sound, synth.render().mean(1)))
    assert 1200 * np.abs(np.log2(got / wanted)).max() < 15
    assert "var vibrato = " in synth.to_sclang() and "SinOsc.kr(5.5" in synth.to_sclang()
    assert synth.mutate(seed=1).id != synth.id


def test_a_phrase_keeps_its_attacks():
    hit = struck(seconds=0.8, decay=30)
    phrase = sum(np.pad(hit, (place, 0))[: len(hit)] for place in (0, 8000, 13000, 26000))
    heard = matched(phrase).render().mean(1)
    assert find_onsets(heard, 0.02) == pytest.approx(find_onsets(phrase, 0.02), abs=300)


def test_a_small_patch_evolves_the_drive_after_fm_that_no_classic_patch_has():
    time = TIME[: SAMPLE_RATE // 2]
    turns = 2 * np.pi * 220 * time
    sound = np.sin(turns + 5 * (1 - time / 0.6) * np.sin(2 * turns))
    sound = np.tanh(4 * sound) * np.exp(-3 * time)
    evolved, plain = (matched(sound, 2, small=True, evolve_trees=on) for on in (True, False))
    for synth in (evolved, plain):
        assert numbers_in(synth) <= 64 and len(synth.to_sclang().splitlines()) <= 40
    assert evolved.scores["distance"] < 0.5 * plain.scores["distance"]
    assert "frequency-modulated" in evolved.description and "saturator" in evolved.description


def test_small_is_refused_where_it_cannot_be_kept():
    with pytest.raises(SettingsError, match="small needs the match recipe"):
        matched(sung(0.2), small=True, genome="circuit")


def test_a_stereo_target_keeps_its_width_and_a_panned_one_is_mono():
    mid, side = np.random.default_rng(0).standard_normal((2, 9000)) * np.exp(-8 * TIME[:9000])
    assert target_from_samples(np.c_[mid, 0.3 * mid], SAMPLE_RATE, "panned").width == 0
    left, right = matched(np.c_[mid + 0.6 * side, mid - 0.6 * side]).render().T
    assert rms(left - right) / rms(left + right) == pytest.approx(0.6, abs=0.08)


def test_the_report_shows_the_trade_between_size_and_likeness(tmp_path):
    best = matched(sung(0.3), out=tmp_path, small=True)
    sizes = [numbers_in(synth) for synth in (*best.cheaper, best)]
    assert len(set(sizes)) > 2 and max(sizes) <= 64
    report = (tmp_path / "report.html").read_text()
    assert "Score against size" in report
    assert all(f"<td>{size}</td>" in report for size in sizes)
