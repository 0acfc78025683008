import pytest

import gepsc
from gepsc.errors import SettingsError
from gepsc.fitting.control_kinds import Kind
from gepsc.fitting.given_synth import given_synth
from gepsc.fitting.ranges import ranges_for
from tests.fitting.synthdefs import ACID, given, synthdef

OBSCURE = synthdef(
    "freq = 220, amp = 0.1, pan = 0, t_trig = 1, a = 900, b = 0.4, c = -3, sus = 0.2, e = 1, "
    "modRatio = 2, lfoFreq = 5, wet = 0.3, depth = 0, idle = 3",
    "Pan2.ar(RLPF.ar(Select.ar(e, [Saw.ar(freq), Pulse.ar(freq * modRatio), LFTri.ar(freq)]), "
    "a.lag(0.1), b) * Env.linen(0.01, sus, 0.1, 1, c).kr(2, t_trig) "
    "* (SinOsc.kr(lfoFreq) * depth + wet), pan, amp)",
)


@pytest.fixture(scope="module")
def acid():
    return given(ACID)


def test_a_control_is_known_by_its_use_before_its_name_and_plumbing_stays():
    ranges = {each.name: each for each in ranges_for(given(OBSCURE))}
    assert {name: each.kind for name, each in ranges.items()} == {
        **{"freq": Kind.PITCH, "a": Kind.FREQUENCY, "b": Kind.BANDWIDTH, "c": Kind.CURVE},
        **{"sus": Kind.TIME, "e": Kind.SWITCH, "modRatio": Kind.RATIO, "lfoFreq": Kind.RATE},
        **{"wet": Kind.SHARE, "depth": Kind.AMOUNT},
    }
    assert (ranges["e"].low, ranges["e"].high) == (0, 2)
    assert ranges["b"].high <= 1.1, "beyond that RLPF blows up"
    assert ranges["c"].low < -3 < 0 < ranges["c"].high
    assert all(each.low <= each.start <= each.high > each.low for each in ranges.values())


def test_a_choice_that_is_known_only_by_its_name_may_blend():
    waves = "SelectX.ar(wave.clip(0, 2), [Saw.ar(99), Pulse.ar(99), LFTri.ar(99)])"
    (wave,) = ranges_for(given(synthdef("wave = 0", waves)))
    assert wave.kind is Kind.CHOICE and wave.high >= 2


def test_a_synth_of_gepsc_keeps_the_ranges_that_it_states():
    ranges = ranges_for(given_synth(gepsc.load("kick"), None, "auto"))
    assert {(each.low, each.high) for each in ranges if each.name == "stretch"} == {(0.25, 4)}
    assert not {"amp", "pan", "out"} & {each.name for each in ranges}


@pytest.mark.parametrize(
    "only",
    [
        "cutoff rq=0.05:0.3 freq=220",
        ["cutoff,rq=0.05:0.3", "freq=220"],
        {"cutoff": None, "rq": (0.05, 0.3), "freq": 220},
    ],
)
def test_only_names_controls_and_bounds_them(acid, only):
    cutoff, rq, freq = ranges_for(acid, only)
    assert cutoff in ranges_for(acid)
    assert (rq.low, rq.start, rq.high, freq.low, freq.high) == (0.05, 0.3, 0.3, 220, 220)


@pytest.mark.parametrize(
    ("only", "message"),
    [
        ("cutof", "acid has no control 'cutof'; did you mean 'cutoff'"),
        ("zzz", "choose from freq, cutoff, rq, rel"),
        ("gate", "the moment of release is always found"),
        ("out", "out of acid cannot be fitted"),
        *(
            (f"rq={text}", "must be LOW:HIGH")
            for text in ("1:0", "", "a:b", "nan", "0:inf", "1:2:3")
        ),
        ({"rq": object()}, "must be LOW:HIGH"),
        ([], "names no control"),
        (3, "only is like"),
    ],
)
def test_a_mistake_in_only_is_named(acid, only, message):
    with pytest.raises(SettingsError, match=message):
        ranges_for(acid, only)
