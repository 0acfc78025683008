import math
from collections import deque
from fractions import Fraction
from functools import reduce
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from gepsc.errors import LiveError
from gepsc.patterns.conversion import as_pattern
from gepsc.patterns.pitch_names import midi_note
from gepsc.patterns.pitch_transforms import chord
from gepsc.patterns.playhead import Playhead
from gepsc.patterns.random_patterns import brown, choose, white
from gepsc.patterns.reading import Cursor
from gepsc.patterns.rhythm import as_rhythm, euclid, level_of, parse_rhythm
from gepsc.patterns.scales import SCALES, Key
from gepsc.patterns.sequences import seq
from gepsc.patterns.signals import ramp
from gepsc.patterns.time_rules import euclidean
from gepsc.patterns.values import REST, notes_of


def take(pattern, count):
    playhead = Playhead(as_pattern(pattern), Cursor(seed=1))
    return [playhead.value() for _ in range(count)]


def steps_of(rhythm, count=None):
    """The offset, length and level of the hits in each step."""
    playhead = Playhead(rhythm, Cursor(seed=1))
    return [
        [
            (event.begin, event.end - event.begin, level_of(value))
            for event in playhead.step()
            for value in notes_of(event.value)
            if level_of(value)
        ]
        for _ in range(count or rhythm.period)
    ]


@pytest.mark.parametrize(
    ("pattern", "values"),
    [
        ([0, [1, 2], None], [0, 1, REST, 0, 2, REST]),
        (seq(0, 5, each=2) + [0, 1], [0, 1, 5, 6, 0]),  # noqa: RUF005
        (10 - seq(1, REST) * 2, [8, REST, 8]),
        ("0 . c3 1.5", [0, REST, "c3", 1.5, 0]),
        ((0, [2, 3]), [(0, 2), (0, 3)]),
        (chord([0, 1], 4), [(0, 2, 4, 6), (1, 3, 5, 7)]),
        (range(3), [0, 1, 2, 0]),
        (np.array([0.5, 2]), [0.5, 2, 0.5]),
        (deque([1, 2]), [1, 2, 1]),
        (sum(seq(n) for n in range(40)), [780]),
        (iter([1, 2]), [1, 2, REST]),
    ],
)
def test_values(pattern, values):
    assert take(pattern, len(values)) == values


def test_choice_follows_its_weights():
    values = take(choose(1, 2, 3, weights=[3, 1, 0]), 2000)
    assert values.count(1) == pytest.approx(1500, abs=80)
    assert 3 not in values


def test_white_noise_jumps_and_brown_noise_walks():
    jumps, walk = take(white(2, 4), 2000), take(brown(2, 4, 0.1), 2000)
    for values in (jumps, walk):
        assert 2 <= min(values) < 2.2 and 3.8 < max(values) <= 4
    assert max(abs(a - b) for a, b in pairwise(walk)) <= 0.1 + 1e-9
    assert abs(np.corrcoef(jumps[1:], jumps[:-1])[0, 1]) < 0.1


@pytest.mark.parametrize(
    ("arguments", "row"),
    [
        ((3, 8), "x..x..x."),
        ((5, 8), "x.xx.xx."),
        ((5, 12), "x..x.x..x.x."),
        ((3, 8, 3), "x..x.x.."),
    ],
)
def test_euclidean_rhythms(arguments, row):
    assert "".join(".x"[int(step)] for step in take(euclid(*arguments), len(row))) == row


@given(st.integers(1, 64), st.data())
def test_euclidean_gaps_differ_by_at_most_one(steps, data):
    hits = data.draw(st.integers(1, steps))
    row = euclidean(hits, steps)
    gaps = np.diff(np.flatnonzero(row * 2))
    assert (len(row), sum(row)) == (steps, hits)
    assert np.ptp(gaps) <= 1


def test_the_signs_of_a_rhythm():
    found = steps_of(parse_rhythm("X__ . | [o[.x]] -"))
    assert found == [[(0, 3, 1.5)], [], [], [], [(0, 0.5, 0.45), (0.75, 0.25, 1)], []]
    assert 70 < sum(map(len, steps_of(parse_rhythm("?"), 200))) < 130


@given(st.text("xXo?.-_[] |é", max_size=30))
@example("[" * 4000)
@example("[[[xxxx]xxx]xxx]")
def test_any_text_is_a_rhythm_or_is_refused(text):
    try:
        rhythm = parse_rhythm(text)
    except LiveError:
        return
    steps = steps_of(rhythm, 40 * rhythm.period)  # in which each ? is struck at least once
    hits = {(at % rhythm.period, *hit) for at, step in enumerate(steps) for hit in step}
    assert len(hits) == sum(map(text.count, "xXo?"))
    assert all(0 <= offset < 1 and length > 0 for _, offset, length, _ in hits)


