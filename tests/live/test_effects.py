"""The effects, measured in bounces. A bar lasts 2 s."""

from pathlib import Path

import numpy as np
import pytest
from scipy.signal import welch

from gepsc.graph import SAMPLE_RATE, Builder
from gepsc.live.bounce import bounce
from gepsc.live.bounce_set_or_log import sound_of
from gepsc.live.commands import install_commands
from gepsc.live.limits import MAX_SENDS
from gepsc.live.performance.actions import Panic
from gepsc.live.performance.log_writer import LogWriter
from gepsc.live.server.note_and_master_graphs import CEILING, Variant, note_graph
from gepsc.synth import Synth
from tests.live.rig import level_at, onsets, pitch_at, reverberation_time, tick, tone
from tests.support import difference_db, rms


@pytest.fixture
def gains(bounced, archive):
    """The decibels by which effects change noise at some frequencies."""
    b = Builder()
    archive.add(Synth("hiss", b.build(b.ar("WhiteNoise") * 0.2, sustained=True)))

    def measure(effects, *frequencies):
        (bins, dry), (_, wet) = (
            welch(bounced(f'hold("hiss", fade=0, {each})', 1)[:, 0], SAMPLE_RATE, nperseg=2048)
            for each in ("", effects)
        )
        return np.interp(frequencies, bins, 10 * np.log10(wet / dry))

    return measure


@pytest.mark.parametrize(
    ("effects", "wanted"),
    [
        ("lpf=800", {100: 0, 800: 0, 3200: -24}),
        ("lpf=20000", {1000: 0, 15000: 0}),
        ("lpf=800, lpq=12", {100: 0, 800: 12}),
        ("cutoff=800, resonance=0.2", {100: 0, 800: 12}),
        ("hpf=2000", {500: -24, 2000: 0, 10000: 0}),
        ("hpf=12000, hpq=6", {12000: 6}),
    ],
)
def test_the_filters(gains, effects, wanted):
    assert gains(effects, *wanted) == pytest.approx(list(wanted.values()), abs=1)


def test_vowels_have_their_formants(gains):
    a, i = (gains(f'vowel="{vowel}"', 290, 750, 1150, 2250) for vowel in "ai")
    assert min(a[1], a[2], i[0], i[3]) > 5 and max(a[0], a[3], i[1], i[2]) < -5


def test_shape_crush_and_coarse(bounced):
    def played(effect):
        return bounced(f'hold("tone", fade=0, pan=1, {effect})', 0.4)[8000:16000, 1]

    shaped = played("shape=0.8")
    assert np.abs(shaped).max() == pytest.approx(0.5, abs=0.01) and rms(shaped) > 0.44
    assert len(set(np.round(played("crush=3") * 16))) == 9
    assert np.mean(np.abs(np.diff(played("coarse=10"))) > 1e-3) == pytest.approx(0.1, abs=0.005)
    assert difference_db(played("shape=0, crush=16, coarse=1"), played("")) < -60


def test_attack_and_release(bounced):
    sound = bounced('play("tone", step=4, legato=0.25, attack=0.2, release=0.5, pan=1)', 1.2)[:, 1]
    levels = [level_at(sound, time, seconds=0.005) for time in (0.1, 0.25, 0.48, 0.6, 0.9, 1.01)]
    assert levels == pytest.approx([0.25, 0.5, 0.5, 0.26, 0.02, 0], abs=0.015)


def test_a_cut_group_ends_another_players_note_but_not_a_chord(bounced):
    code = """
        play("tone", step=4, freq=(200, 300), amp=0.2, pan=-1, cut=1)
        play("tick", "....x...", pan=1, cut={})
    """
    cut, uncut = (bounced(code.format(group), 0.7)[:, 0] for group in (1, 2))
    assert level_at(cut, 0.45) == level_at(uncut, 0.45) > 0.3
    assert level_at(cut, 0.53) < 1e-3 < 0.3 < level_at(uncut, 0.53)


@pytest.mark.parametrize(
    ("size", "seconds"), [("size=0", 0.3), ("size=0.5", 1.73), ("roomsize=3", 3)]
)
def test_the_reverbs_length(bounced, archive, size, seconds):
    b = Builder()
    archive.add(Synth("puff", b.build(b.ar("LPF", b.ar("PinkNoise"), 2000), seconds=0.05)))
    tail = bounced(f'once("puff", room=1, {size})', seconds + 0.3)[4410:]
    assert reverberation_time(tail[:, 0]) == pytest.approx(seconds, rel=0.1)
    assert abs(np.corrcoef(tail.T)[0, 1]) < 0.5


