from math import comb

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gepsc.composers.automata.automaton import Automaton, first_row
from gepsc.composers.automata.control_mapping import ControlMapping
from gepsc.composers.automata.row_measures import (
    MEASURES,
    check_measure,
    count_blocks,
    count_runs,
    hamming_distance,
)
from gepsc.errors import SettingsError

FIRST, SECOND = "1011010010011010", "1010110010110110"


def rows(automaton, count):
    history = [automaton.start]
    while len(history) < count:
        history.append(automaton.played_after(history[-1]))
    return history


def test_rule_90_draws_the_triangle():
    assert rows(Automaton(90, first_row(width=15)), 8) == [
        "000000010000000",
        "000000101000000",
        "000001000100000",
        "000010101010000",
        "000100000001000",
        "001010000010100",
        "010001000100010",
        "101010101010101",
    ]


def test_rule_90_is_pascals_triangle_modulo_2():
    for n, row in enumerate(rows(Automaton(90, first_row(width=127)), 64)):
        assert row[63 - n : 64 + n : 2] == "".join(str(comb(n, k) % 2) for k in range(n + 1))


def test_every_rule_spells_its_own_number():
    neighbourhoods = ("111", "110", "101", "100", "011", "010", "001", "000")
    for rule in range(256):
        automaton = Automaton(rule, "010")
        assert "".join(automaton.after(three)[1] for three in neighbourhoods) == f"{rule:08b}"


def test_the_totalistic_form_reads_the_bit_of_the_sum():
    # Rule 74 is 01001010. The neighbourhood 110 is bit 6 by its pattern, and bit 2 by its sum.
    assert Automaton(74, "010").after("110")[1] == "1"
    totalistic = Automaton(74, "010", totalistic=True)
    assert [totalistic.after(three)[1] for three in ("000", "100", "110", "111")] == list("0101")


def test_the_ends_are_joined():
    assert Automaton(170, "1000").after("1000") == "0001"


def test_an_automaton_that_dies_starts_again():
    history = rows(Automaton(90, first_row(width=16)), 10)
    assert history[8] == "0" * 16
    assert history[9] == history[0]


def test_first_rows():
    assert first_row("x..x") == "1001"
    assert first_row("11", 6) == "001100"
    assert first_row("random", 64, seed="a") == first_row("random", 64, seed="a")
    assert first_row("random", 64, seed="a") != first_row("random", 64, seed="b")


@pytest.mark.parametrize(
    ("make", "complaint"),
    [
        (lambda: Automaton(256, "010"), "0 to 255"),
        (lambda: Automaton(30.5, "010"), "whole number"),
        (lambda: Automaton(30, first_row("singel")), '"single", "random"'),
        (lambda: first_row(width=10**9), "3 to 128"),
        (lambda: check_measure("haming"), "did you mean 'hamming'"),
    ],
)
def test_nonsense_is_refused(make, complaint):
    with pytest.raises(SettingsError, match=complaint):
        make()


def test_six_white_cells_hold_two_runs_of_three_and_no_block():
    row = "10000001"
    assert (count_runs(row, "0", 3), count_blocks(row, "0", 3)) == (2, 0)
    assert count_blocks("10001000", "0", 3) == 2


def test_the_papers_two_strings():
    assert hamming_distance(FIRST, SECOND) == 5
    assert MEASURES["hamming"](FIRST, SECOND) == 5 / 16
    assert MEASURES["jaccard"](FIRST, SECOND) == 6 / 11
    assert MEASURES["jaccard_difference"](FIRST, SECOND) == pytest.approx(5 / 11)
    assert MEASURES["dice"](FIRST, SECOND) == 12 / 17


def test_each_of_the_twenty_measures_spans_0_to_1_exactly():
    every_row = [f"{number:09b}" for number in range(2**9)]
    assert len(MEASURES) == 20
    for name, measure in MEASURES.items():
        values = [measure(row, "101100100") for row in every_row]
        assert (min(values), max(values)) == (0, 1), name


@pytest.mark.parametrize("empty", ["", "0", "0" * 16])
def test_empty_rows_are_alike(empty):
    values = {name: measure(empty, empty) for name, measure in MEASURES.items()}
    assert all(0 <= value <= 1 for value in values.values())
    assert (values["jaccard"], values["dice"], values["hamming"]) == (1, 1, 0)


@given(st.lists(st.sampled_from(["00", "01", "10", "11"]), max_size=128))
def test_measures_stay_between_0_and_1(pairs):
    row, before = ("".join(pair[side] for pair in pairs) for side in (0, 1))
    assert all(0 <= measure(row, before) <= 1 for measure in MEASURES.values())


def test_a_measure_maps_onto_a_range_unless_a_hand_overrides_it():
    assert ControlMapping("hamming", 50, 10000).value("1100", "0000") == 5025
    assert ControlMapping("hamming", 50, 10000, manual=440).value("1100", "0000") == 440
    assert ControlMapping("hamming", 7, 0, whole=True).value("1000", "0000") == 5


def test_a_hand_moves_in_steps_and_stays_in_range():
    pan = ControlMapping("dice", -1, 1)
    assert pan.nudged(0, 1).manual == pytest.approx(0.04)
    assert pan.nudged(0.9, 10).manual == 1
    assert ControlMapping("dice", 55, 1760).nudged(220, 12, pitch=True).manual == 440
