"""A performance comes back as code: `show`, `save`, `gepsc pack` and `gepsc repo add` of a log."""

import inspect
import json
import re
from contextlib import contextmanager
from pathlib import Path
from textwrap import dedent

import pytest

from gepsc.archive import Archive
from gepsc.errors import FormatError, GepscError, StorageError
from gepsc.live.packing import arrangement
from gepsc.live.packing.folder import pack
from gepsc.live.performance.actions import Sound
from gepsc.live.performance.log_reader import Log
from gepsc.live.performance.set_files import SetFile, example_sets
from gepsc.live.repl.interpreter import Interpreter
from tests.live.dry_run import DryRun, assert_same_notes, performed
from tests.live.test_pinned_programs import PINNED
from tests.support import run_gepsc

FIXTURES = Path(__file__).parents[1] / "fixtures"
PATTERN_WORDS = r"\.transforms$|\.patterns\.(?!values)"


@contextmanager
def empty_archive(folder):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GEPSC_REPO", str(folder / "empty"))
        yield


def played(path, seconds):
    with DryRun() as run:
        SetFile(path, run.session, run.namespace).load()
        run.until(seconds)
    return run


def repacked(folder, steps, seconds, **options):
    """The source of the packed set, which must play the log's notes with an empty archive."""
    run, log = performed(folder, steps, seconds, **options)
    pack(log, folder / "packed", run.said.append, overwrite=True)
    with empty_archive(folder):
        again = played(folder / "packed/set.py", seconds + 1)
    assert_same_notes(again.actions, run.actions)
    assert again.said == []
    return (folder / "packed/set.py").read_text()


def test_a_packed_log_is_the_set_that_a_person_would_have_written(archive, tmp_path):
    steps = [
        (0.5, "tempo(100); tempo(120); scale('dorian', 'd')"),
        (4.1, 'play("tick", "x.x?", degree=[0, 2], pan=white(-1, 1))'),
        (4.2, 'play("tikc")'),
        (4.3, 'play("tock", "x...")'),
        (6.5, 'play("tock", "x..."); tempo(120); tweak("tick", pan=lambda beat: 1 / 0)'),
        (8.6, 'tweak("tock", amp=0.2); tweak("tock", amp=0.2)'),
        (9.0, 'stop("tick", fade=2)'),
    ]
    assert repacked(tmp_path, steps, 12.5) == dedent('''\
        """Packed from the log of a performance."""

        seed(77)
        tempo(120)
        scale("dorian", "d")
        first_bar(4)

        with at(4):
            play("synths/tick.json", "x.x?", degree=[0, 2], pan=white(-1, 1))
            play("synths/tock.json", "x...")

        with at(5):
            play("synths/tick.json", "x.x?", degree=[0, 2], pan=white(-1, 1))

        with at(5.3):
            tweak("tock", amp=0.2)

        with at(6):
            stop("tick", fade=2)

        with at(7.25):
            hush()
        ''')


def test_a_failure_takes_only_itself_out_of_the_set(archive, tmp_path):
    steps = [(0, 'play("tick"); play("tock", "..x", pan=lambda b: 1 / 0)'), (2.7, 'mute("tick")')]
    source = repacked(tmp_path, [*steps, (4.1, 'tweak("tick", pan=lambda b: 1 / 0)')], 8)
    assert "lambda" not in source and "tock" not in source


def test_generated_programs_come_back_note_for_note(archive, tmp_path):
    for number, (steps, _) in enumerate(json.loads(PINNED.read_text())[::5]):
        (folder := tmp_path / str(number)).mkdir()
        repacked(folder, steps, 12.013)


def test_the_examples_of_every_pattern_word_come_back_note_for_note(dry, tmp_path):
    words = (w for w in dry.session.commands.values() if re.search(PATTERN_WORDS, w.__module__))
    examples = {dedent(inspect.getdoc(word).rpartition("\n\n")[2]) for word in words}
    assert len(examples) > 40
    for number, example in enumerate(sorted(examples)):
        (folder := tmp_path / str(number)).mkdir()
        steps = [(0, 'play("tick", name="bass"); play("tick", name="hat"); play("snare")')]
        assert "replay" not in repacked(folder, [*steps, (1, example)], 6.01), example


