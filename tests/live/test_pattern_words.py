"""Strudel's words, a performer's own, and patterns of tempo, as players play them."""

import builtins
import json
from fractions import Fraction
from pathlib import Path

import pytest

from gepsc.errors import GepscError
from gepsc.listening.note_names import frequency
from gepsc.live.performance.set_files import SetFile
from gepsc.live.repl.interpreter import Interpreter
from gepsc.patterns import user_code
from tests.live.dry_run import DryRun

# The begin, end and value of each event in four cycles, as Strudel 1.2.4 computes them.
STRUDEL = json.loads((Path(__file__).parents[1] / "fixtures" / "patterns.json").read_text())


def pitches(dry, code, seconds=4):
    dry.run(code)
    dry.until(seconds)
    assert dry.said == []
    return [round(note.controls["freq"], 3) for note in dry.notes()]


@pytest.mark.parametrize("code", STRUDEL)
def test_a_player_plays_strudels_events(dry, code):
    pitches(dry, f'play("tick", note={code}, legato=1)', 8)
    played = [(n.time / 2, (n.time + n.hold) / 2, n.controls["freq"]) for n in dry.notes()]
    wanted = [(Fraction(a), Fraction(b), frequency(note)) for a, b, note in STRUDEL[code]]
    assert sorted(tuple(round(x, 6) for x in each) for each in played) == sorted(
        tuple(round(float(x), 6) for x in each) for each in wanted
    )


@pytest.mark.parametrize(
    ("transform", "wanted"),
    [
        ("iter_(4)", [3, 4, 1, 2, 4, 1, 2, 3]),
        ("palindrome", [1, 2, 3, 4, 4, 3, 2, 1]),
        ("linger(0.5)", [1, 2] * 4),
        ("chunk(2, add(12))", [2, 4, 3, 4, 1, 2, 6, 8]),
        ('mask(mini("<1 [0 1]>"))', [1, 2, 3, 4, 3, 4]),
        ('struct("x.x.")', [1, 3] * 2),
        ("early(0.25)", [2, 3, 4, 1] * 2),
        ("late(0.25)", [1, 2, 3, 4, 1, 2, 3]),
        ("lambda p: cat(p, p.rev())", [1, 2, 3, 4, 4, 3, 2, 1]),
        ("superimpose(add(12), add(24)).euclid(1, 4)", [1, 2, 4] * 2),
    ],
)
def test_a_player_that_begins_late_is_transformed_whole(dry, transform, wanted):
    code = f'with at(7): play("tick", freq=[1, 2, 3, 4], transform={transform})'
    assert pitches(dry, code, 16) == wanted


@pytest.mark.parametrize(
    ("transform", "count"),
    [("superimpose(early(20))", 8), ("superimpose(rev).fast(40)", 320), ("fast(40).iter(4)", 160)],
)
def test_a_transform_that_reaches_far_loses_no_note(dry, transform, count):
    code = f'play("tick", step=4, freq=[1, 2, 3], transform={transform})'
    assert len(pitches(dry, code, 8)) == count


def test_a_bar_that_is_seldom_transformed_has_its_own_notes(dry):
    code = 'play("tick", step=2, freq=[1, 2, 3], transform=every(20, rev))'
    assert pitches(dry, code, 42)[-4:] == [3, 1, 3, 2]


def test_no_word_hides_one_of_pythons(dry):
    assert dry.session.commands.keys() & vars(builtins).keys() == {"help"}


TWICE = '''
@register
def twice(pattern, interval=12):
    """Each note, and then the same higher."""
    return pattern.off(1/8, add(interval))
'''


@pytest.mark.parametrize(
    "code",
    [
        'play("tick", note=mini("69").twice())',
        'play("tick", note=twice(mini("69")))',
        'play("tick", note=69, step=4); twice(12, "tick")',
        'play("tick", note=69, step=4, transform=every(1, twice))',
        'play("tick", note=69, step=4, transform=fast(1).twice(interval=mini("12")))',
    ],
)
def test_a_performers_transform_has_every_form(dry, code):
    assert pitches(dry, TWICE + TWICE + code, 1.9)[-2:] == [440, 880]
    dry.run("help(twice); help()")
    assert dry.said[0] == "twice(interval=12)\nEach note, and then the same higher."
    assert "twice" in dry.said[1].partition("transforms")[2].partition("composing")[0]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("@register\ndef fast(p): return p", "gepsc's own"),
        ("@register\ndef play(p): return p", "gepsc's own"),
        ("@register\ndef query(p): return p", "gepsc's own"),
        ("register(lambda p: p)", "not a named function"),
        ('@register\ndef nothing(p): pass\nnothing("tick")', "must return a pattern"),
        ("chunk(4)", "chunk: missing a required argument: 'transform'"),
        ('voicing("tick")', "not for a whole player"),
        ('tempo(mini("120 1000"))', "between 20 and 400"),
    ],
)
def test_a_mistake_changes_nothing(dry, code, message):
    dry.run('play("tick")')
    with pytest.raises(GepscError, match=message):
        dry.run(code)
    dry.until(4)
    assert dry.times() == [at / 2 for at in range(8)]


