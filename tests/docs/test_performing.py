"""The examples for the prompt, in a session with no server, and those that bounce."""

import io
import json
import math
import re
import sys
from pathlib import Path

import pyte
import pytest
from mido import MidiFile
from prompt_toolkit.application import create_app_session
from prompt_toolkit.data_structures import Size
from prompt_toolkit.input import create_pipe_input
from prompt_toolkit.output.vt100 import Vt100_Output

from gepsc.archive import Archive
from gepsc.composers.text.word_analysis import life_index, spell
from gepsc.graph import SAMPLE_RATE
from gepsc.live.composing.audience_commands import DEFAULT_PORT
from gepsc.live.performance.log_writer import LogWriter
from gepsc.patterns.pattern import Pattern
from gepsc.system.files import bundled, data_folder
from tests.composers.conftest import Rehearsal
from tests.docs.pages import runs, text_of
from tests.docs.results import curl, option, sound_in
from tests.live.dry_run import performed
from tests.live.rig import onsets
from tests.web.rig import client_of


@pytest.fixture
def prompt():
    with Rehearsal() as rehearsal:
        yield rehearsal


def enter(prompt, code, seconds=4):
    """The notes of each player in the time after the code."""
    prompt.run(code)
    players = {}
    for note in prompt.hear(seconds):
        players.setdefault(note.player, []).append(note)
    assert not [line for line in prompt.said if re.search("stopped|Error", line)]
    return players


def values(notes, control):
    return {note.controls.get(control) for note in notes}


@runs("live-tutorial.md", r"python: (?!evolve\(heard|.*with at\(9)")
def test_the_tutorial(examples, prompt):
    session, archive = prompt.session, Archive()

    def step(fragment, seconds=4):
        return enter(prompt, examples.take(fragment).text, seconds)

    def status():
        return " ".join(each() for each in session.statuses)

    heard = step('evolve("tabla"')
    assert {name: len(notes) for name, notes in heard.items()} == {"kick": 8, "hat": 8, "bass": 12}
    assert re.search("evolving tabla .*> bass", status())
    step("growl.wav")
    for work in session.on_bar:  # one generation
        work()
    assert enter(prompt, "pause()")["bass"][-1].synth.name == "growl_g1"

    heard = step("tempo(126)", 6)
    assert {note.synth.name for note in heard["clap"]} == {"clap", "snare"}
    assert len(values(heard["pluck"], "freq")) == 4 and session.scheduler.clock.tempo == 126
    hat = session.part("hat").rhythm
    assert 0.7 in values(step("undo")["kick"], "amp")
    assert session.part("hat").rhythm == hat and "cowbell" not in session.names()
    heard = step("lpf")
    assert len(values(heard["pluck"], "_lpf")) > 4 and len(heard["pad"]) >= 4
    assert heard["kick"][-1].ducks == ("pad",) and 0.4 in values(heard["clap"], "_room")
    heard = step("jux")
    assert {-1, 1} <= values(heard["pluck"], "pan") and len(values(heard["bell"], "freq")) > 3
    heard = step("lpenv")
    assert values(heard["acid"], "_slide") == {0, 0.08} and values(heard["acid"], "_lpenv") == {3}
    assert len(values(heard["stabs"], "freq")) == 6 and 126 < session.scheduler.clock.tempo < 132
    heard = step("mutate", 6)
    assert heard["kick"][-1].synth.parents == (archive.find("kick").id,)
    line = {note.synth for note in heard["hat"]}  # the child has its first parent's name
    assert sorted(synth.name for synth in line) == ["hat", "hat", "tom"]
    assert len(values(heard["metal"], "morph")) > 4

    heard = step("breed")
    assert len({note.synth for note in heard["all"]}) > 8 and "lead" in heard
    assert archive.find("bell").id in archive.find("glass").parents
    before = len(archive.names())
    step("generation")
    assert len(archive.names()) == before + 2 and "paused bell gen 2" in status()

    assert not step("scene").keys() & {"kick", "hat", "clap"} and "next at" in status()
    assert enter(prompt, "", 16).keys() >= {"kick", "hat", "clap"}


