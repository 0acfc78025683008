"""The Python engine against the installed scsynth, row by row of the catalogue."""

from functools import lru_cache

import numpy as np
import pytest
from scipy.signal import welch
from scipy.stats import ks_2samp

from gepsc.engines.protocol import RenderRequest
from gepsc.engines.registry import shared_engine
from gepsc.graph import BLOCK, SAMPLE_RATE, Builder, Graph, Node, Rate, Wire
from gepsc.graph.builder import ENVELOPE_SHAPES
from gepsc.graph.output_stage import audible, playable
from tests.engines.specimens import CORE, specimen
from tests.support import difference_db, voice

pytestmark = pytest.mark.needs("scsynth")

FRAMES = SAMPLE_RATE // 4
LIMIT_DB = -40
RATES = (Rate.AUDIO, Rate.CONTROL)
MOVING = (None, Rate.CONTROL, Rate.AUDIO)


def on_both(requests, frames=FRAMES, channels=1):
    return [
        shared_engine(name).render(requests, frames, channels) for name in ("python", "scsynth")
    ]


def assert_alike(cases, channels=1):
    """`cases` maps a description to a take."""
    ours, theirs = on_both(list(cases.values()), channels=channels)
    assert np.isfinite(theirs).all()
    assert theirs.any(axis=(1, 2)).all(), "silence would prove nothing"
    differences = dict(zip(cases, map(difference_db, ours, theirs), strict=True))
    assert not {case: round(db, 1) for case, db in differences.items() if not db < LIMIT_DB}


def specimens(row):
    return {
        f"{rate.method} at {part}, moving: {moving and moving.method}": specimen(
            row, rate, part, moving
        )
        for rate in [rate for rate in RATES if rate in row.rates] or row.rates
        for part in (0.25, 0.6, 0.9)
        for moving in MOVING
    }


def envelope(b, rate, curve, **inputs):
    return b.envelope([0.1, 1, 0.3, 0.6, 0.01], [0.02, 0.031, 0, 0.09], curve, rate=rate, **inputs)


def sustaining(b, rate, gate, **inputs):
    return b.envelope(
        [0, 1, 0.4, 0], [0.01, 0.03, 0.05], -4.0, rate=rate, release_node=2, gate=gate, **inputs
    )


def looping(b, rate):
    segments = [x for level in (1, 0.2, 0.7, 0) for x in (level, 0.013, 1, 0)]
    return b.ugen("EnvGen", rate, b.control("gate", 1), 1, 0, 1, 0, 0, 4, 3, 1, *segments)


def envelope_cases(rate):
    makers = {
        str(curve): lambda b, curve=curve: envelope(b, rate, curve)
        for curve in (*ENVELOPE_SHAPES, -6.0, 0.0, 3.0)
    }
    return makers | {
        "released": lambda b: sustaining(b, rate, b.control("gate", 1)),
        "retriggered": lambda b: sustaining(b, rate, b.kr("LFPulse", 17, 0.6, 0.4)),
        "struck again": lambda b: envelope(b, rate, "sin", gate=b.kr("Impulse", 13)),
        "forced": lambda b: sustaining(b, rate, b.control("gate", 1) * 2.05 - 1.05),
        "looping": lambda b: looping(b, rate),
        "modulated": lambda b: envelope(
            b,
            rate,
            "lin",
            levelScale=b.kr("LFTri", 7) + 2,
            levelBias=b.kr("LFTri", 9),
            timeScale=b.kr("LFTri", 5) * 0.5 + 1,
        ),
        "frees": lambda b: envelope(b, rate, "lin", doneAction=2) + 1,
    }


def feedback_cases(rate):
    def loop(b, defaults):
        returned = b.multichannel("LocalIn", rate, len(defaults), *defaults)
        fed = [b.ugen("LFTri", rate, 31 * (k + 1)) + x * 0.7 for k, x in enumerate(returned)]
        b.multichannel("LocalOut", rate, 0, *fed[::-1])
        return fed[0]

    def unanswered(b):
        return b.multichannel("LocalIn", rate, 1, 0.3)[0]

    return {
        "one": lambda b: loop(b, [0.0]),
        "crossed, with defaults": lambda b: loop(b, [0.5, -0.2]),
        "unanswered": unanswered,
    }