@pytest.mark.parametrize(("bpm", "time", "apart"), [(120, "", 0.375), (90, "delaytime=1/8", 1 / 3)])
def test_echoes_keep_the_tempo_and_their_side(bounced, bpm, time, apart):
    code = f'tempo({bpm}); play("tick", step=64, pan=-1, delay=0.6, delayfeedback=0.5, {time})'
    left, right = bounced(code, 1.2).T
    assert onsets(left) == pytest.approx(np.arange(4) * apart, abs=1e-4) and not right.any()
    levels = [level_at(left, at * apart - 0.001) for at in range(1, 4)]
    assert levels == pytest.approx([0.3, 0.15, 0.075], rel=0.1)


def test_each_note_keeps_its_own_delay_time(bounced):
    code = 'play("tick", "xx" + "." * 30, delay=1, delayfeedback=0, delaytime=[0.25, 0.4])'
    assert onsets(bounced(code, 1.2)[:, 0]) == pytest.approx([0, 0.125, 0.5, 0.925], abs=1e-4)


def test_in_the_field_echoes_keep_their_place_and_the_reverb_surrounds(bounced):
    echoed = bounced('once("tick", azimuth=135, delay=1, delaytime=1/8)', 0.4, speakers=4)
    assert level_at(echoed, 0.249) == pytest.approx(level_at(echoed, 0), abs=0.03)
    tail = bounced('once("tick", azimuth=135, room=1)', 0.8, speakers=4)[4410:].std(0)
    assert tail.min() > 0.5 * tail.max() > 1e-4


def test_one_player_ducks_others(bounced):
    code = """
        hold("tone", fade=0, pan=1)
        play("tone", name="later", step=0.25, legato=1, amp=0.1, pan=-1)
        play("tick", ".x", step=1, amp=1e-4, duck={}, duckdepth=0.9, duckattack=0.4)
    """
    ducked, plain = bounced(code.format(("tone", "later")), 1.1), bounced(code.format("'z'"), 1.1)
    shares = np.array([level_at(ducked, t) / level_at(plain, t) for t in (0.4, 0.51, 0.69, 0.95)])
    assert pytest.approx(np.array([[1, 0.11, 0.54, 1]] * 2), abs=0.06) == shares.T