ARRANGED = """\
play("kick", "x...")
with at(9):
    play("snare", "....x...")
with at(17):
    stop(fade=8)
"""


def test_an_arranged_set_keeps_its_bars_and_its_log_bounces_alike(prompt, gepsc):
    Path("set.py").write_text(ARRANGED)
    prompt.load(Path("set.py"), ARRANGED)
    prompt.until(40)
    assert prompt.times("snare")[0] == 16.5 and 32 <= prompt.times("kick")[-1] <= 36
    gepsc("gepsc", "bounce", "set.py", "set.wav", "--seconds", "2")
    kicks = sound_in("set.wav")[:, 0]

    log_writer = LogWriter(Path("logs"), pytest.fail)
    for action in prompt.actions[: prompt.actions.index(prompt.notes()[4])]:
        log_writer.write(action)
    log_writer.close()
    gepsc("gepsc", "bounce", str(log_writer.path), "again.wav")
    again = sound_in("again.wav")[: len(kicks), 0]
    assert len(onsets(again, gap=0.1)) == 4
    assert onsets(again, gap=0.1) == pytest.approx(onsets(kicks, gap=0.1), abs=0.005)


@runs("live-tutorial.md", r"python: .*with at\(9|sh: gepsc (pack|bounce)")
def test_from_a_log_to_a_track(examples, gepsc):
    commands = examples.take("pack").commands
    _, log = performed(Path(), [(1, 'play("kick", "x...")'), (3, 'mutate("kick")')], 6)
    log.rename(commands[2])
    gepsc(*commands)
    assert 'tweak("kick", synth="synths/kick_2.json")' in Path("song/set.py").read_text()

    Path("song/set.py").write_text(examples.take("with at").text)
    gepsc(*examples.take("--stems").commands)
    track, last_bar = sound_in("song.wav"), 34 * 4 * 60 / 124
    assert last_bar < len(track) / SAMPLE_RATE < last_bar + 8 and not track[-4410:].any()
    players = ["kick", "bass", "clap", "pad", "pluck"]
    assert {path.stem for path in Path("stems").glob("*.wav")} == {*players, "reverb", "delay"}
    assert {track.name for track in MidiFile("song.mid").tracks} == {"tempo", *players}
    assert "SynthDef(" in Path("song.scd").read_text()


@runs("live-patterns.md", "python|text")
def test_patterns(examples, prompt, monkeypatch):
    page = text_of("live-patterns.md")
    unlisted = [word for word in Pattern.methods if not re.search(rf"`\.?{word}\b", page)]
    assert unlisted == ["preview"]
    shown = eval(examples.take("palindrome").text, prompt.namespace)
    assert f"{shown}\n" == examples.take("bar 1").text

    monkeypatch.setattr(Pattern, "methods", dict(Pattern.methods))
    heard = enter(prompt, examples.take("register").text)
    assert {name: len(values(notes, "freq")) for name, notes in heard.items()} == {
        "pluck": 4,
        "bell": 2,
    }


@runs("patches.md", "python")
def test_a_patchs_controls_take_patterns(examples, prompt):
    heard = enter(prompt, examples.take().text)["ladder"]
    assert values(heard, "cutoff") == {200, 800} and values(heard, "dec") == {0.3}


@runs("automata.md", "sh: gepsc automaton|python")
def test_automata(examples, prompt, gepsc):
    for fragment in ("--rule 30", "--rhythm"):
        commands = examples.take(fragment).commands
        gepsc(*commands, "--seconds", "2")
        assert len(sound_in(option(commands, "--out"))) >= 2 * SAMPLE_RATE
    heard = enter(prompt, examples.take("load_automata").text)
    assert heard.keys() == {"lead"} and "tabla" in prompt.session.names()
    assert values(heard["lead"], "level2") == {0.1} and len(values(heard["lead"], "freq")) > 1
    assert json.loads(Path("tonight.json").read_text())["format"] == "gepsc-automata"


