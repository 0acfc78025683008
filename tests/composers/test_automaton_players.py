"""Automata as players: their words, their file and the keys of their view."""

import json
from pathlib import Path

import pytest

from gepsc.errors import FormatError, GepscError
from gepsc.live.composing.automaton_editor import Editor

SAVED = Path(__file__).parents[1] / "fixtures/automata-v1.json"
# Rule 90 from one cell of 16, and the number of cells that change into each row.
CHANGES = [1, 3, 4, 6, 6, 6, 8, 12]


def values(notes, control):
    return [note.controls[control] for note in notes]


def heard(notes, start=0.0):
    return [(round(n.time - start, 6), n.player, n.synth.id, n.controls) for n in notes]


def test_a_measure_plays_a_control_a_row_at_a_time(live):
    live.automaton("saw", 90, name="a", freq=("hamming", 100, 260), pan="hamming", step=0.5)
    notes = live.hear(2)
    assert values(notes, "freq") == [100 + 10 * changed for changed in CHANGES]
    assert values(notes, "pan") == [changed / 8 - 1 for changed in CHANGES]


def test_a_row_is_a_rhythm_on_an_archive_synth(live):
    live.automaton("kick", 170, name="a", start="x..x", rhythm=True, amp=("on_runs2", 0.2, 1))
    notes = live.hear(1.5)
    # Rule 170 turns the row to the left: 1001, 0011, 0110.
    assert [note.time * 8 for note in notes] == [0, 3, 6, 7, 9, 10]
    assert values(notes, "amp") == pytest.approx([0.2, 0.2, 0.6, 0.6, 0.6, 0.6])


def test_without_controls_the_pitch_and_the_timbre_move(live):
    live.automaton(name="a")
    notes = live.hear(4)
    assert len(set(values(notes, "freq"))) > 3 and len(set(values(notes, "level2"))) > 2


def test_numbers_patterns_and_notes_mix_with_measures(live):
    live.automaton("sine", name="a", note="a3", amp=[0.1, 0.2], pan="dice")
    live.hear(0.4)
    live.session.tweak("a", {"pan": 0.25})
    notes = live.hear(0.5)
    assert [note.controls for note in notes] == [
        {"freq": 220, "amp": amp, "pan": 0.25} for amp in (0.1, 0.2)
    ]


def test_eight_voices_each_follow_their_own_automaton(live):
    rules = (30, 45, 73, 90, 105, 110, 150, 182)
    for rule in rules:
        live.automaton("square", rule, name=f"v{rule}", width=31, freq="hamming")
    notes = live.hear(4)
    lines = {tuple(n.controls["freq"] for n in notes if n.player == f"v{rule}") for rule in rules}
    assert len(lines) == 8 and {len(line) for line in lines} == {16}


def test_saving_a_set_leaves_an_unchanged_automaton_running(live, tmp_path):
    source = 'automaton("saw", 90, name="a", freq=("hamming", 100, 260), step=1)\n'
    live.load(tmp_path / "set.py", source)
    notes = live.hear(1)
    live.load(tmp_path / "set.py", source + 'automaton(name="b")')
    notes += [note for note in live.hear(3) if note.player == "a"]
    assert values(notes, "freq") == [100 + 10 * changed for changed in CHANGES]


def test_a_muted_voice_runs_on_in_silence(live):
    for name in "ab":
        live.automaton(name=name, amp="hamming")
    live.hear(0.6)
    live.mute("a")
    assert {note.player for note in live.hear(1)} == {"b"}
    live.unmute()
    a, b = ([n.controls for n in notes if n.player == p] for notes in [live.hear(1)] for p in "ab")
    assert a == b and len(a) == 4


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"freq": "haming"}, "did you mean 'hamming'"),
        ({"frq": "hamming"}, "did you mean 'freq'"),
        ({"freq": ("dice", 1)}, "with its range"),
        ({"freq": ("dice", 1, float("nan"))}, "finite"),
        ({"rhythm": "x..x"}, "True or False"),
        ({"rule": 300}, "0 to 255"),
        ({"width": 0}, "3 to 128"),
    ],
)
def test_a_mistake_changes_nothing(live, arguments, complaint):
    with pytest.raises(GepscError, match=complaint):
        live.automaton(name="a", **arguments)
    assert not live.hear(1)


