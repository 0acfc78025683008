"""Groups, the master's effect, scenes, changes that wait, and moving about in a set."""

import inspect
import re

import numpy as np
import pytest

from gepsc.errors import GepscError
from gepsc.live.commands import timing
from gepsc.live.performance.actions import Adjust, Sound
from gepsc.live.performance.set_files import SetFile
from gepsc.live.repl.bar_view import BarView
from gepsc.live.repl.prompt import players_text
from tests.live.dry_run import DryRun, assert_same_notes
from tests.live.rig import level_at
from tests.support import rms

BAND = 'play("tick", amp=0.4); play("tock", lpf=500); hold("tone", step=16); '
BAND += 'group("drums", "tick", "tock")'


def heard(dry, code, seconds=2):
    """The controls of each player's last note or adjustment in the time after the code."""
    seen = len(dry.actions)
    dry.run(code)
    dry.until(dry.session.scheduler.horizon + seconds)
    players = {note.handle: note.player for note in dry.notes()}
    changes = (each for each in dry.actions[seen:] if isinstance(each, Sound | Adjust))
    return {players.get(each.handle): each.controls for each in changes}


@pytest.fixture
def load(dry, tmp_path):
    playing = SetFile(tmp_path / "set.py", dry.session, dry.namespace)

    def load(code):
        playing.path.write_text(code)
        playing.load()

    return load


def test_a_group_is_tweaked_muted_soloed_and_stopped_as_one(dry):
    heard(dry, BAND)
    now = heard(dry, 'tweak("drums", amp=0.5, lpf=900, freq=300)')
    assert now["tick"] == {"amp": 0.2, "_lpf": 900, "freq": 300}
    assert now["tock"] == {"amp": 0.25, "_lpf": 500, "freq": 300} and "tone" not in now
    assert heard(dry, 'mute("drums")') == {} and dry.session.silenced() == {"tick", "tock"}
    assert heard(dry, 'unmute("drums")')["tick"]["amp"] == 0.2
    now = heard(dry, 'solo("drums")')
    assert now["tone"]["amp"] == 0 and now["tick"]["amp"] == 0.2
    assert heard(dry, "unsolo()")["tone"]["amp"] == 0.5
    assert heard(dry, 'stop("drums")') == {} and dry.session.names() == ["tone"]
    assert heard(dry, "undo()").keys() == {"tick", "tock"}
    assert heard(dry, 'ungroup("drums")')["tick"] == {"amp": 0.4, "freq": 300}


def test_a_player_that_starts_under_a_forgotten_solo_says_so(dry):
    heard(dry, 'play("tick"); solo("tick"); stop()')
    assert heard(dry, 'play("tock")') == {} and "until unsolo()" in dry.said[0]


def test_a_group_is_kept_whole(dry):
    dry.run(BAND + '; keep("drums")')
    assert dry.said == ["Kept tick.", "Kept tock."]


