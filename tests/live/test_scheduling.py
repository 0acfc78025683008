"""What is played when, as a performer changes things in mid-flight."""

import pytest

from gepsc.errors import GepscError
from gepsc.live.limits import MAX_VOICES
from gepsc.live.performance.actions import Adjust, Release
from gepsc.live.performance.scheduled_changes import Note
from gepsc.live.server.clock_skew import fit
from gepsc.live.server.pending_synthdefs import PendingSynthDefs
from gepsc.live.server.stall_repeater import StallRepeater
from gepsc.live.server.supervisor_messages import Bundle, Heartbeat
from gepsc.patterns import user_code
from tests.live.rig import tick, tone


def test_a_player_is_replaced_on_the_bar(dry):
    dry.run('play("tick")')
    dry.until(0.7)
    dry.run('play("tock", "x.", name="tick", step=0.5)')
    dry.until(3)
    heard = [(note.time, note.synth.name) for note in dry.notes()]
    assert heard == [(t, "tick") for t in (0, 0.5, 1, 1.5)] + [(2, "tock"), (2.5, "tock")]


def test_only_the_last_of_many_versions_waits_for_the_bar(dry):
    dry.until(0.1)
    dry.run('for freq in range(1, 100): play("tick", freq=freq)')
    assert len(dry.session.scheduler.cues) == 1
    dry.until(2.1)
    assert [note.controls["freq"] for note in dry.notes()] == [99]


def test_triplets_neither_drift_nor_double_the_downbeat(dry):
    dry.run('play("tick", step=1/3)\nwith at(51): play("tock", name="tick")')
    dry.until(100.1)
    assert [note.synth.name for note in dry.notes()] == ["tick"] * 600 + ["tock"]


def test_numbers_change_at_once_and_patterns_keep_their_place(dry):
    dry.run('play("tick", freq=[100, 200, 300])')
    dry.until(0.7)
    dry.run('tweak("tick", amp=0.1); tweak("tick", pan=[-1, 1])')
    dry.until(3)
    controls = [note.controls for note in dry.notes()]
    assert [c["freq"] for c in controls] == [100, 200, 300] * 2
    assert [c["amp"] for c in controls] == [0.5] * 2 + [0.1] * 4
    assert [c.get("pan") for c in controls] == [None] * 4 + [-1, 1]


def test_a_tweak_waits_for_a_player_that_has_not_begun(dry):
    dry.until(0.1)
    dry.run('play("tick", amp=0.9); tweak("tick", amp=0.1)')
    dry.until(2.1)
    assert dry.notes()[0].controls["amp"] == 0.1


def test_tempo_meter_and_swing(dry):
    dry.run('meter(3); play("tick", "x...x...", step=0.75)\nwith at(3): tempo(60)')
    dry.run('play("tock", "xx..........", swing=0.5)')
    dry.until(6.1)
    assert dry.times("tick") == [0, 1.5, 3, 6]
    assert dry.times("tock")[:3] == [0, 0.1875, 1.5]


