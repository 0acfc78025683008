"""Mini-notation, transforms, signals, chords and patterns of synths, as players play them."""

import pytest

from gepsc.errors import GepscError
from gepsc.listening.note_names import frequency


def heard(dry, code, seconds=2, control="freq"):
    """The sixteenth of each note, with the value of one control."""
    dry.run(code)
    dry.until(seconds)
    assert dry.said == []
    return [(round(n.time * 8, 3), round(n.controls.get(control, 0), 3)) for n in dry.notes()]


FOUR = 'play("tick", "x...", freq=[1, 2, 3, 4], transform={})'


@pytest.mark.parametrize(
    ("code", "notes"),
    [
        ('play("tick", freq=mini("<1 2> [3 ~ 4 5]"))', [(0, 1), (8, 3), (12, 4), (14, 5)]),
        ('play("tick", "x.....", freq=mini("1 2"))', [(0, 1), (6, 1), (12, 2)]),
        ('play("tick", mini("x(3,8)"), freq=[1, 2])', [(0, 1), (6, 2), (12, 1)]),
        ('play("tick", freq=mini("10 [20,30]") + [1, 2])', [(0, 11), (8, 22), (8, 32)]),
        ('play("tick", freq=[1, mini("2 3")])', [(0, 1), (4, 2), (8, 1), (12, 3)]),
        (
            'play("tick", freq=mini("[1 2 3 4] ~ ~ ~"), swing=0.5)',
            [(0, 1), (1.5, 2), (2, 3), (3.5, 4)],
        ),
        ('play("tick", freq=mini("1 2 3 ~").rev())', [(4, 3), (8, 2), (12, 1)]),
        ('play("tick", freq=fast(2, mini("1 2")))', [(0, 1), (4, 2), (8, 1), (12, 2)]),
        ('play("tick", freq=rev([1, 2, 3]))', [(0, 3), (4, 2), (8, 1), (12, 3)]),
        ('play("tick", freq=slow(2, "1 2"))', [(0, 1), (4, 1), (8, 2), (12, 2)]),
        ('play("tick", freq=stutter(3, [1, 2]))', [(0, 1), (4, 1), (8, 1), (12, 2)]),
        ('play("tick", rev("x..x ...."), freq=1)', [(4, 1), (7, 1), (12, 1), (15, 1)]),
        ('play("tick", euclid(1, 3).fast(2), step=1, freq=1)', [(0, 1), (6, 1), (12, 1)]),
        ('play("tick", freq=saw(100, 900, bars=2))', [(0, 100), (4, 200), (8, 300), (12, 400)]),
        ('play("tick", freq=sine.range(1, 3))', [(0, 2), (4, 3), (8, 2), (12, 1)]),
        ('play("tick", freq=square(1, 2).fast(2))', [(0, 1), (4, 2), (8, 1), (12, 2)]),
        (FOUR.format("rev"), [(3, 4), (7, 3), (11, 2), (15, 1)]),
        (FOUR.format("slow(2)"), [(0, 1), (8, 2)]),
        (FOUR.format("slow(4).stutter(2)"), [(0, 1), (2, 1)]),
        (FOUR.format("slow(4).off(1/8, add(12))"), [(0, 1), (2, 2)]),
        (FOUR.format("slow(2).sometimes(using(freq=9), chance=1)"), [(0, 9), (8, 9)]),
        (FOUR.format("degrade(1)"), []),
    ],
)
def test_when_and_what_a_player_plays(dry, code, notes):
    assert heard(dry, code) == notes


def test_every_counts_the_bars_and_a_player_can_be_transformed_while_it_plays(dry):
    dry.run('play("tick", freq=mini("1 2"))')
    dry.until(1)
    dry.run('every(2, rev, "tick"); add(12, "tick")')
    dry.until(5)
    dry.run('tweak("tick", transform=None)')
    dry.until(7)
    pitches = [freq for _, freq in heard(dry, 'undo("tick")', 10)]
    assert pitches == [1, 2, 2, 4, 4, 2, 1, 2, 4, 2]


def test_a_number_acts_at_once_on_a_transformed_player(dry):
    dry.run('play("tick", freq=[1, 2, 3, 4], amp=[0.1, 0.2], transform=rev)')
    dry.until(0.75)
    assert heard(dry, 'tweak("tick", amp=0.4)', 3, "amp") == [
        *((0, 0.2), (4, 0.1), (8, 0.4), (12, 0.4), (16, 0.4), (20, 0.4))
    ]
    assert [note.controls["freq"] for note in dry.notes()] == [4, 3, 2, 1, 4, 3]


@pytest.mark.parametrize(
    "code",
    [
        'play("tick", freq=mini("1 2").jux(rev))',
        'play("tick", step=2, freq=[1, 2], transform=jux(rev))',
    ],
)
def test_jux_puts_the_copy_on_the_right(dry, code):
    heard(dry, code)
    notes = {(note.time, note.controls["pan"], note.controls["freq"]) for note in dry.notes()}
    assert notes == {(0, -1, 1), (0, 1, 2), (1, -1, 2), (1, 1, 1)}


def test_chance_transforms_change_some_notes_and_lose_none(dry):
    notes = heard(dry, 'play("tick", "x", freq=1, transform=sometimes(using(freq=2)))', 20)
    assert [at for at, _ in notes] == list(range(160))
    assert 55 < sum(freq == 2 for _, freq in notes) < 105


