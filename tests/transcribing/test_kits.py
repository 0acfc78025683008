"""Kits: the pulse, the groups, and the set that plays the loop."""

import json
import struct
from itertools import product

import numpy as np
import pytest
import soundfile

from gepsc.errors import TargetError
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.scorers.mel_distance import MelScorer
from gepsc.live.bounce_set_or_log import sound_of
from gepsc.transcribing.excerpt import Excerpt, read_excerpt
from gepsc.transcribing.grouping import group_hits
from gepsc.transcribing.hearing import hear_drums
from tests.live.dry_run import DryRun
from tests.live.rig import wait_until
from tests.support import drum_loop, rms, run_gepsc, struck, sung

STEPS = [0, 2, 3, 4, 6, 7, 8, 10, 11, 12, 14]


def starts(swing):
    return [round((step + swing * (step % 2)) * SAMPLE_RATE / 8) for step in STEPS]


def heard(sound, name="loop"):
    return hear_drums(Excerpt(sound, name))


def at_tempo(bpm, repeats):
    """The loop's hits, spread out or drawn together."""
    bar, step = drum_loop(), 15 / bpm * SAMPLE_RATE
    sound = np.zeros(round(16 * repeats * step), np.float32)
    for repeat, (at, start) in product(range(repeats), zip(STEPS, starts(0), strict=True)):
        piece = sound[round((16 * repeat + at) * step) :][:5000]
        piece += (bar[start:][:5000] * np.linspace(1, 0, 5000))[: len(piece)]
    return sound


@pytest.mark.parametrize("swing", [0, 0.3])
def test_a_whole_loop_has_its_tempo_bars_and_hits(swing):
    _, pulse, _, _, hits, *_ = heard(drum_loop(swing))
    assert (pulse.tempo, pulse.beats, pulse.division, pulse.start) == (120, 4, 4, 0)
    assert [pulse.step_at(hit) for hit in hits] == STEPS
    assert hits == pytest.approx(starts(swing), abs=100)


def test_a_loop_that_was_not_cut_to_its_bars_begins_at_its_first_hit():
    pulse = heard(drum_loop(lead=0.21, repeats=3)[:-31000]).pulse
    assert pulse.tempo == pytest.approx(120, rel=0.004)
    assert (pulse.beats, pulse.start) == (8, pytest.approx(0.21 * SAMPLE_RATE, abs=100))


def test_a_slow_loop_is_not_doubled():
    pulse = heard(at_tempo(80, 2)).pulse
    assert (pulse.tempo, pulse.beats) == (80, 8)


def test_a_fast_loop_that_was_cut_short_keeps_its_tempo_and_its_end():
    hearing = heard(at_tempo(170, 2)[: -round(0.08 * SAMPLE_RATE)])
    assert (hearing.pulse.tempo, hearing.pulse.beats) == (pytest.approx(170, abs=0.5), 8)
    assert len(hearing.hits) == 2 * len(STEPS)


def test_a_tempo_in_the_files_name_or_its_acid_chunk_is_believed(tmp_path):
    for name in ("slow_60bpm.wav", "tagged.wav"):
        soundfile.write(tmp_path / name, drum_loop(repeats=2), SAMPLE_RATE)
    chunk = b"acid" + struct.pack("<IIHHfIHHf", 24, 0, 60, 0, 0, 4, 4, 4, 60)
    whole = (tmp_path / "tagged.wav").read_bytes() + chunk
    (tmp_path / "tagged.wav").write_bytes(b"RIFF" + struct.pack("<I", len(whole) - 8) + whole[8:])
    assert [hear_drums(read_excerpt(x)).pulse.tempo for x in tmp_path.glob("*.wav")] == [60, 60]


def test_sounds_with_no_pulse_are_refused():
    scattered = np.zeros(5 * SAMPLE_RATE, np.float32)
    for start in np.cumsum(np.random.default_rng(1).integers(3500, 14000, 20)):
        scattered[start : start + 2205] += struck(seconds=0.05, decay=90)
    for sound in (sung(2), struck(seconds=2), scattered):
        with pytest.raises(TargetError, match="it has no pulse"):
            heard(sound, "it")


def test_like_hits_are_grouped():
    groups = {g.role: [STEPS[at] for at in g.members] for g in group_hits(drum_loop(), starts(0))}
    assert (groups["kick"], groups["snare"]) == ([0, 8], [4, 12]) and "hat" in groups


def test_the_set_plays_the_loop_with_its_accents_and_swing_from_time_0(tmp_path):
    loop, path, out = drum_loop(0.3), tmp_path / 'my "break".wav', tmp_path / "kit"
    soundfile.write(path, loop, SAMPLE_RATE)
    done = run_gepsc("kit", path, "--out", out, "--generations", 1, "--json")
    made = json.loads(done.stdout or pytest.fail(done.stderr))
    assert (made["tempo"], made["bars"]) == (120, 1) and made["swing"] == pytest.approx(
        0.3, abs=0.06
    )
    assert 3 <= len(made["synths"]) <= 6
    heard = sound_of(out / "set.py", 4.1, say=pytest.fail).mean(1)
    for bar in (heard[: len(loop)], heard[len(loop) : 2 * len(loop)]):
        assert MelScorer(loop).distance(bar) < 0.12
        soft, loud = (rms(bar[starts(0.3)[STEPS.index(step)] :][:2000]) for step in (3, 7))
        assert soft / loud == pytest.approx(0.5, abs=0.12)
    again = run_gepsc("kit", path, "--out", out)
    assert again.returncode and "--overwrite" in again.stderr


def test_the_repl_makes_a_kit_in_the_background_and_starts_it_on_a_bar(tmp_path):
    soundfile.write(tmp_path / "break.wav", drum_loop(), SAMPLE_RATE)
    with DryRun(live=True) as dry:
        dry.run(f"tempo(90); kit({str(tmp_path / 'break.wav')!r}, seconds=1)")
        dry.until(1)
        assert not dry.notes() and "kit of break" in [status() for status in dry.session.statuses]
        wait_until(lambda: dry.said, "the kit", 170)
        dry.until(5)
    assert "120 BPM" in dry.said[0]
    kicks = [note.time for note in dry.notes("break_kick") if note.controls["amp"] > 0.1]
    assert kicks[:2] == pytest.approx([8 / 3, 8 / 3 + 1], abs=0.005)