@runs("automata.md", "text")
def test_the_picture_of_the_view(examples, prompt, monkeypatch):
    prompt.load(Path("set.py"), (bundled("sessions") / "automata.py").read_text("utf-8"))
    prompt.until(12)
    prompt.run('tweak("pluck", degree=11)')
    prompt.until(13)
    prompt.session.live = True
    for stream in (sys.stdin, sys.stdout):
        monkeypatch.setattr(stream, "isatty", lambda: True)
    drawn, size = io.StringIO(), Size(rows=7, columns=84)
    with create_pipe_input() as keys, create_app_session(keys, Vt100_Output(drawn, lambda: size)):
        keys.send_text("q")
        prompt.watch("pluck")
    screen = pyte.Screen(size.columns, size.rows)
    pyte.Stream(screen).feed(
        drawn.getvalue().partition("\x1b[?1049l")[0].rpartition("q leave")[0] + "q leave"
    )
    picture = "".join(f"{line.rstrip()}\n" for line in screen.display)
    assert picture == examples.take().text


@runs("text.md", r"sh: gepsc text|python: message")
def test_messages(examples, prompt, gepsc):
    gepsc(*examples.take("hello.wav").commands)
    told = json.loads(gepsc(*examples.take("--json").commands).out)
    assert told.keys() >= {"life_index", "words", "chord", "seconds"}
    assert told["chord"] == [71, 69, 64, 63, 59]
    assert len(sound_in("hello.wav")) > 12 * told["life_index"] * SAMPLE_RATE
    assert len(sound_in("evolved.wav")) == pytest.approx(told["seconds"] * SAMPLE_RATE, abs=1)
    notes = enter(prompt, examples.take("message_sound").text)["message"]
    assert {note.synth.name for note in notes if note.time > 0.1} == {"tabla", "pad"}


@runs("text.md", "text")
def test_the_formula_and_the_table_of_the_life_index(examples):
    weight, closeness, life = examples.take().text.splitlines()
    formula = f"{weight}\n{closeness.replace('i(mean, best) =', 'i = lambda mean, best:')}\n{life}"
    formula = re.sub(r"(?<=\w) (?=[a-z])(?<!lambda )", "_", formula)
    formula = formula.replace("²", "**2").replace("\N{MULTIPLICATION SIGN}", "*")
    table = re.findall(r"^\| (.+) \| (\d\.\d{5}) \|$", text_of("text.md"), re.M)
    assert table
    for message, shown in table:
        commands = re.findall("[a-z]+", message.lower())
        syllables = [len(re.findall("[aeiouy]+", command)) for command in commands]
        terms = {"sqrt": math.sqrt, "arctan": math.atan, "words": len(commands)}
        terms["words_without_a_vowel"] = syllables.count(0)
        terms["letters_a_word"] = len("".join(commands)) / len(commands)
        terms["syllables_a_word"] = sum(syllables) / len(commands)
        exec(formula, terms)
        assert f"{terms['life']:.5f}" == f"{life_index(spell(message)):.5f}" == shown


@pytest.mark.needs("curl")
@runs("text.md", r"python: (audience|breed)|sh: curl")
def test_the_audience(examples, prompt):
    prompt.session.live = True
    opening = examples.take('audience("0.0.0.0")').text
    prompt.run(opening.replace('"0.0.0.0"', '"127.0.0.1", port=0'))
    link = re.search(r"http://\S+", prompt.said[-1])[0]
    assert (data_folder() / "audience.png").is_file()

    *breeding, choosing = examples.take("votes()").text.splitlines()
    assert "audition" in enter(prompt, "\n".join(breeding))
    with client_of(link) as phone:
        ballot = {"round": phone.get("/ballot").json()["round"], "number": 7}
        phone.post("/ballot", json=ballot).raise_for_status()
    chosen = prompt.session.synth(7)
    prompt.run(choosing)
    assert chosen.id in prompt.session.synth(1).parents

    key, file = re.search(r"token is `(\w+)` in .*?`(.+?)`", text_of("text.md")).groups()
    token = json.loads((data_folder() / file).read_text())[key]
    curl(
        [command.replace("$TOKEN", token) for command in examples.take().commands],
        DEFAULT_PORT,
        link,
    )
    assert "message" in enter(prompt, "") and "hello from a phone" in "".join(prompt.said)
