"""Mini-notation: its events, its mistakes and its limits."""

import json
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gepsc.errors import LiveError
from gepsc.patterns.mini_notation import mini
from gepsc.system.error_text import one_line
from tests.patterns.onsets import onsets

# The begin, end and value of each event in four cycles, as Strudel 1.2.4 computes them.
STRUDEL = json.loads((Path(__file__).parents[1] / "fixtures" / "mini-notation.json").read_text())


def events(text, cycles=4, pieces=1):
    return sorted((a, b, str(value)) for a, b, value in onsets(mini(text), cycles, pieces))


@pytest.mark.parametrize("text", STRUDEL)
def test_the_events_are_strudels_however_time_is_cut(text):
    wanted = sorted(
        (Fraction(begin), Fraction(end), value if isinstance(value, str) else str(float(value)))
        for begin, end, value in STRUDEL[text]
    )
    assert events(text) == events(text, pieces=7) == wanted


def test_chance_keeps_its_odds_and_its_draws():
    assert 360 < len(events("a*8?", 100)) < 440 and 680 < len(events("a*8?0.1", 100)) < 760
    chosen = [value for *_, value in events("a | b | c", 300)]
    assert len(chosen) == 300 and all(75 < chosen.count(each) < 125 for each in "abc")
    assert events("a*8? [b | c]") == events("a*8? [b | c]", pieces=5)


@pytest.mark.parametrize(
    ("text", "place", "message"),
    [
        ("a [b c", 2, "never closed"),
        ("a b] c", 3, "closes nothing"),
        ("a <b c]", 6, "> was expected"),
        ("a*", 2, "not the end"),
        ("a*b", 2, "a speed must be"),
        ("a(3)", 3, "a comma was expected"),
        ("a(3,0)", 4, "from 1 to 1024"),
        ("a?2", 2, "a chance"),
        ("a $ b", 2, "means nothing"),
        ("a inf", 2, "finite"),
        ("", 0, "a value or a bracket"),
        ("[" * 17 + "a" + "]" * 17, 16, "at most 16 deep"),
    ],
)
def test_a_mistake_is_shown_with_a_caret(text, place, message):
    with pytest.raises(LiveError, match=message) as raised:
        mini(text)
    _, shown, caret = one_line(raised.value).split("\n")
    assert shown == f"    {text}" and caret == " " * (4 + place) + "^"


@pytest.mark.parametrize(
    "text", ["a*1024*1024", "[[a*99]*99]*99", "a " * 3000, "a!1024!1024!1024!1024!1024"]
)
def test_what_is_too_much_is_refused_when_it_is_typed(text):
    with pytest.raises(LiveError, match=r"too dense|at most"):
        mini(text)


_PIECES = [*"[]<>{}(),|.*/@_!?%~- ", "a", "3", "0", "0.5", "-1", "1e9", " .. ", "x(3,8)", "é"]


@settings(max_examples=400, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from([*_PIECES, *["a ", "2 "] * 6]), max_size=12).map("".join))
def test_any_text_gives_events_in_order_or_a_clear_error(text):
    try:
        found = events(text, 2)
    except LiveError:
        return
    assert all(0 <= begin < 2 and begin < end for begin, end, _ in found)
