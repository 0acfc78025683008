"""The vocabulary: its names, its help, its completion, and the words that evolve."""

import inspect
import re
import subprocess
import sys
from pathlib import Path
from random import Random
from textwrap import dedent

import numpy as np
import pytest
from prompt_toolkit.completion import CompleteEvent
from prompt_toolkit.document import Document

from gepsc.errors import GepscError
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.audio_encoding import write_sound
from gepsc.live.peers.improviser import answer
from gepsc.live.performance.session import Session
from gepsc.live.performance.set_files import SetFile
from gepsc.live.repl.completion import LiveCompleter
from gepsc.live.repl.interpreter import Interpreter, is_complete
from tests.live.dry_run import DryRun
from tests.live.rig import wait_until
from tests.support import difference_db, rms, struck

PROMISED = """
    play hold once tweak stop hush tempo meter scale at volume zoom focus
    seq choose white brown ramp euclid chord rest
    mini sine cosine saw isaw tri square perlin candidates lineage between
    fast slow rev every sometimes degrade stutter off jux add using arp
    stack cat arrange run rand irand register
    struct mask ply iter_ palindrome early late linger chunk segment superimpose last_of swing_by
    often rarely voicing
    evolve transcribe kit fit follow heard pause generation mutate cross morph undo
    breed back audition keep rate synths exchange share immigrants
    group ungroup solo unsolo master scene recall show save alias
    waiting cancel goto restart loop first_bar seed
    record replay improvise midi link server help
"""
DOCS = Path(__file__).parents[2] / "docs"


def own_words(session: Session):
    return {n: w for n, w in session.commands.items() if ".composing" not in w.__module__}


def test_the_promised_words_exist_and_are_in_the_reference(dry):
    assert sorted(own_words(dry.session)) == sorted(PROMISED.split())
    reference = (DOCS / "live-reference.md").read_text()
    assert [command for command in PROMISED.split() if f"`{command}" not in reference] == []


def test_the_examples_in_the_help_of_the_playing_words_run(dry):
    dry.run('play("bass"); play("hat"); play("snare"); hold("pad")')
    for command in own_words(dry.session).values():
        if re.search(r"\.(playing|mixing|transforms)$|\.patterns\.(?!values)", command.__module__):
            examples = dedent(inspect.getdoc(command).rpartition("\n\n")[2])
            dry.run('play("bass"); play("hat"); play("snare")\n' + examples)
            dry.until(dry.session.scheduler.horizon + 2)
    assert dry.said == [] and len(dry.notes()) > 100


@pytest.mark.parametrize(
    ("typed", "offered", "left_out"),
    [
        ("pla", "play", "hush"),
        ('play("ti', "tick", "tock"),
        ('hold("to', "tone", "tock"),
        ('play("tick", "x", fr', "freq=", "amp="),
        ('play("tick", amp=white(0, 1), na', "name=", "note="),
        ('tweak("lead", ', "degree=", "x1="),
        ("mutate('", "lead", "tick"),
        ('scale("mi', "mixolydian", "major"),
        ('play("tick", amp=wh', "white", "amp="),
    ],
)
def test_completion(dry, typed, offered, left_out):
    dry.run('play("tock", name="lead")')
    completer = LiveCompleter(dry.session, dry.namespace)
    found = [c.text for c in completer.get_completions(Document(typed), CompleteEvent())]
    assert offered in found and left_out not in found


def test_enter_runs_only_what_is_complete():
    complete = ["hush()", "1 +* 2", "for x in y: z", "if x:\n    y\n    ", "f(1,\n2)", "f(\n\n"]
    assert all(map(is_complete, complete))
    assert not any(map(is_complete, ["play('a',", "if x:", "if x:\n    y", '"""a']))


def test_the_interpreter_answers_in_one_line(dry):
    shown, warned = [], []
    interpreter = Interpreter(dry.session, dry.namespace)
    for code in ("play(tick)", "plya()", "1 +", "raise OSError('a\\nb')", "play = 3", "del play"):
        interpreter.run(code, shown.append, warned.append)
    assert [line.count("\n") for line in warned] == [0] * 4
    assert 'put it in quotes: "tick"' in warned[0] and "did you mean 'play'" in warned[1]
    for code in ('play("tick"); 2 + 2', "10**9999", "euclid", 'help("tick")', "hush"):
        interpreter.run(code, shown.append, pytest.fail)
    assert shown == ["4", "an enormous number"] and dry.session.names() == []
    assert "euclid(hits, steps, turn=0)" in dry.said[0] and "1000 by default" in dry.said[1]