def test_notes_and_degrees():
    assert [midi_note(name) for name in ("c4", "A4", "f#2", "bb3", "es")] == [60, 69, 42, 58, 65]
    d_dorian = Key(SCALES["dorian"], 2)
    assert [d_dorian.note(degree, 4) for degree in (-1, 0, 1.6, 7)] == [60, 62, 65, 74]


def test_patterns_that_would_take_for_ever_are_refused():
    loop = []
    loop.append(loop)
    for monster in (loop, range(10**15), [[0] * 4000] * 4000, [], 9**999, float("nan"), {1: 2}):
        with pytest.raises(LiveError):
            as_pattern(monster)
    doubled = seq(1)
    with pytest.raises(LiveError, match="at most"):
        for _ in range(20):
            doubled = doubled + doubled


def nested(wrap, times):
    return reduce(lambda inner, _: wrap(inner), range(times), seq(1))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: nested(seq, 3000), "64 deep"),
        (lambda: nested(choose, 3000), "64 deep"),
        (lambda: nested(lambda inner: inner + 1, 1000), "64 deep"),
        (lambda: nested(lambda inner: inner + inner, 10), "512 patterns"),
        (lambda: 1 / seq(1, 0), "divided by 0"),
        (lambda: seq(1e308) * 10, "finite"),
        (lambda: choose(1, 2, weights=3), "list of 2 weights"),
        (lambda: choose(1, 2, weights={3, 1}), "list of 2 weights"),
        (lambda: choose(1, 2, weights=iter([3, 1])), "list of 2 weights"),
        (lambda: choose(1, 2, weights=np.full((2, 2), -1)), "a weight must be"),
        (lambda: np.array(1), "not a pattern"),
        (lambda: {1: 2}.keys(), "not a pattern"),
        (lambda: "a" * 10**6, "at most"),
        (lambda: [" " * 10**5 + "1"] * 4000, "at most"),
    ],
)
def test_what_once_broke_is_refused(make, cause):
    with pytest.raises(LiveError, match=cause):
        take(make(), 2)


def test_any_white_space_is_skipped_in_a_rhythm():
    assert parse_rhythm("x.\r\nx\N{NO-BREAK SPACE}.") == parse_rhythm("x.x.")


ODDITIES = [
    None,
    REST,
    True,
    0,
    -1,
    4096,
    10**400,
    1e308,
    5e-324,
    1j,
    b"x",
    {1},
    {1: 2},
    "",
    "1e999",
]
ODDITIES += ["\N{ARABIC-INDIC DIGIT THREE} \N{SUPERSCRIPT TWO}", Fraction(1, 3), range(10**30)]
ODDITIES += [np.array(1), np.ones((2, 2)), np.float32("nan"), deque([1])]
SIGNS = st.text("xXo?.-_[]| 01e\n", max_size=12) | st.text(max_size=3)
ATOMS = st.integers(-2, 17) | st.floats() | st.sampled_from(ODDITIES) | SIGNS
MAKERS = [
    *(
        (maker, count)
        for maker in (seq, choose, lambda *v: v, lambda *v: [*v])
        for count in (0, 1, 3)
    ),
    *(
        (white, 2),
        (brown, 2),
        (brown, 3),
        (ramp, 3),
        (euclid, 2),
        (euclid, 3),
        (chord, 1),
        (chord, 2),
    ),
    (lambda value, each: seq(value, each=each), 2),
    (lambda a, b, weights: choose(a, b, weights=weights), 3),
    (lambda a, b, c: choose(a, 1, weights=[b, c]), 3),
    (lambda a, b, c: c - as_pattern(a) * b if type(c) is float else as_pattern(a) + b, 3),
    (lambda a, b: as_pattern(a) / b, 2),
]


def anything(data, depth):
    if not depth or data.draw(st.booleans()):
        return data.draw(ATOMS)
    maker, count = data.draw(st.sampled_from(MAKERS))
    return maker(*(anything(data, depth - 1) for _ in range(count)))


@settings(max_examples=200)
@given(st.data(), st.booleans())
def test_anything_gives_finite_values_or_is_refused_in_a_line(data, is_rhythm):
    try:
        value = anything(data, 4)
        if is_rhythm:
            steps = steps_of(as_rhythm(value), 20)
            assert all(0 < level <= 1.5 for step in steps for *_, level in step)
        else:
            notes = [note for step in take(value, 20) for note in notes_of(step)]
            assert all(n is REST or isinstance(n, str) or math.isfinite(n) for n in notes)
    except LiveError as error:
        assert len(str(error).splitlines()) == 1 and len(str(error)) < 200
