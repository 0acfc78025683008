"""The message for a sign that a rhythm does not have."""

import pytest

from gepsc.errors import LiveError, suggestion
from gepsc.patterns.rhythm import parse_rhythm


def test_it_lists_every_sign():
    with pytest.raises(LiveError, match="'y' means nothing") as refusal:
        parse_rhythm("x.y")
    assert set(str(refusal.value).split()) >= set("xXo?.-_|[]")


def test_choices_that_differ_only_in_case_are_both_offered():
    assert suggestion("unlike", ["m7", "M7"]) == "; choose from m7, M7"