def test_a_follower_takes_each_new_best_on_the_bar_at_its_own_loudness(bounced, tmp_path):
    write_sound(tmp_path / "aim.wav", struck(seconds=0.2))
    code = 'play("hat", step=2, amp=0.2)\nwith at(2): evolve("aim.wav", "hat", generations=2)'
    sound = bounced(code, 8)[:, 0]
    notes = sound.reshape(8, SAMPLE_RATE)[:, : SAMPLE_RATE // 10]
    near_440 = np.abs(np.fft.rfft(notes))[:, 42:47].max(1) / [rms(note) for note in notes]
    assert near_440[4:].min() > 10 * near_440[:4].max()
    assert [rms(note) for note in notes] == pytest.approx([rms(notes[0])] * 8, rel=0.3)


def test_saving_a_set_again_leaves_its_mutation_and_its_run_alone(dry, tmp_path):
    (path := tmp_path / "set.py").write_text('play("hat"); mutate("hat"); evolve("tick")')
    playing = SetFile(path, dry.session, dry.namespace)
    playing.load()
    dry.run("pause()")
    dry.until(1)
    playing.load()
    assert dry.session.scheduler.cues == []
    assert "paused tick" in "".join(status() for status in dry.session.statuses)


def test_the_cycle_by_hand(dry, archive):
    dry.run('evolve("tick", recipe="paper", population=8, generations=0); generation()')
    scores = [synth.scores["score"] for synth in dry.session.synths.candidates]
    assert len(scores) > 3 and scores == sorted(scores, reverse=True)
    dry.run(f"audition(above={scores[2]})")
    dry.until(5)
    above = [score for score in scores if score > scores[2]]
    assert [note.synth.scores["score"] for note in dry.notes()] == above
    dry.run('keep(1, name="first"); rate(2, 4); generation()')
    assert archive.find("first").scores["score"] == scores[0]
    assert [entry.rating for entry in archive.entries("tick_g1_2")] == [4]
    assert dry.said[-1].startswith("Generation 2")
    with pytest.raises(GepscError, match="none scores above 11"):
        dry.run("audition(above=11)")


def test_mutants_and_children_sound_new_and_remember_their_parents(dry, archive):
    hat, clap = archive.find("hat"), archive.find("clap")
    dry.run('play("hat", step=4)\nwith at(2): mutate("hat")\nwith at(3): cross("hat", "clap")')
    dry.until(5)
    first, mutant, child = (note.synth for note in dry.notes())
    assert first.id == hat.id and mutant.parents == (hat.id,)
    assert {mutant.id, clap.id, hat.id} == set(child.parents)
    assert difference_db(mutant.render(0.1), hat.render(0.1)) > -30
    levels = [n.synth.features.loudness + 20 * np.log10(n.controls["amp"]) for n in dry.notes()]
    assert levels == pytest.approx([levels[0]] * 3, abs=0.1)


def test_breeding_by_ear_and_the_exchange(archive, tmp_path):
    from gepsc.web.server import WebServer

    with WebServer(repo=tmp_path / "theirs", jobs=1) as site, DryRun(live=True) as dry:
        dry.session.live = False  # for workers that do not yield to every other process
        dry.run('breed("hat")')
        first = list(dry.session.synths.candidates)
        dry.run("breed(3, 7); back(); keep(3, name='third')")
        assert len(first) == 25 and dry.session.synths.candidates == first
        assert archive.find("hat").id in archive.find("third").parents
        dry.session.live = True
        dry.run(f'exchange({site.guests_link!r}); share("third", name="gift")')
        wait_until(lambda: "Sent gift." in dry.said, lambda: dry.said)
        with DryRun(live=True) as other:
            other.run(f"exchange({site.guests_link!r})")
            statuses = other.session.statuses
            wait_until(lambda: "1 immigrants" in [status() for status in statuses], "an immigrant")
            other.run("immigrants(); play(1)")
            other.until(0.1)
            assert other.notes()[0].synth.id == archive.find("third").id


def test_the_improviser_answers_with_the_nearest_synths_in_the_same_rhythm(dry, archive):
    class Nearest(Random):
        def choices(self, population, weights):
            return population[:1]

    phrase = np.zeros(3 * SAMPLE_RATE, np.float32)
    for name, time in (("kick", 0.2), ("hat", 1.21), ("kick", 1.94)):
        note = archive.find(name).render(0.7)[:, 0]
        phrase[round(time * SAMPLE_RATE) :][: len(note)] += note
    reply = answer(phrase, dry.session.synths, 120, 0.5, Nearest())
    assert [note.wait for note in reply.phrase][:2] == [2, 1.5]
    low, high, again = (note.synth.features.brightness for note in reply.phrase)
    assert high > 4 * max(low, again)
    dry.until(0.1)
    dry.session.stream("improviser", reply, now=True)
    dry.until(1)
    assert dry.times() == [0.5]


def test_midi_and_link_say_how_to_get_them(dry, monkeypatch):
    from gepsc.live.peers.ableton_link import joined
    from gepsc.live.peers.midi import open_port

    monkeypatch.setitem(sys.modules, "mido", None)
    monkeypatch.setitem(sys.modules, "aalink", None)
    with pytest.raises(GepscError, match=r"pip install .*\[midi\]"):
        open_port(None, print)
    with pytest.raises(GepscError, match=r"pip install .*\[link\]"), joined(dry.session):
        pass


def test_the_prompt_waits_for_no_heavy_import():
    script = "import sys, gepsc.live.repl.main; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"scipy", "numba", "supriya", "fastapi"} & set(loaded)