STAGE = {
    "transforms": """
        play("tick", mini("x(5,8)"), degree=irand(8).segment(4) + 2, transform=every(2, rev))
        play("tock", note=mini("<Dm9 Am7>").arp("updown", rate=8).degrade(0.3), lpf=sine(400, 900))
        off(1 / 8, add(7), "tock"); sometimes(lambda p: (p + 12).using(pan=rand), "tick")
        jux(fast(2), "tick"); import math; d = 3; tweak("tick", degree=lambda b: d * math.sin(b))
        tweak("tock", transform=None); tempo(ramp(120, 150, 4)); meter(3)
    """,
    "own transforms": """
        exec("@register\\ndef echo(p, bars=1 / 8): return p.off(bars, using(amp=0.2))")
        play("tick", degree=mini("0 4").echo())
        echo(3 / 16, "tick")
    """,
    "mixing": """
        play("tick", "x.", amp=white(0.1, 0.5)); play("tock", "x.."); hold("tone", step=4)
        group("all", "tick", "tone", lpf=saw(300, 900)); mute("tick"); master(hpf=300, room=0.2)
        unmute("tick"); solo("all"); tweak("all", amp=0.5, degree=[1, 2])
        unsolo(); mute("all"); volume(0.5); master(hpf=None)
        unmute(); ungroup("all"); master()
        once("tock", note="Cm")
    """,
    "scenes": """
        play("tick", "x.", degree=[0, 1, 2]); hold("tone", degree=[0, 3], step=1); scene("a")
        tweak("tick", "x?x", degree=choose(4, 5)); play("tock"); stop("tone", fade=1); tempo(140)
        scene("b"); recall("a", fade=1)
        recall("b")
        stop()
        undo()
    """,
    "synths": """
        play("hat", "x."); play(mini("tick [tock:2 tick]"), name="drums"); hold("tone", name="pad")
        mutate("hat"); play(between("tick", "tock", saw), "x..", name="metal")
        tweak("hat", synth=lineage("hat")); morph("pad", "drone", 2)
        play(candidates("tick", "hat"), name="tick"); automaton("tock", 30, degree="hamming")
        alias("tick", "tock"); play(mini("tick*3"), name="drums"); undo("hat")
    """,
}


@pytest.mark.parametrize("name", STAGE)
def test_every_word_of_the_stage_comes_back_as_code(archive, tmp_path, name):
    lines = dedent(STAGE[name]).strip().splitlines()
    source = repacked(tmp_path, [(0.31 + 2.17 * at, line) for at, line in enumerate(lines)], 15.01)
    assert "replay" not in source and "#" not in source


def test_what_no_line_would_play_is_replayed(archive, tmp_path):
    steps = [
        (2.1, 'import itertools; play("tock", "x..."); hold("tone"); play("tick", name="kept")'),
        (
            4.3,
            'tweak("tock", degree=itertools.count()); tweak("tone", pan=itertools.cycle([0, 1]))',
        ),
        (6.7, 'audition("hat"); message("hi")'),
        (8.1, 'play("tock", "x.", fade=2)'),
    ]
    run, log = performed(tmp_path, steps, 13)
    pack(log, tmp_path / "packed", said := [].append)
    source = (tmp_path / "packed/set.py").read_text()
    again = played(tmp_path / "packed/set.py", 14)
    for each in (run, again):  # the held note begins again where the replay takes it over
        tones = each.notes("tone")
        each.actions = [a for a in each.actions if getattr(a, "player", "tone") != "tone"]
    assert_same_notes(again.actions, run.actions)
    assert [round(note.time, 3) for note in tones] == [0, 2]
    assert re.search("replayed from replayed.jsonl: .*tock", source) and said
    assert source.count("play(") == 4 and 'play("synths/tock.json", "x.", fade=2)' in source