def test_a_bar_is_the_cycle_in_any_meter_and_tempo(dry):
    dry.run('meter(3); tempo(60); play("tick", freq=mini("1 2"))\nwith at(2): meter(2)')
    dry.until(5)
    assert dry.times() == [0, 1.5, 3, 4]


@pytest.mark.parametrize(
    ("pitch", "notes"),
    [
        ('note="Cm7", step=4', [60, 63, 67, 70]),
        ('note="G7", step=4', [103]),
        ('note=chord("G7"), step=4', [67, 71, 74, 77]),
        ("""note=mini("f3'maj") + 12""", [65, 69, 72]),
        ('note=mini("Cm").arp("updown")', [60, 63, 67, 63]),
        ('note=mini("Cm").arp("down", rate=5)', [67, 63, 60, 67, 63]),
        ("degree=chord(0).arp([0, 2]), octave=4", [60, 67, 60, 67]),
        ('note="Cm", step=4, transform=arp("down")', [67, 63, 60]),
    ],
)
def test_chords_and_arpeggios(dry, pitch, notes):
    pitches = [freq for _, freq in heard(dry, f'play("tick", {pitch})')]
    assert pitches == [round(frequency(note), 3) for note in notes]


def test_a_pattern_of_synths_is_one_player(dry):
    heard(dry, 'play(mini("tick [~ tock] <[tick,tone] tock:2>"), lpf=900)', 4)
    assert [note.synth.name for note in dry.notes("tick")] == [
        *("tick", "tock", "tick", "tone", "tick", "tock", "tock")
    ]
    assert dry.notes()[-1].controls["freq"] == pytest.approx(frequency(99))
    heard(dry, 'tweak("tick", synth="tock")', 6)
    assert {note.synth.name for note in dry.notes() if note.time >= 4} == {"tock"}


def test_a_held_pattern_of_synths_and_chords(dry):
    heard(dry, 'hold(mini("<tone pad>"), note=mini("Cm Fm"), fade=0)', 4)
    assert [(n.time, n.synth.name) for n in dry.notes()] == [(0, "tone")] * 3 + [(2, "pad")] * 3


def test_hits_walk_through_a_lineage_and_the_candidates(dry, archive):
    dry.run('play("tom"); mutate("tom"); mutate("tom"); tweak("tom", synth=lineage("tom"))')
    dry.until(2)
    first, second, third, again = (note.synth for note in dry.notes())
    assert first.id == again.id == archive.find("tom").id
    assert (second.parents[0], third.parents[0]) == (first.id, second.id)
    dry.session.synths.candidates = [third, second]
    dry.run('play(candidates(each=2), name="tom")')
    dry.until(4)
    assert [note.synth for note in dry.notes()[4:]] == [third, third, second, second]


def test_a_pattern_slides_between_two_synths(dry):
    notes = heard(dry, 'play(between("tick", "tock", mini("0 0.5 1 1")), name="a")')
    assert [freq for _, freq in notes] == [1000, 1414.214, 2000, 2000]
    assert [note.controls["morph"] for note in dry.notes()] == [0, 0.5, 1, 1]
    heard(dry, 'play(between("tick", "tone", 0.5), name="a", step=4)', 4)  # which cannot merge
    assert [(n.synth.name, round(n.controls["amp"], 3)) for n in dry.notes()[4:]] == [
        *(("tick", 0.354), ("tone", 0.354))
    ]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ('play(mini("tick [tock"))', "never closed"),
        ('play(mini("tick tokc"))', "did you mean 'tock'"),
        ('play(mini("~"))', "from 1 to 64"),
        ('play("tick", mini("x y"))', "x, X, o or a number"),
        ('play("tick", "x*2")', "write mini"),
        ('play("tick", note=mini("c3 h3"))', "not a note"),
        ('play("tick", note=chord("Cx"))', "not a chord"),
        ('play("tick", transform=3)', "not a transform"),
        ('play("tick", transform=using(rom=3))', "did you mean 'room'"),
        ('play(mini("tick").using(vowel="y"))', "a vowel is"),
        ('play("tick", duck=1)', "names of players"),
        ('hold("tone", transform=rev)', "transform its patterns"),
        ('hold(["tone", "tick"])', "cannot be held"),
        ('fast(-1, "tick")', "between 0 and 1024"),
        ('rev("tik")', "did you mean 'tick'"),
        ('arp("sideways", [1])', "no order"),
        ('lineage("tick")', "no ancestor"),
        ("candidates()", "no candidates"),
    ],
)
def test_a_mistake_changes_nothing(dry, code, message):
    dry.run('play("tick")')
    dry.until(1)
    with pytest.raises(GepscError, match=message):
        dry.run(code)
    dry.until(4)
    assert dry.times() == [at / 2 for at in range(8)]


def test_a_transform_that_floods_gives_way_to_the_last_good_version(dry):
    dry.run('play("tick")')
    dry.until(1)
    dry.run('fast(1000, "tick")')
    dry.until(4)
    assert "last good version" in dry.said[0] and dry.times()[-2:] == [3, 3.5]


def test_the_same_line_is_the_same_part_so_that_saving_a_set_leaves_it_playing(dry):
    code = """play(mini("tick <tock tone>?").every(3, lambda p: p.fast(2)), lpf=sine(9, 99),
        note=chord(mini("Cm7")).arp(), transform=jux(rev).off(1/8, add(2)))"""
    with dry.session.collecting() as cues:
        dry.run(f"{code}\n{code}")
    assert cues[0] == cues[1]