def test_changes_to_a_held_note_make_no_click(bounced):
    code = """
        hold("tone", fade=0, pan=1, amp=0.3)
        with at(1.25): tweak("tone", lpf=[300, 9000], lpq=[0, 6], hpf=[20, 400], room=[0, 1])
        with at(1.75): tweak("tone", delay=[0.5, 0], delaytime=[0.05, 0.06], size=[0.2, 0.6])
    """
    sound = bounced(code, 3)[2205:-500, 1]
    spectrum = np.abs(np.fft.rfft(sound * np.hanning(len(sound))))
    assert rms(spectrum[len(spectrum) // 5 :]) < 1e-3 * rms(spectrum)
    assert np.abs(np.diff(sound, 2)).max() < 0.003  # a 220 Hz sine at 0.3 has 0.0003


def test_tails_ring_after_stop_fade_in_a_hush_and_are_cut_by_a_panic(archive):
    def tail(ending, panic=False):
        def perform(session):
            code = 'play("tick", step=64, room=1, size=0.9, delay=1, delayfeedback=0.9)'
            exec(f"{code}\nwith at(1.25): {ending}", install_commands(session))
            if panic:
                session.on_tick.append(lambda now: 0.45 < now < 0.55 and session.emit(Panic(0.5)))

        sound = bounce(perform, 1.6)[:, 0]
        return level_at(sound, 0.52, seconds=0.3), level_at(sound, 1, seconds=0.5)

    assert min(tail("stop()")) > 0.1
    assert tail("hush()")[0] > 0.05 and tail("hush()")[1] == 0
    assert tail("pass", panic=True) == (0, 0)


def test_feedback_cannot_run_away(bounced):
    code = """
        hold("tone", fade=0, freq=200, amp=2, delay=9, delaytime=0.005, delayfeedback=99,
             lpf=200, resonance=1, shape=1, room=9, roomsize=0.3)
        with at(1.5): stop()
    """
    sound = bounced(code, 3.5)
    assert np.abs(sound).max() <= CEILING + 1e-6 and level_at(sound, 3.3).max() < 0.01


def test_a_synths_own_control_wins(dry, archive):
    b = Builder()
    archive.add(Synth("own", b.build(b.ar("SinOsc", b.control("lpf", 500)) * b.control("cut", 1))))
    dry.run('play("own", lpf=3, cut=0.5, cutoff=900)')
    dry.until(0.1)
    assert dry.notes()[0].controls == {"lpf": 3, "cut": 0.5, "_lpf": 900, "amp": 0.5}


def test_effects_cost_nothing_while_unused(dry):
    ugens = {node.ugen for node in note_graph(tone().graph, Variant()).nodes}
    assert not ugens & {"RLPF", "RHPF", "BPF", "Latch", "Wrap"}

    def running():
        started = {m[2] for m in dry.messages if m[0] == "/s_new" and m[1][7:] in ("room", "delay")}
        return len(started - {m[1] for m in dry.messages if m[0] == "/n_set"})

    dry.run('play("tick", room=0, delay=0)')
    dry.until(1)
    assert running() == 0
    dry.run('play("tick", room=0.3, delay=0.3); play("tock", room=0.9, delay=0.1)')
    dry.until(3)
    assert running() == 2
    dry.run('tweak("tick", "x", size=white(0, 0.6), delaytime=white(0.01, 0.2))')
    dry.until(20)
    assert MAX_SENDS < running() <= 2 * MAX_SENDS
    dry.run("stop()")
    dry.until(30)
    assert running() == 0


def test_a_log_holds_the_effects(archive, tmp_path):
    log_writer = LogWriter(tmp_path, pytest.fail)
    code = """
hold("tone", lpf=saw(200, 900), room=0.3, amp=0.2, fade=0)
play(mini("tick tock*2"), crush=4, delay=0.4, duck="tone", cut=1, release=0.01)
"""

    def perform(session):
        session.listeners.append(log_writer.write)
        exec(code, install_commands(session))

    played = bounce(perform, 2)
    log_writer.close()
    stored = Path(__file__).parents[1] / "fixtures" / "performance-v2.jsonl"

    for log in (log_writer.path, stored):
        assert difference_db(sound_of(log, 2), played) < -45


@pytest.mark.parametrize("synth", ["tone", "long_tick"])
def test_a_note_glides_from_the_last_only_where_it_is_asked_to(bounced, archive, synth):
    archive.add(tick("long_tick", seconds=0.45))
    sound = bounced(f'play("{synth}", freq=[400, 1600, 800], glide=[0.2, 0.2, 0])', 1.5)[:, 0]
    heard = [pitch_at(sound, time, seconds=0.01) for time in (0.02, 0.595, 0.75, 1.02)]
    assert heard == pytest.approx([400, 800, 1600, 800], rel=0.03)


def test_a_synth_that_reads_its_pitch_only_once_is_in_tune_under_glide(bounced, archive):
    b = Builder()
    freq = b.control("freq", 440, 20, 8000)
    archive.add(Synth("fixed", b.build(b.ar("SinOsc", b.kr("Line", freq, freq, 1)), seconds=0.4)))
    sound = bounced('play("fixed", freq=[400, 1600], glide=0.1)', 1)[:, 0]
    assert pitch_at(sound, 0.7) == pytest.approx(1600, rel=0.01)


@pytest.mark.parametrize(
    ("effects", "wanted"),
    [
        ("lpenv=2, lpdecay=0.1", [-24, -24]),
        ("lpenv=2, lpsustain=1", [0, 0]),
        ("lpenv=4, lpattack=0.001, lpdecay=1", [0, -24]),
        ("lpenv=-2, lpattack=1, lpsustain=1", [-12, -24]),
    ],
)
def test_the_filter_envelope(bounced, effects, wanted):
    """A tone two octaves above the cutoff is heard after half a second, and again after one."""
    plain, sound = (
        bounced(f'hold("tone", freq=1200, amp=0.1, fade=0, {each})', 1.2)[:, 0]
        for each in ("lpf=20000", f"lpf=300, {effects}")
    )
    gains = [level_at(sound, t, seconds=0.004) / level_at(plain, t) for t in (0.5, 1.1)]
    assert 20 * np.log10(gains) == pytest.approx(wanted, abs=1.5)


def test_the_wildest_filter_envelope_stays_safe_and_audible(bounced):
    code = 'play("tone", "x", lpf=[20, 20000, 300], lpq=40, lpenv=[99, -99], lpattack=0, lpdecay=0)'
    sound = bounced(code, 1)
    assert np.abs(sound).max() <= CEILING and rms(sound[-11025:]) > 0.01