def test_a_player_with_too_many_changes_for_a_set_is_replayed(archive, tmp_path, monkeypatch):
    monkeypatch.setattr(arrangement, "_MOST_LINES", 20)
    knob = [(1 + at / 10, f'tweak("tick", amp={at / 50})') for at in range(1, 30)]
    source = repacked(tmp_path, [(0, 'play("tick", "x"); play("tock")'), *knob], 5)
    assert "tweak" not in source and "synths/tock.json" in source


def test_a_set_that_was_started_at_a_bar_and_looped_is_written_out(archive, tmp_path):
    piece = 'play("tick", degree=[0, 1, 2, 3])\nwith at(4): play("tock")\nwith at(6): stop()'
    source = repacked(
        tmp_path, [(1, "loop(3, 5)"), (9, "loop(False)")], 16, set_source=piece, bar=2
    )
    assert "first_bar(3)" in source and source.count("synths/tock.json") == 3


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_a_stored_log_of_any_version_is_packed(archive, tmp_path, version):
    log = FIXTURES / f"performance-v{version}.jsonl"
    pack(log, tmp_path / "packed", lambda _: None)
    again = played(tmp_path / "packed/set.py", 8)
    assert_same_notes(again.actions, [action for action, _ in Log(log).actions()])
    assert (tmp_path / "packed/replayed.jsonl").exists() == (version < 4)


@pytest.mark.parametrize(
    "code",
    [
        "__import__('os').mkdir('ran')",
        "record('over.wav')",
        "play('kick', amp=play.__self__)",
        "play('kick')\nimport os",
        "play('kick', amp=lambda b, f=open: f('ran', 'w'))",
        "play('kick', amp=(lambda math: math.session)(play))",
    ],
)
def test_code_that_gepsc_does_not_write_is_refused(tmp_path, monkeypatch, code):
    monkeypatch.chdir(tmp_path)
    change = {"do": "change", "time": 1, "bar": 1, "player": "x", "how": "begins", "code": [code]}
    Path("bad.jsonl").write_text(
        (FIXTURES / "performance-v4.jsonl").read_text() + json.dumps(change)
    )
    with pytest.raises(FormatError, match="code that gepsc does not write"):
        pack(Path("bad.jsonl"), Path("out"), print)
    assert not {"out", "ran"} & {path.name for path in tmp_path.iterdir()}


def test_names_stay_text_and_typed_code_is_not_run(archive, tmp_path):
    name = "a\"'\n); open('ran', 'w') # é"
    marker = tmp_path / "ran"
    steps = [(0, f"play('tick', name={name!r}); group('g\\n', {name!r})")]
    _, log = performed(tmp_path, steps, 3)
    typed = {"do": "typed", "time": 1, "code": f"open({str(marker)!r}, 'w')"}
    log.write_text(log.read_text() + json.dumps(typed))
    pack(log, tmp_path / "packed", pytest.fail)
    assert played(tmp_path / "packed/set.py", 1).session.names() == [name] and not marker.exists()


def test_a_packed_set_brings_its_synths_and_files(archive, tmp_path):
    (home := tmp_path / "home").mkdir()
    archive.find("tone").save(home / "own.json")
    archive.find("tock").save(tmp_path / "outside.json")
    (tmp_path / "old.jsonl").write_text((FIXTURES / "performance-v1.jsonl").read_text())
    (home / "song.py").write_text(
        '"""Mine."""\nplay(mini("tick hat"))  # a comment\nhold("own.json", name="pad")\n'
        'play("../outside.json")\nwith at(2): mutate("tock"); replay("../old.jsonl")\n'
    )
    whole = played(home / "song.py", 6)
    assert pack(home / "song.py", tmp_path / "deep/packed", pytest.fail) == 4
    pack(tmp_path / "deep/packed/set.py", tmp_path / "deep/again", pytest.fail)
    source = (tmp_path / "deep/again/set.py").read_text()
    assert source.startswith('"""Mine."""\n\nalias(') and "# a comment" in source
    assert source == (tmp_path / "deep/packed/set.py").read_text()
    with empty_archive(tmp_path):
        Archive().add(archive.find("clap").mutate(seed=1), name="tick")
        assert_same_notes(played(tmp_path / "deep/again/set.py", 6).actions, whole.actions)