def test_undo_goes_back_step_by_step(dry):
    for bar, code in enumerate(
        ['play("tick", step=4)', 'tweak("tick", synth="tock")', 'stop("tick")']
    ):
        dry.run(code)
        dry.until(2 * bar + 1)
    for bar in (3, 4):
        dry.run("undo()")
        dry.until(2 * bar + 1)
    heard = [(note.time, note.synth.name) for note in dry.notes()]
    assert heard == [(0, "tick"), (2, "tock"), (6, "tock"), (8, "tick")]
    with pytest.raises(GepscError, match="nothing to undo"):
        dry.run("undo()")


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ('play("ticck")', "did you mean 'tick'"),
        ('play("tick", frq=1)', "did you mean 'freq'"),
        ('play("tick", "x.y")', "'y' means nothing"),
        ('play("tick", "[x")', "pairs"),
        ('play("tick", note="h3")', "not a note"),
        ('play("tick", amp="loud")', "finite number"),
        ('play("tick", amp=seq("a") + 1)', "finite number"),
        ('play("tick", freq=float("inf"))', "finite number"),
        ('play("tick", fade=-1)', "between"),
        ('play("tick", name=3)', "cannot name"),
        ("play(None)", "not a synth"),
        ("play(3)", "no candidates"),
        ('hold("tick")', "cannot be held"),
        ('tweak("tock", amp=1)', "did you mean 'tick'"),
        ('stop("tick", "nobody")', "no player"),
        ('mutate("tick", 2)', "between 0 and 1"),
        ('evolve("missing.wav")', "cannot read"),
        ('evolve("bell", populaton=3)', "did you mean 'population'"),
        ('follow("tick")', "nothing is evolving"),
        ("tempo(10**400)", "enormous"),
        ('scale("minr")', "did you mean 'minor'"),
        ("euclid(9, 8)", "between 0 and 8"),
        ("immigrants()", "no exchange"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(dry, code, message):
    dry.run('play("tick")')
    dry.until(1)
    with pytest.raises(GepscError, match=message):
        dry.run(code)
    dry.until(4)
    assert dry.times() == [beat / 2 for beat in range(8)]
    assert all(note.controls == {"amp": 0.5} for note in dry.notes())


@pytest.mark.parametrize(
    ("function", "problem"),
    [
        ("lambda beat: 300 if beat < 5 else 1 / 0", "ZeroDivisionError"),
        ("lambda beat: 300 if beat < 5 else float('nan')", "finite number"),
        ("lambda beat: 300 if beat < 5 else exit()", "SystemExit"),
        ("lambda beat: 300 if beat < 5 else any(0 for _ in iter(int, 1))", "took over"),
        ("lambda beat: 300 if beat < 5 else __import__('time').sleep(2)", "took over"),
    ],
)
def test_after_a_failing_pattern_the_last_good_version_plays_on(
    dry, monkeypatch, function, problem
):
    monkeypatch.setattr(user_code, "PATIENCE", 0.7)
    dry.run("from sys import exit")
    dry.run(f'play("tick", freq=[1, 2, 3, 4])\nwith at(2): play("tick", freq={function})')
    dry.until(2.1)
    dry.run('tweak("tick", amp=0.2)')
    dry.until(4)
    assert [note.controls["freq"] for note in dry.notes()] == [1, 2, 3, 4, 300, 2, 3, 4]
    assert dry.times() == [beat / 2 for beat in range(8)]
    assert dry.notes()[-1].controls["amp"] == 0.2
    (line,) = dry.said
    assert problem in line and "last good version" in line


@pytest.mark.parametrize("change", ["undo()", 'play("tick")'])
def test_a_morph_that_is_overruled_does_not_come_back_at_its_end(dry, change):
    dry.run('play("tick"); morph("tick", "tock", 8)')
    dry.until(1)
    dry.run(change)
    dry.until(6)
    assert [note.synth.name for note in dry.notes()] == ["tick to tock"] * 4 + ["tick"] * 8


def test_a_flood_of_notes_stops_only_its_own_player(dry):
    dry.run('play("tick"); play("tock", "x", step=0, freq=tuple(range(1, 17)))')
    dry.until(4)
    assert len(dry.notes("tick")) == 8 and len(dry.notes("tock")) < 400
    assert "too many" in dry.said[0]


def test_long_notes_make_room_at_their_own_players_cost(dry):
    dry.run(
        'hold("tone", name="kept"); play("tone", "x", step=1/16, legato=64, degree=chord(0, 8))'
    )
    dry.until(3)
    started = [m[2] for m in dry.messages if m[0] == "/s_new"]
    freed = {m[1] for m in dry.messages if m[0] == "/n_free"}
    assert len(started) > 2 * MAX_VOICES >= 2 * len(set(started) - freed)
    assert started[0] not in freed


def test_synthdefs_are_freed_once_nobody_plays_them(dry):
    for number in range(30):
        dry.session.play("a", tick(freq=100.0 + number))
        dry.until(2 * number + 2)
    loaded = {m[1] for m in dry.messages if m[0] == "/d_recv"}
    freed = {m[1] for m in dry.messages if m[0] == "/d_free"}
    playing = [m[1] for m in dry.messages if m[0] == "/s_new"][-1]
    assert len(loaded) == 30 and len(loaded - freed) <= 12 and playing not in freed


def test_a_held_note_glides_and_a_rest_releases_it(dry):
    dry.run('hold("tone", freq=[200, 200, 300, rest], step=1, fade=0)')
    dry.until(2.1)
    kinds = [(type(action).__name__, action.time) for action in dry.actions]
    assert kinds == [("Sound", 0), ("Adjust", 1), ("Release", 1.5), ("Sound", 2)]
    dry.run('tweak("tone", amp=0.1)')
    dry.until(2.2)
    assert isinstance(dry.actions[-1], Adjust) and dry.actions[-1].time == pytest.approx(2.1)
    assert dry.actions[-1].controls == {"freq": 200, "amp": 0.1}


class Slow:
    in_seconds = True

    def notes(self, cursor):
        yield Note(tone(), {"note": 69}, wait=0.3)
        yield Note(tone(), wait=0, length=9)


def test_a_new_stream_interrupts_the_last_even_after_its_last_note(dry):
    dry.session.stream("text", Slow())
    dry.until(1.1)
    dry.session.stream("text", Slow(), now=True)
    dry.until(1.2)
    first, second, cut, again = dry.actions
    assert (first.controls["freq"], first.hold, second.time, second.hold) == (440, 0.3, 0.3, 9)
    assert isinstance(cut, Release) and cut.handle == second.handle != again.handle
    assert cut.time == again.time == pytest.approx(1.1)


def test_the_understudy_repeats_the_last_bar_and_never_doubles_a_note():
    def note(time, player="a"):
        return Bundle(time, (("/s_new", "def", 1000, 0, 1),), player)

    repeater = StallRepeater(margin=0.05)
    for each in (note(0.0), note(0.2, "stopped"), note(0.5)):
        assert repeater.admits(each)
    repeater.hear(Heartbeat(1.0, 1.0, frozenset("a")))
    assert repeater.cover(0.9) == []
    repeats = [each for step in range(91, 290) for each in repeater.cover(step / 100)]
    assert [each.time for each in repeats] == [1.0, 1.5, 2.0, 2.5]
    assert {each.messages[0][2] for each in repeats} == {-1}
    assert [repeater.admits(note(time)) for time in (2.5, 3.0)] == [False, True]


def test_a_note_and_its_release_wait_for_its_synthdef_while_others_go_by():
    def bundle(*message):
        return Bundle(None, (message,))

    pending = PendingSynthDefs()
    pending.begin("new")
    ticket = pending.begin("newer")
    waiting = [bundle("/s_new", "new", 7, 0, 1), bundle("/n_set", 7, "gate", 0)]
    others = [bundle("/s_new", "old", 8, 0, 1), bundle("/n_set", 8, "gate", 0), bundle("/quit")]
    assert list(map(pending.holds, waiting + others)) == [True, True, False, False, False]
    assert pending.release(ticket) == waiting and not pending.holds(waiting[0])


def test_the_drift_is_forecast_past_a_late_probe_and_a_dropout():
    def readings(extra):
        return [(step / 10, step * 1e-4 + extra(step)) for step in range(9)]

    late_probe = fit(readings(lambda step: -0.02 * (step == 8)))
    dropout = fit(readings(lambda step: 0.05 * (step >= 6)))
    assert (late_probe.by(1.3), dropout.by(1.3)) == pytest.approx((13e-4, 0.0513))