def test_a_group_takes_patterns_transforms_and_ducking(dry):
    heard(dry, BAND + '; group("pads", "tone"); tweak("tick", duck="pads")')
    heard(dry, 'fast(2, "drums"); tweak("pads", amp=ramp(1, 0, 4))')
    assert dry.times("tick")[4:] == dry.times("tock")[4:] == [2 + step / 4 for step in range(8)]
    levels = [a.controls["amp"] for a in dry.actions if isinstance(a, Adjust)]
    assert len(levels) == 15 and levels == sorted(levels, reverse=True)  # though its step is long
    assert dry.notes("tick")[-1].ducks == ("tone",)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ('group("all", "tik")', "did you mean 'tick'"),
        ('group("tick", "tock")', "is a player"),
        ('group("all")', "name from 1"),
        ('group("all", "tick", degree=1)', "no 'degree'"),
        ('play("tick", name="drums")', "is a group"),
        ('tweak("drums", lfp=3)', "no player in drums has a control"),
        ('mutate("drums")', "name one of its players"),
        ("master(amp=1)", r"volume\(\) sets"),
        ('recall("drop")', "no scene"),
        ('at("8")', 'such as "\\+8"'),
        ("cancel(9)", "nothing is waiting for bar 9"),
        ("goto(3)", "no set is loaded"),
        ("first_bar(3)", "belongs in a set"),
        ('alias("a", "missing.json")', "no file"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(dry, code, message):
    heard(dry, BAND)
    with pytest.raises(GepscError, match=message):
        dry.run(code)
    assert dry.session.scheduler.cues == []


def test_the_master_effect_acts_on_the_mix_and_comes_off_again(bounced):
    piece = 'hold("tone", freq=1000, fade=0)\nwith at(2): master(lpf=250)\nwith at(3): master()'
    before, during, after = map(rms, bounced(piece, 6)[:, 0].reshape(3, -1)[:, 8820:-882])
    assert 20 * np.log10(during / before) == pytest.approx(-24, abs=1)  # two octaves above
    assert after == pytest.approx(before, rel=0.01)
    assert level_at(bounced('once("tick"); master(room=0.5)', 1)[:, 0], 0.3) > 1e-3


def test_a_scene_comes_back_on_a_bar_and_leaves_alone_what_has_not_changed(dry):
    first = heard(dry, BAND + '; play("tick", name="line", freq=[1, 2, 3]); scene("verse")')
    heard(dry, 'stop("tock"); play("hat"); tweak("tick", amp=1); master(room=1); scale("major")')
    heard(dry, 'mute("drums"); volume(0.5)', 0.7)
    assert heard(dry, 'recall("verse")', 1.3).keys() == {"hat", "line"}
    now = heard(dry, "")
    assert {name: now[name] for name in ("tick", "tock")} == {n: first[n] for n in ("tick", "tock")}
    assert "hat" not in now and dry.session.voice_manager.volume == 0.5
    assert [note.controls["freq"] for note in dry.notes("line")] == ([1, 2, 3] * 6)[:16]
    assert heard(dry, "undo()").keys() >= {"hat", "line"} and "tock" not in dry.session.names()


def test_a_set_uses_its_scenes(dry, load):
    load(
        'play("tick", step=4); scene("a")\nwith at(2): tempo(240); stop(); play("tock", step=4)\n'
        'with at(4): recall("a")'
    )
    dry.until(7)
    assert (dry.times("tick"), dry.times("tock")) == ([0, 4, 6], [2, 3])


def test_what_waits_is_shown_and_can_be_cancelled(dry):
    heard(dry, 'play("tick", step=4)', 2.5)
    dry.run('with at("+2"):\n play("tock", "x.", amp=0.2)\n with at("+1"): stop("tick", fade=4)')
    dry.run('with at(9): tempo(90); keep("tick", name="late"); evolve("tock")\nwaiting()')
    assert dry.said[-1].splitlines() == [
        'bar 5      play("tock", "x.", amp=0.2)',
        'bar 6      stop("tick", fade=4)',
        "bar 9      tempo(90)",
        'bar 9      keep("tick", name="late")',
        'bar 9      evolve("tock")',
    ]
    assert "5 waiting, next at 5" in [status() for status in dry.session.statuses]
    dry.run('cancel("tick"); cancel(9); waiting()')
    assert dry.said[-2:] == ["Cancelled 3 changes.", 'bar 5      play("tock", "x.", amp=0.2)']
    dry.until(20)
    assert dry.times("tock")[0] == 8 and dry.times("tick")[-1] == 18 and len(dry.said) == 4
    assert not any(status() for status in dry.session.statuses)


def test_every_command_inside_at_waits_or_is_refused(dry, archive):
    cued = """play hold once tweak stop hush tempo meter scale volume zoom focus group ungroup solo
        unsolo master recall goto restart loop seed evolve follow kit fit mutate cross morph undo
        transcribe audition record replay automaton load_automata message message_sound
        mute unmute"""
    naming = "at scene alias candidates lineage between"  # these only prepare the lines after them
    listed = {*timing.WAITING, *timing.REFUSED, *timing.REFUSED_AT_THE_PROMPT}
    others = dry.session.commands.keys() - listed - {*cued.split(), *naming.split()}
    modules = {dry.session.commands[name].__module__ for name in others}
    assert [each for each in modules if not re.search(r"\.patterns\.|\.transforms", each)] == []

    dry.run('play("hat")\nwith at(3): keep("hat", name="then"); show()\nwith at(2): mutate("hat")')
    dry.until(3.9)
    assert dry.said == []
    dry.until(4.1)
    assert archive.find("then").id == dry.notes()[-1].synth.id != archive.find("hat").id
    for name in (*timing.REFUSED, *timing.REFUSED_AT_THE_PROMPT):
        assert inspect.getdoc(dry.session.commands[name])
        with pytest.raises(GepscError, match="cannot wait for a bar"):
            dry.run(f"with at(9): {name}()")


def test_a_follower_goes_on_until_the_bar_at_which_it_is_let_go(dry):
    dry.run('play("hat"); evolve("tick", "hat", generations=0)\nwith at(3): follow("hat", False)')
    for seconds, is_following in ((1, True), (4.1, False)):
        dry.until(seconds)
        assert any("> hat" in status() for status in dry.session.statuses) == is_following


ARRANGED = """
tempo(ramp(200, 240, 20)); seed(5)
play("tick", "x?x", degree=brown(0, 14), amp=ramp(0.1, 0.5, 40))
hold("tone", degree=[0, 2, 4], step=3, amp=0.1)
with at(3): play("tock", degree=mini("<0 1 2> 4"), fade=16); meter(3); scale("major", "e")
with at(4): group("both", "tick", "tock", lpf=saw(400, 900, 5))
with at(8): stop("tick", fade=3)
with at(10): stop()
"""


def test_a_set_starts_at_any_bar_in_the_state_that_it_has_there(dry, load, tmp_path):
    load(ARRANGED)
    while dry.session.scheduler.bar < 3.9:
        dry.until(dry.session.scheduler.horizon + 0.01)
    dry.session.scheduler.advance_to_bar(4)
    seen = len(dry.actions)
    dry.until(20)
    with DryRun() as later:
        SetFile(tmp_path / "set.py", later.session, later.namespace, bar=4).load()
        later.until(20)
    held, *_ = later.notes("tone")
    assert held.time == 0 and later.said == []
    assert held.controls == [a for a in dry.actions[:seen] if isinstance(a, Adjust)][-1].controls
    assert_same_notes([a for a in later.actions if a is not held], dry.actions[seen:])


def test_a_loop_plays_the_set_as_it_was_last_saved(dry, load):
    piece = 'play("tick", step=4, freq=[1, 2, 3, 4, 5, 6])\nwith at(3): tweak("tick", amp={})'
    load(piece.format(0.1))
    dry.run('play("tock", step=4); loop(2, 4)')
    dry.until(7)
    load(piece.format(0.2))
    dry.until(9)
    assert "loop 2:4" in [status() for status in dry.session.statuses]
    dry.run("loop(False)")
    dry.until(15)
    dry.run("restart()")
    dry.until(19)
    dry.run('with at("+1"): goto(5)')
    dry.until(23)
    played = [(note.controls["freq"], note.controls["amp"]) for note in dry.notes("tick")]
    assert played[:6] == [(2, 0.5), (3, 0.1), (2, 0.5), (3, 0.1), (2, 0.5), (3, 0.2)]
    assert [freq for freq, _ in played[6:]] == [4, 5, 1, 2, 3, 5]
    assert dry.times("tick") == dry.times("tock") == list(range(0, 24, 2))


def test_saving_a_set_that_is_over_plays_it_again(dry, load):
    piece = (
        'play("tick", step=4, amp={})\nwith at(2): play("tock", step=4)\nwith at(3): stop(fade=1)'
    )
    load(piece.format(0.1))
    dry.until(9)
    load(piece.format(0.2))
    dry.until(20)
    assert dry.times("tick") == [0, 2, 4, 10, 12, 14] and dry.times("tock") == [2, 4, 12, 14]


def test_a_seed_in_a_set_gives_way_to_one_that_is_chosen(bounced):
    def sound(first_line, **options):
        return bounced(first_line + '\nplay("tick", "x", freq=white(300, 900))', 1, **options)

    assert np.array_equal(sound("seed(7)"), sound("", seed=7))
    assert np.array_equal(sound("seed(7)", seed=0), sound(""))
    assert not np.array_equal(sound("seed(7)"), sound(""))


def test_the_view_tells_a_kits_drums_apart_and_shows_what_is_muted(dry):
    view = BarView(dry.session)
    for drum in ("kick", "kick2", "snare"):
        dry.run(f'play("tick", name="synth_909beat01_{drum}")')
    heard(dry, 'group("kit", "synth_909beat01_snare"); mute("kit")')
    for columns in (40, 80, 140):
        rows = "".join(text for _, text in view.draw(columns, 9)).splitlines()
        assert [row.split()[0].rpartition("_")[2] for row in rows] == ["kick", "kick2", "snare"]
        assert [row.endswith("muted") for row in rows] == [False, False, True]
    assert players_text(dry.session).endswith("_kick2 (synth_909beat01_snare)")
    heard(dry, f'ungroup("kit"); group("all", *{dry.session.names()})')
    assert players_text(dry.session) == "all"