def test_the_command_packs_an_example_and_keeps_what_was_edited(tmp_path):
    done = run_gepsc("pack", "dub", "--out", "dub", cwd=tmp_path)
    assert re.fullmatch(r"Wrote dub/set.py, with \d+ synths.\n", done.stdout) and not done.stderr
    with pytest.raises(StorageError, match="--overwrite"):
        pack(Path("orbit"), tmp_path / "dub", print)
    before = {path.name for path in (tmp_path / "dub/synths").iterdir()}
    pack(Path("orbit"), tmp_path / "dub", print, overwrite=True)
    assert before - {path.name for path in (tmp_path / "dub/synths").iterdir()}
    (tmp_path / "dub/set.py").write_text("# mine")
    with pytest.raises(StorageError, match="has been changed"):
        pack(example_sets()["dub"], tmp_path / "dub", print, overwrite=True)


@pytest.mark.parametrize("name", STAGE)
def test_a_saved_set_plays_what_was_playing(dry, tmp_path, name):
    interpreter = Interpreter(dry.session, dry.namespace)
    for line in dedent(STAGE[name]).strip().splitlines()[:4]:
        interpreter.run(line, pytest.fail, pytest.fail)
    dry.run(f"save({str(tmp_path / 'to night.py')!r})")
    dry.until(4)
    assert dry.said == [f"Saved {tmp_path / 'to night.py'}."]
    # A saved player comes in as usual, whatever fade its last change had.
    ours, theirs = (
        [each._replace(fade=0) if isinstance(each, Sound) else each for each in run.actions]
        for run in (played(tmp_path / "to night.py", 4), dry)
    )
    assert_same_notes(ours, theirs, until=0.99)


def test_save_keeps_a_users_file_and_names_what_it_leaves_out(dry, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text("# mine")
    dry.run(
        'play("hat"); mutate("hat"); play("tock", degree=iter([1])); save("a.py"); save("a.py")'
    )
    assert "but for tock" in dry.said[-1] and "# tock is left out" in Path("a.py").read_text()
    assert [path.name for path in Path("a_synths").iterdir()] == ["hat.json"]
    with pytest.raises(GepscError, match="holds your own work"):
        dry.run('save("mine.py")')
    assert Path("mine.py").read_text() == "# mine"


def test_a_player_prints_as_the_line_that_would_play_it(dry):
    line = 'play("hat", "x..x", name="b", degree=[0, rest, 2] + mini("<0 3>"), amp=1 / 3)'
    interpreter = Interpreter(dry.session, dry.namespace)
    for code in (line.replace("hat", "tick"), "b", 'play("hat"); mutate("hat"); show("hat")'):
        interpreter.run(code, pytest.fail, pytest.fail)
    assert dry.said[0] == line.replace("hat", "tick")
    mutant = dry.session.synth("hat")
    dry.run(f"hush()\n{dry.said[1]}")
    assert dry.session.synth("hat") is mutant


def test_what_was_evolved_outlasts_its_player_and_the_performance(archive, tmp_path):
    steps = [
        (0, 'play("hat", name="b"); mutate("b"); play("kick"); mutate("kick")'),
        (1, 'mutate("b"); undo(); stop(fade=16)'),
        (3, 'keep("b", name="first"); keep("kick"); keep("tick", name="mine")'),
        (4, 'keep("tick", name="mine")'),
    ]
    run, log = performed(tmp_path, steps, 5)
    assert run.said == ["Kept first.", "Kept kick_2.", "Kept mine.", "Kept mine."]
    assert archive.find("first").id == run.notes("b")[-1].synth.id != archive.find("hat").id
    assert archive.find("mine").id == archive.find("tick").id
    done = run_gepsc("repo", "add", log)
    assert done.stdout == f"Added from {log}: hat_2\n"  # which never sounded
    assert archive.find("hat_2").parents[0] == archive.find("first").id
    assert log.stem in archive.find("hat_2").tags
    assert "no synth that the archive lacks" in run_gepsc("repo", "add", log).stdout
