"""The words that come from Strudel, numbers that are patterns, chance, and the preview."""

import subprocess
import sys
from fractions import Fraction
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gepsc.errors import LiveError
from gepsc.patterns.pitch_names import midi_notes, named_chord
from gepsc.patterns.playhead import Playhead
from gepsc.patterns.preview import preview
from gepsc.patterns.values import bare, notes_of
from tests.patterns.onsets import onsets, pattern_of


def values(code, cycles=2):
    return [value for *_, value in onsets(pattern_of(code), cycles)]


@pytest.mark.parametrize(
    ("code", "wanted"),
    [
        ("run(3)", [0, 1, 2, 0, 1, 2]),
        ("cat([0, 1], 5)", [0, 1, 5]),
        ('cat(mini("<1 2>"), mini("3")).fast(2)', [1, 3, 2, 3]),
        ("run(4).linger(-0.5)", [2, 3] * 4),
        # What Strudel has before cycle 0.
        ("run(2).late(0.5)", [-1, 0, 1, 0]),
        ('mini("1 2").palindrome().late(0.5)', [1, 2, 2]),
        ("saw.segment(2)", [0, 0.5] * 2),
        ('seq(1, 2, 3).struct(mini("x ~ x"))', [1, 2, 3, 1]),
        ('seq(1, rest, 3).struct("x.x.")', [1, 3, 1]),
        ("run(4).mask([1, 0])", [0, 1] * 2),
        ("run(4).mask(lambda beat: 1 if beat % 2 else rest)", [1, 3] * 2),
        ("run(8).euclid(3, 8, 1)", [1, 4, 7] * 2),
        ('mini("0 2 -1 7").scale("C:major")', [48, 52, 47, 60] * 2),
        ('mini("0 2").scale(mini("<D4:minor C:minor:pentatonic>"))', [62, 65, 48, 53]),
        ('mini("1 g4").scale("eb2 harmonic minor")', [41, 67] * 2),
        # Numbers that are patterns.
        ('run(mini("<2 3>"))', [0, 1, 0, 1, 2]),
        ('run(2).every(mini("<2 1>"), lambda p: p + 5)', [5, 6, 5, 6]),
        ('run(2).degrade(mini("<1 0>"))', [0, 1]),
        ('run(1).off(mini("<0.5 -0.5>"), lambda p: p + 5)', [0, 5, 0, 5]),
        ("run(1).ply(saw(1, 5, bars=2))", [0, 0, 0, 0]),
        ('run(4).euclid(mini("<1 2>"), 4)', [0, 0, 2]),
        ('arrange([mini("1"), 1], [1, 2])', [1, 2]),
        ('saw(0, mini("<4 8>")).segment(2)', [0, 2, 0, 4]),
        ('saw.range(mini("<0 2>"), 4).segment(2)', [0, 2, 2, 3]),
        ('white(mini("<1 2>"), mini("<1 2>")).segment(1)', [1, 2]),
        ('choose(1, 2, weights=[mini("<1 0>"), mini("<0 1>")]).segment(2)', [1, 1, 2, 2]),
        ('euclid(mini("<1 3>"), 4).segment(4)', [1, 0, 0, 0, 1, 1, 1, 0]),
        ('chord(0, mini("<1 2>")).segment(1)', [0, (0, 2)]),
        ('mini("[1,2]").arp(mini("<up down>"), rate=mini("<2 3>"))', [1, 2, 2, 1, 2]),
    ],
)
def test_the_values_of_the_first_two_bars(code, wanted):
    assert [v if type(v) is tuple else round(v, 6) for v in values(code)] == wanted


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("run(-1)", "between 0 and 1024"),
        ('run(2).ply(mini("<2 1.5>"))', "whole number"),
        ('run(2).late("soon")', "finite number"),
        ("run(2).linger(2)", "between -1 and 1"),
        ("run(2).chunk(2, 3)", "not a transform"),
        ("run(2).every(2, euclid(3, 8))", "a pattern is not a transform.*p.euclid"),
        ('run(2).fast("<1 2>")', r"write mini\('<1 2>'\)"),
        ('run(2).struct("x ~ x")', "write mini"),
        ('run(2).mask(mini("y"))', "x, X, o or a number"),
        ('run(2).scale("c:minr")', "did you mean 'minor'"),
        ('mini("Cm Hm").voicing()', "not a chord"),
        ("arrange(run(2))", "its bars and a pattern"),
        ("run(2).arp([run(2)])", "not <a pattern>$"),
        ("stack()", "at least one value"),
    ],
)
def test_a_mistake_is_refused_when_it_is_typed(code, message):
    with pytest.raises(LiveError, match=message):
        pattern_of(code)


@pytest.mark.parametrize(
    ("code", "share"),
    [
        ('mini("0*8").often(lambda p: p + 1)', 0.75),
        ('mini("0*8").rarely(lambda p: p + 1)', 0.25),
        ("rand.segment(8)", 0.5),
        ("irand(3).segment(8) / 2", 0.5),
        ('mini("0*8") + choose(0, 1, weights=[1, 4])', 0.8),
        ('mini("0*8") + white() * white()', 0.25),
    ],
)
def test_chance_has_its_odds_and_depends_on_the_seed_and_not_on_the_order_of_reading(code, share):
    pattern = pattern_of(code)
    events = onsets(pattern, 100)
    assert sum(value for *_, value in events) / 800 == pytest.approx(share, abs=0.05)
    assert events[:32] != onsets(pattern, seed=1)
    playhead = Playhead(pattern)
    backwards = [playhead.onsets(Fraction(at, 8), Fraction(at + 1, 8)) for at in range(31, -1, -1)]
    assert [(e.begin, e.end, e.value) for (e,) in reversed(backwards)] == events[:32]