def bus_cases(rate):
    def through(b, *writers):
        first = b.ar("DC", 0.25)
        for k, writer in enumerate(writers):
            b.multichannel(writer, Rate.AUDIO, 0, 0, b.ar("LFTri", 100 * (k + 1)))
        return first + b.multichannel("In", rate, 1, 20)[0]

    return {
        "added": lambda b: through(b, "Out", "Out"),
        "replaced": lambda b: through(b, "Out", "ReplaceOut"),
    }


def linen_cases(_):
    return {
        "released": lambda b: b.kr("Linen", b.control("gate", 1), 0.03, 0.7, 0.05),
        "struck": lambda b: b.kr("Linen", b.kr("Impulse", 9), 0.03, 0.7, 0.05),
        "forced": lambda b: b.kr("Linen", b.control("gate", 1) * 2.05 - 1.05, 0.03, 0.7, 3),
        "frees": lambda b: b.kr("Linen", b.control("gate", 1), 0.03, 0.7, 0.05, 2) + 1,
    }


def reseeded_cases(_):
    return {"no effect on a tone": lambda b: b.kr("RandSeed", 1, 5) + b.ar("LFTri", 200)}


# The rows that only mean something in a setting of their own.
SETTINGS = {
    "EnvGen": envelope_cases,
    "Linen": linen_cases,
    "LocalIn": feedback_cases,
    "LocalOut": feedback_cases,
    "In": bus_cases,
    "Out": bus_cases,
    "ReplaceOut": bus_cases,
    "RandSeed": reseeded_cases,
}


def rows(wanted):
    chosen = [row for row in CORE if wanted(row)]
    return pytest.mark.parametrize("row", chosen, ids=[row.name for row in chosen])


def is_unpredictable(row):
    return row.random or row.group == "chaos"


DETERMINISTIC = [row for row in CORE if not is_unpredictable(row) and row.name not in SETTINGS]
ROWS_PER_START = 16  # starting scsynth takes longer than playing a row


@lru_cache(1)
def played_by_scsynth(first):
    chunk = {row: specimens(row) for row in DETERMINISTIC[first : first + ROWS_PER_START]}
    requests = [RenderRequest(graph) for graphs in chunk.values() for graph in graphs.values()]
    sounds = iter(shared_engine("scsynth").render(requests, FRAMES, 3))
    return {
        row: (graphs, np.array([next(sounds) for _ in graphs])) for row, graphs in chunk.items()
    }


@rows(lambda row: row in DETERMINISTIC)
def test_a_deterministic_ugen_gives_the_same_samples(row):
    place = DETERMINISTIC.index(row)
    graphs, theirs = played_by_scsynth(place - place % ROWS_PER_START)[row]
    ours = shared_engine("python").render(
        [RenderRequest(graph) for graph in graphs.values()], FRAMES, 3
    )
    assert theirs[:, 1].any(), "silence would prove nothing"
    differences = {
        case: round(difference_db(a[1:], b[1:]), 1)
        for case, a, b in zip(graphs, ours, theirs, strict=True)
        if a[1:].any() or b[1:].any()
    }
    assert not {case: db for case, db in differences.items() if not db < LIMIT_DB}
    # The value before the first block, from which the UGens that follow start.
    np.testing.assert_allclose(ours[:, 0, 0], theirs[:, 0, 0], rtol=1e-3, atol=1e-3)


@rows(lambda row: row.name in SETTINGS)
def test_a_ugen_with_a_setting_gives_the_same_samples(row):
    assert_alike(
        {
            f"{name}, {rate.method}": RenderRequest(voice(make), release_at=0.12)
            for rate in RATES
            for name, make in SETTINGS[row.name](rate).items()
        }
    )


def levels(sounds):
    """For each take, in dB, its whole power and then that of each of six bands."""
    bands = np.add.reduceat(welch(sounds, nperseg=256)[1], [0, 4, 8, 16, 32, 64], axis=1)
    return 10 * np.log10(np.column_stack([np.square(sounds).mean(axis=1), bands / 256]) + 1e-12)


def unlike_in_spectrum(graphs, seeds, seconds, channel=0, step=1):
    """The differences in `levels` of those `graphs` that are unlike on the two engines."""
    requests = [RenderRequest(graph, seed) for graph in graphs.values() for seed in range(seeds)]
    ours, theirs = (
        levels(sounds[:, channel, ::step]).reshape(len(graphs), seeds, -1)
        for sounds in on_both(requests, int(seconds * SAMPLE_RATE), channel + 1)
    )
    faults = {}
    for case, a, b in zip(graphs, ours, theirs, strict=True):
        wanted = b.mean(axis=0)
        assert wanted[0] > -100, "silence would prove nothing"
        difference = np.abs(a.mean(axis=0) - wanted)
        # Three standard errors of a difference, from how scsynth varies from seed to seed.
        allowed = np.array([0.5] + 6 * [2]) + 3 * b.std(axis=0) * np.sqrt(2 / seeds)
        if not (difference < allowed)[wanted > wanted[0] - 40].all():
            faults[case] = difference.round(1)
    return faults