def test_saved_automata_play_the_same_when_loaded(live, tmp_path):
    live.automaton("triangle", 110, name="a", start="random", degree=("dice", 0, 7), lfo=1)
    live.automaton("pluck", 6, name="b", totalistic=True, rhythm=True, x1="off_blocks1")
    live.automaton("sine", name="c", amp=0.1)
    live.mute("c")
    live.save_automata(tmp_path / "saved.json")
    before = live.hear(4)
    live.session.hush()
    live.load_automata(tmp_path / "saved.json")
    assert heard(live.hear(4), 4) == heard(before)
    assert {note.player for note in before} == {"a", "b"}
    live.unmute("c")
    assert {note.controls["amp"] for note in live.hear(1) if note.player == "c"} == {0.1}


def test_a_pattern_is_not_lost_silently_by_saving(live, tmp_path):
    live.automaton(name="a", degree=[0, 2])
    with pytest.raises(GepscError, match="degree of a is a pattern"):
        live.save_automata(tmp_path / "saved.json")


def test_a_file_of_the_first_version_plays(live):
    live.load_automata(SAVED)
    assert values(live.hear(2), "freq") == [100 + 10 * changed for changed in CHANGES]


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ('"version": 1', '"version": 2', "upgrade gepsc"),
        ('"rule": 90', '"rule": 900', "0 to 255"),
        ('"hamming"', '"haming"', "did you mean"),
        ('"saw"', '"sore"', "no preset"),
        ('"low": 100.0', '"low": NaN', "damaged at"),
        ('"muted"', '"mooted"', "damaged at.*did you mean 'muted'"),
        ('"rule"', '"rul"', "at 'voices.0.automaton': there is no key 'rul'; did you mean 'rule'"),
        ('"low"', '"lo"', "at 'voices.0.controls.freq': there is no key 'lo'; did you mean 'low'"),
        ('"manual"', '"by_hand"', "at 'voices.0.controls.freq': there is no key 'by_hand'"),
        ('"whole": false', '"whole": 7', "at 'voices.0.controls.freq.whole': .*boolean"),
        ('"step": 0.5', '"step": "slow"', "at 'voices.0.controls.step': .*valid number"),
    ],
)
def test_a_damaged_file_is_refused(live, tmp_path, old, new, complaint):
    text = json.dumps(json.loads(SAVED.read_text()))
    (tmp_path / "bad.json").write_text(text.replace(old, new))
    with pytest.raises(FormatError, match=complaint):
        live.load_automata(tmp_path / "bad.json")


def test_the_keys_override_a_measure_and_give_it_back(live):
    live.automaton("saw", 90, name="a", freq=("hamming", 100, 260))
    live.hear(0.1)
    editor = Editor(live.session, "a")
    editor.move(editor.lines.index("freq"))
    editor.nudge(12)
    notes = live.hear(0.5)
    assert [(note.time, note.controls["freq"]) for note in notes] == [(0.25, 220), (0.5, 220)]
    editor.toggle()
    assert values(live.hear(0.5), "freq") == [160, 160]
    editor.turn(-16)  # to on_runs1, the share of cells that are on
    assert values(live.hear(0.5), "freq") == [140, 140]


def test_the_keys_change_the_rule_and_the_voice(live):
    live.automaton("saw", 254, name="a", freq=("on_runs1", 100, 260))
    live.automaton("sine", name="b")
    live.hear(0.1)
    editor = Editor(live.session, None)
    editor.nudge(1)
    editor.switch(1)
    editor.toggle_mute()
    assert values(live.hear(0.5), "freq") == [260, 260]


def test_the_view_needs_an_automaton_and_a_terminal(live):
    with pytest.raises(GepscError, match="needs an automaton"):
        live.watch()
    live.automaton(name="a")
    with pytest.raises(GepscError, match="needs a terminal"):
        live.watch()