def test_the_count_of_chunk_is_read_before_its_transform_changes_the_time():
    two, four, both = (
        onsets(pattern_of(f'mini("<0 1 2 3 4>").chunk({parts}, lambda p: p.fast(3))'), 8)
        for parts in (2, 4, 'mini("<2 4>")')
    )
    assert both == sorted([e for e in two if e[0] % 2 < 1] + [e for e in four if e[0] % 2 >= 1])


def test_a_copy_draws_what_the_original_drew():
    events = onsets(pattern_of('(mini("0*4") + white()).off(1/8, lambda p: p + 10)'))
    originals = [value for *_, value in events if value < 10]
    assert [value - 10 for *_, value in events if value >= 10] == pytest.approx(originals)


def test_a_list_in_a_choice_moves_on_only_when_it_is_chosen():
    assert [v for v in values("choose([1, 2, 3], 0).segment(32)") if v][:6] == [1, 2, 3] * 2


STEPS = st.sampled_from(
    [
        *("rev()", "fast(1.5)", "slow(2)", "iter(3)", "ply(2)", "late(0.125)", "palindrome()"),
        *("segment(3)", "euclid(3, 8)", "swing_by(0.5, 2)", "degrade()", "add(white())"),
        *('mask(mini("1 0 1"))', "chunk(2, lambda p: p + 1)", "superimpose(lambda p: p.early(1))"),
        'early(mini("0 0.25"))',
    ]
)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(STEPS, min_size=1, max_size=4), st.integers(2, 7))
def test_nested_transforms_give_the_same_events_however_time_is_cut(steps, pieces):
    pattern = pattern_of(".".join(['mini("0 [1 2] <3 4@2>")', *steps]))
    assert sorted(onsets(pattern, 3)) == sorted(onsets(pattern, 3, pieces))


def test_voiced_chords_keep_their_notes_and_move_by_small_steps():
    names = ["Dm7", "G7", "Cmaj7", "A7", "Fm7", "Bb7"]
    chords = values(f'mini("{" ".join(names)}").voicing()', 1)
    for name, notes in zip(names, chords, strict=True):
        assert {note % 12 for note in notes} == {note % 12 for note in named_chord(name)}
        assert abs(sum(notes) / len(notes) - 65) <= 1.5 and max(notes) - min(notes) < 12
    assert max(abs(a - b) for pair in pairwise(chords) for a, b in zip(*pair, strict=True)) <= 3
    assert values('mini("Dm9").voicing(around="e4")', 1) == [(50, 60, 64, 65, 69)]


def test_a_voicing_keeps_the_controls_that_a_chord_brings():
    (notes,) = values('mini("C").using(pan=1).voicing()', 1)
    assert [(bare(n), n.controls) for n in notes_of(notes)] == [
        (note, {"pan": 1}) for note in (60, 64, 67)
    ]


@pytest.mark.parametrize(
    ("name", "notes"),
    [
        ("G7sus4", (67, 72, 74, 77)),
        ("C9sus4", (60, 65, 67, 70, 74)),
        ("A3sus4", (57, 62, 64)),
        ("C7'aug", (96, 100, 104)),
        ("C5m", (72, 75, 79)),
        ("ef'maj", (63, 67, 70)),
        ("c'nine", (60, 64, 67, 70, 74)),
        ("bf3'm7f5", (58, 61, 64, 68)),
        ("c4'maj", (60, 64, 67)),
        ("Cfive", (60, 67)),
        ("C7sharp5", (60, 64, 68, 70)),
        ("C6dim", (84, 87, 90)),
        ("cs'minor7flat5", (61, 64, 67, 71)),
        ("c'minMaj7", (60, 63, 67, 71)),
        ("c'sevenSharp5flat9", (60, 64, 68, 70, 73)),
        ("c'1", (60,)),
    ],
)
def test_the_names_of_chords(name, notes):
    assert named_chord(name) == midi_notes(name) == notes


def test_a_lone_digit_that_is_no_chord_is_the_octave_of_a_triad():
    assert named_chord("C1") == (24, 28, 31)


@pytest.mark.parametrize("name", ["C7aug", "C7plus", "C6sus4", "G9add9", "C7alt"])
def test_a_chord_that_is_not_known_is_refused_and_not_played_octaves_higher(name):
    for read in (named_chord, midi_notes):
        with pytest.raises(LiveError, match=name):
            read(name)


@pytest.mark.parametrize(
    ("code", "line"),
    [
        ('mini("c3 <[e3,g3] ~>")', "bar 1  0-1/2: c3  1/2-1: [e3,g3]\nbar 2  0-1/2: c3\nbar 3"),
        ('mini("<1 ~>").using(pan=0.5)', "bar 1  0-1: 1(pan=0.5)\nbar 2  ~\n"),
        ("seq(0, [1, rest])", "hits   0 1 0 ~ 0 1 0 ~ 0 1 0 ~ 0 1 0 ~ ..."),
        ("saw(0, 16, bars=2)", "bar 2  8 9 10 11 12 13 14 15\n"),
        ("euclid(1, 4).ply(2)", "steps  0-1/2: 1  1/2-1: 1"),
        ("run(100)", "and 68 more"),
    ],
)
def test_the_preview(code, line):
    assert line in preview(pattern_of(code))


def test_the_preview_leaves_an_iterator_whole():
    pattern = pattern_of("seq(iter([1, 2]))")
    assert "iterator" in preview(pattern) and Playhead(pattern).value() == 1


def test_patterns_load_nothing_of_the_server():
    script = "import sys, gepsc.patterns.preview; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not [name for name in loaded if name.startswith(("gepsc.live", "gepsc.eng", "supriya"))]