@rows(lambda row: row.random and row.rates == (Rate.SCALAR,))
def test_a_value_drawn_once_has_the_same_distribution(row):
    requests = [RenderRequest(specimen(row, Rate.SCALAR), seed) for seed in range(500)]
    ours, theirs = on_both(requests, BLOCK, 2)
    assert ks_2samp(ours[:, 1, 0], theirs[:, 1, 0]).pvalue > 0.01


@rows(lambda row: is_unpredictable(row) and row.rates != (Rate.SCALAR,))
def test_noise_and_chaos_have_the_same_spectrum_and_level(row):
    cases = [(0.6, None), (0.9, None), (0.7, Rate.CONTROL), (0.8, Rate.AUDIO)]
    cases, seeds = (cases, 8) if row.inputs else (cases[:1], 32)
    for rate in set(RATES) & set(row.rates):
        step, seconds = (1, 0.25) if rate == Rate.AUDIO else (BLOCK, 1.0)
        graphs = {(rate, *case): specimen(row, rate, *case) for case in cases}
        assert not unlike_in_spectrum(graphs, seeds, seconds, channel=1, step=step)


def test_each_distribution_of_gendy_has_the_same_spectrum():
    graphs = {
        kind: voice(lambda b, kind=kind: b.ar("Gendy1", kind, kind, 0.8, 0.6, 100, 900, 0.9))
        for kind in range(7)
    }
    assert not unlike_in_spectrum(graphs, 8, 0.25)


def test_a_sine_with_chaotic_feedback_has_the_same_spectrum():
    graphs = {
        feedback: voice(lambda b, feedback=feedback: b.ar("SinOscFB", 100.3, feedback))
        for feedback in (1.2, 1.4, 2.5, 10)
    }
    assert not unlike_in_spectrum(graphs, 1, 1)


def test_a_clamp_turns_nan_into_its_bound():
    def clamped(b, low, high):
        zero = b.ar("DC", 0)
        return b.clip(zero / zero, low, high)

    bounds = [(-0.2, 0.3), (-np.inf, 0.3), (-0.2, np.inf)]
    assert_alike(
        {pair: RenderRequest(voice(lambda b, pair=pair: clamped(b, *pair))) for pair in bounds}
    )


def test_scalar_rate_operators_agree():
    def graph(row):
        value = Node(row.name, Rate.SCALAR, (0.7, 0.3)[: len(row.inputs)])
        scaled = Node("MulAdd", Rate.AUDIO, (Wire(1), Wire(0), 1.0))
        return Graph((value, Node("LFTri", Rate.AUDIO, (300.0, 0.0)), scaled), (), (Wire(2),))

    assert_alike({row.name: RenderRequest(graph(row)) for row in CORE if row.operator is not None})


def test_whole_synths_agree_through_the_safety_stage():
    def tone(b):
        return b.ar("RLPF", b.ar("Saw", b.control("freq", 220)), 1500, 0.2)

    def broken(b):  # infinite for half of each cycle, NaN now and then, and far off centre
        pulse = b.ar("LFPulse", 30)
        return b.ar("SinOsc", 300) / pulse + b.op("max", b.ar("LFTri", 7), 0) * 9

    def wide():
        b = Builder()
        return b.build(b.ar("SinOsc", 300), b.ar("LFTri", 170) * b.control("stretch", 1))

    short, held = voice(tone, seconds=0.1), voice(tone, sustained=True, release=0.05)
    assert_alike(
        {
            "one-shot": RenderRequest(
                playable(short), controls={"freq": 330, "pan": -0.4, "amp": 3}
            ),
            "moved": RenderRequest(playable(short), controls={"out": 1}),
            "sustained": RenderRequest(playable(held), release_at=0.1),
            "heard": RenderRequest(audible(held), release_at=0.003),
            "broken": RenderRequest(playable(voice(broken))),
            "stereo": RenderRequest(playable(wide()), controls={"stretch": 0.1, "pan": 0.5}),
        },
        channels=2,
    )