@pytest.mark.parametrize(
    ("pitch", "cause"),
    [
        ("run(64).ply(64).ply(64)", "too dense"),
        ("run(4).linger(0.000001)", "too dense"),
        ("run(1000).segment(1000).swing_by(0.5, 1000)", "too dense"),
        ("stack(*[sine] * 1000).segment(100)", "too dense"),
        ("sum([sine] * 50, saw).segment(200)", "too dense"),
        ("run(900)", "too many"),
        ("run(4).late(lambda beat: 1 / 0)", "ZeroDivisionError"),
        ("run(4).every(lambda beat: 'soon', rev)", "must be a finite number"),
        ("run(4).mask(lambda beat: any(0 for _ in iter(int, 1)))", "took over"),
    ],
)
def test_a_pattern_that_floods_fails_or_hangs_stops_only_its_player(dry, monkeypatch, pitch, cause):
    monkeypatch.setattr(user_code, "PATIENCE", 0.7)
    dry.run(f'play("tick"); play("tock", note={pitch}, amp=(0.1, 0.1))')
    dry.until(4)
    (line,) = dry.said
    assert line.startswith("tock: ") and cause in line and "\n" not in line
    assert dry.session.names() == ["tick"] and len(dry.notes("tick")) == 8


def test_the_clock_does_not_wait_for_each_of_many_calls_of_a_slow_function(archive):
    with DryRun(live=True) as dry:
        dry.run("""
import time
calls = []
def tardy(beat):
    calls.append(time.sleep(0.005))
    return 60
play("tick", note=mini("0*256") + tardy)
""")
        dry.until(0.1)
        assert 0 < len(dry.namespace["calls"]) < 128 and dry.said == []


def test_the_tempo_follows_a_pattern_until_it_is_given_a_number(dry):
    dry.run('play("tick", "x"); tempo(ramp(120, 240, 2))\nwith at(2): tempo(60)')
    dry.until(2.5)
    tempos = [120, 135, 150, 165, 180, 195, 210, 225, *[240] * 8, 60, 60, 60]
    starts = [sum(15 / bpm for bpm in tempos[:at]) for at in range(len(tempos) + 1)]
    assert dry.times()[: len(starts)] == pytest.approx(starts, abs=1e-4)


def test_a_tempo_that_is_typed_after_a_pattern_that_waits_for_its_bar_wins(dry):
    dry.until(0.5)
    dry.run("tempo(ramp(200, 300, 4)); tempo(60)")
    dry.until(4)
    assert dry.session.scheduler.clock.tempo == 60


def test_the_hits_that_each_ancestor_lasts_may_be_a_pattern(dry):
    dry.run(
        'play("tick"); mutate("tick"); tweak("tick", synth=lineage("tick", each=mini("<1 2>")))'
    )
    dry.until(4)
    synths = [note.synth for note in dry.notes()]
    assert [int(synth != synths[0]) for synth in synths] == [0, 1, 0, 1, 0, 0, 1, 1]


def test_the_meter_follows_a_pattern(dry):
    dry.run('play("tick", mini("x x")); meter([4, 2, 3])')
    dry.until(5)
    assert dry.times() == [0, 1, 2, 2.5, 3, 3.75, 4.5]


def test_saving_a_set_leaves_the_new_words_playing(dry, tmp_path):
    (path := tmp_path / "set.py").write_text(f"""{TWICE}
tempo(sine(100, 140, 8))
play("tick", note=arrange([2, irand(7).segment(8)], [1, run(4)]).scale("d:dorian").twice(),
     transform=chunk(mini("<2 4>"), lambda p: p.ply([1, 2])).mask("x.xx").often(rev))
hold("tone", note=mini("<Cm Fm>").voicing(), amp=euclid(3, 8).ply(2) * brown(0.1, 0.2))
""")
    playing = SetFile(path, dry.session, dry.namespace)
    playing.load()
    dry.until(1)
    playing.load()
    assert dry.session.scheduler.cues == [] and dry.said == []


def test_the_prompt_shows_a_patterns_first_bars(dry):
    shown = []
    Interpreter(dry.session, dry.namespace).run("run(2).iter(2)", shown.append, pytest.fail)
    assert shown[0].splitlines()[:2] == ["bar 1  0-1/2: 0  1/2-1: 1", "bar 2  0-1/2: 1  1/2-1: 0"]
    assert str(eval("run(2).iter(2)", dry.namespace)) == shown[0]


@pytest.mark.parametrize(("code", "hint"), [("iter(4)", "iter_"), ('"0 2".ply(2)', "with mini")])
def test_the_prompt_helps_with_strudels_habits(dry, code, hint):
    warned = []
    Interpreter(dry.session, dry.namespace).run(code, pytest.fail, warned.append)
    assert hint in warned[0]
