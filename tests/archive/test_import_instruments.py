"""People's own instruments: their level, place and end, and the conventions of their hosts."""

import numpy as np
import pytest

from gepsc.archive.importing import Skipped, read_synths
from gepsc.archive.importing.definition import Definition
from gepsc.archive.importing.voice_extraction import drafts
from gepsc.engines.protocol import RenderRequest
from gepsc.graph import SAMPLE_RATE, Node, Rate, Wire
from gepsc.graph.output_stage import playable
from tests.archive.import_support import FRAMES, compile_with_sclang, play_untouched, read_source
from tests.support import difference_db, peak_frequency

BLIP = "SinOsc.ar(330) * Env.perc(0.01, 0.2).kr(2)"


@pytest.fixture
def read(tmp_path, engine):
    def read(function):
        (tmp_path / "x.scd").write_text(f"SynthDef(\\x, {{ {function} }})")
        (result,) = read_synths(tmp_path / "x.scd", engine)
        return result

    return read


def last_sound(sound):
    """In seconds. Steps between samples, since the stage's DC filter has a slow tail."""
    steps = np.abs(np.diff(sound)).max(axis=0)
    return np.flatnonzero(steps > 0.02 * steps.max())[-1] / SAMPLE_RATE


@pytest.mark.parametrize(
    "sound",
    [
        "SinOsc.ar(180) * (Env.perc(0.001, 0.05).ar * 9 + (Env.perc(0.001, 4).ar(2) * 0.1))",
        "SinOsc.ar(180) * Line.kr(0.1, 5, 6) * Env.asr.kr(2, gate)",  # it swells after the audition
        "SinOsc.ar(180) * (Env.asr.kr(2, gate) * 0.1 + (Env.perc(0, 0.005).ar(0, 1 - gate) * 30))",
        "PinkNoise.ar(5) * Env.perc(0, 0.05).kr(2)",
    ],
    ids=["spike", "swell", "release click", "noise"],
)
def test_an_import_never_clips_at_its_defaults(read, engine, sound):
    synth, notes = read(f"|amp = 0.1, gate = 1| Out.ar(0, Pan2.ar({sound}, 0, amp))")
    assert "or it would clip" in notes[0]
    takes = [RenderRequest(playable(synth.graph), seed, {"pan": 1}, 6.5) for seed in (7, 8)]
    assert 0.2 < np.abs(engine.render(takes, 7 * SAMPLE_RATE, 2)).max() < 0.9


@pytest.mark.parametrize(
    ("pan", "panned"),
    [
        (1, f"Pan2.ar({BLIP}, pan, 0.3)"),
        (-0.7, f"FreeVerb.ar(Pan2.ar({BLIP}, pan.lag(0.1)))"),
        (0.2, f"LPF.ar(Pan2.ar({BLIP}, pan * 2 - 1), 900)"),
        (1, f"Splay.ar({BLIP} ! 3, 0.2, 1, pan)"),
        (0, f"LinPan2.ar({BLIP}, 0.9)"),
        (0, f"[DC.ar(0), {BLIP}]"),
    ],
)
def test_an_import_pans_from_the_centre(read, pan, panned):
    synth, notes = read(f"|pan = ({pan})| Out.ar(0, {panned})")
    assert "centred" in notes[0]
    centre, left = (np.abs(synth.render(0.1, pan=pan)).max(axis=0) for pan in (0, -1))
    assert centre[0] == pytest.approx(centre[1], rel=0.01)
    assert left[0] >= centre[0] > 0.05 and left[1] < 1e-4


ENDINGS = {
    "overhang": "Linen.kr(gate, 0.001, 1, 0.005, 2); s",
    "long overhang": "Linen.kr(gate, 0.001, 1, 0.15, 2); s",
    "released": "s * Env.asr(0.01, 1, 0.1, 0).kr(2, gate)",
    "damped": "s * Env.adsr(0.01, 3, 0, 0.1, 1, 0).kr(2, gate)",
    "cut": "Line.kr(0, 1, 0.3, doneAction: 2); s",
    "paused": "Line.kr(0, 1, 0.3, doneAction: 1); s",
    "cut while held": "Line.kr(0, 1, 0.15, doneAction: 2); s * Env.asr(0, 1, 0.02).kr(2, gate)",
    "FreeSelf": "FreeSelf.kr(Sweep.kr(0, 1) > 0.3); s",
    "when done": "FreeSelfWhenDone.kr(Line.kr(0, 1, 0.3)); s",
    "silence": "s = s * LFPulse.kr(4, 0, 0.3); DetectSilence.ar(s, 0.01, 0.05, 2); s",
}
STRUCK = "|t_go = 1| Out.ar(0, Saw.ar * Decay2.kr(t_go, 0.01, 0.3) * Line.kr(1, 1, 1, 1, 0, 2) ! 2)"


def ending_function(name):
    return f"|gate = 1| var s = SinOsc.ar(1000); Out.ar(0, ({ENDINGS[name]}) * 0.3 ! 2)"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    functions = {name: ending_function(name) for name in ENDINGS} | {"struck": STRUCK}
    sources = [f"SynthDef('{name}', {{ {function} }})" for name, function in functions.items()]
    return compile_with_sclang(sources, tmp_path_factory.mktemp("built"))


@pytest.mark.needs("scsynth", "sclang")
@pytest.mark.parametrize("name", ENDINGS)
def test_an_import_ends_when_the_original_does(read, built, scsynth, name):
    synth, _ = read(ending_function(name))
    original = play_untouched(scsynth, name, built(name), {}, release_at=0.2)
    ours = scsynth.render([RenderRequest(playable(synth.graph), release_at=0.2)], FRAMES, 2)[0]
    assert last_sound(ours) == pytest.approx(last_sound(original), abs=0.006)
    residue = 1e-5 if name == "cut while held" else 0  # the DC filter runs until the gate falls
    assert np.abs(ours[:, round((last_sound(original) + 0.02) * SAMPLE_RATE) :]).max() <= residue


@pytest.mark.needs("scsynth", "sclang")
def test_a_trigger_control_is_as_loud_as_it_was(read, built, scsynth):
    synth, _ = read(STRUCK)
    original = play_untouched(scsynth, "struck", built("struck"), {})
    assert difference_db(scsynth.render([RenderRequest(synth.graph)], FRAMES, 2)[0], original) < -60
    assert np.abs(synth.render(amp=1)).max() == pytest.approx(np.abs(original).max(), rel=0.1)


def test_values_that_a_player_would_send(read):
    body = "SinOsc.ar(freq) * Env.perc(0.01, 0.3).kr(2, t_hit)"
    synth, notes = read(f"|out, freq, t_hit| Out.ar(out, {body})")
    assert notes == ("hit is now 1, or it would be silent",)
    assert synth.features.pitch == pytest.approx(261.6, abs=1)
    assert "silent while these are 0: f" in read("|f| Out.ar(0, SinOsc.ar(f))").reason


def slid(name):
    return f"{name} = {name}.varlag({name}_slide, {name}_slide_curve, {name}_slide_shape);"


SLIDES = ", ".join(
    f"{n}_slide = 0, {n}_slide_shape = 1, {n}_slide_curve = 0" for n in ("note", "amp", "pan")
)
HOSTS = {
    "SuperDirt": (
        """|out, freq, sustain = 0.4, pan, speed, accelerate|
        var tone = SinOsc.ar(freq * DirtFreqScale.kr(speed, accelerate, sustain));
        OffsetOut.ar(out, DirtPan.ar(tone, ~dirt.numChannels, pan))""",
        {"freq": 261.63, "sustain": 0.4, "speed": 1, "accelerate": 0, "speedFreq": 1},
        0.4,
    ),
    "Sonic Pi": (
        f"""|note = 57, amp = 1, pan = 0, {SLIDES}, release = 0.4, env_curve = 1, out_bus = 0|
        var env = EnvGen.kr([1, 1, -99, -99, 0, release, env_curve, 0], doneAction: 2);
        {slid("note")} {slid("amp")} {slid("pan")}
        Out.ar(out_bus, Pan2.ar(SinOsc.ar(note.midicps) * env, pan, amp))""",
        {"freq": 220, "release": 0.4},
        0.4,
    ),
    "FoxDot": (
        """|bus = 0, freq = 0, amp = 1, sus = 0.05, pan = 0|
        ReplaceOut.ar(bus, Pan2.ar(SinOsc.ar(In.kr(bus, 1), 0, amp) * (sus > 0), pan))""",
        {"freq": 261.63, "sus": 0.05},
        0.5,
    ),
}


@pytest.mark.parametrize("host", HOSTS)
def test_a_hosts_instrument_plays_alone_and_can_be_bred(read, host):
    function, controls, seconds = HOSTS[host]
    synth, notes = read(function)
    assert not notes and not synth.graph.sustained
    assert synth.controls == pytest.approx({"out": 0, "amp": 0.5, "pan": 0, **controls}, abs=0.01)
    assert synth.graph.seconds == pytest.approx(seconds, abs=0.01)
    assert len(synth.graph.outputs) == 1
    assert peak_frequency(synth.render(freq=500)[:, 0]) == pytest.approx(500, abs=3)
    assert synth.mutate(0.5, seed=1).parents == (synth.id,)


def test_a_control_called_span_is_not_taken_for_superdirts(read):
    synth, _ = read("|span = 1, pan| Out.ar(0, Splay.ar(Saw.ar([99, 150]), span, 0.1, pan))")
    assert synth.graph.sustained


def test_each_way_of_writing_to_a_bus(engine):
    writes = (
        "Out.ar(out, DC.ar([1, 1])); ReplaceOut.ar(out, DC.ar(4)); XOut.ar(out + 1, 0.25, DC.ar(9))"
    )
    (draft,) = read_source(f"SynthDef(\\x, {{ |out = 2| {writes} }})")
    assert engine.render([RenderRequest(draft.voice)], 64, 2)[0, :, -1].tolist() == [4, 3]


def test_overtones_surplus_inputs_and_an_unheard_unknown_ugen_are_dropped():
    nodes = (
        Node("SinOsc", Rate.AUDIO, (99.0, 0.0, 1.0, 0.0)),
        Node("Loudness", Rate.CONTROL, (Wire(0),)),
        Node("Out", Rate.CONTROL, (5.0, Wire(1)), 0),
        Node("Out", Rate.AUDIO, (0.0, Wire(0)), 0),
    )
    (draft,) = drafts([Definition("x", nodes, {})])
    assert draft.voice.nodes == (Node("SinOsc", Rate.AUDIO, (99.0, 0.0)),)


def test_the_mouse_becomes_a_control(read):
    synth, notes = read("Out.ar(0, SinOsc.ar(MouseX.kr(100, 1600, \\exponential)))")
    assert notes == ("MouseX is now the control mouseX",)
    pitches = [peak_frequency(synth.render(0.5, mouseX=x)[:, 0]) for x in (0.5, 1)]
    assert pitches == pytest.approx([400, 1600], abs=3)


def test_a_delay_that_is_sized_by_the_pitch_stays_in_tune_below_its_default(read):
    string = "CombL.ar(Impulse.ar(0), 1 / freq, 1 / freq, 1)"
    synth, _ = read(f"|freq = 800| Out.ar(0, LPF.ar(LPF.ar(LeakDC.ar({string}), 90), 90) * 99)")
    assert peak_frequency(synth.render(0.5, freq=100)[:, 0]) == pytest.approx(100, abs=3)


def test_a_wide_spread_fits_a_stock_server_and_what_cannot_says_why(read):
    synth, _ = read("Out.ar(0, Splay.ar(SinOsc.ar((1..80) * 50)) * Env.perc(0, 0.1).kr(2))")
    assert synth.render().any()
    bank = "var bank = SinOsc.ar((1..80) * 50); Out.ar(0, (bank * bank.sum).tanh.sum)"
    assert read(bank) == Skipped("x", "it needs 81 wire buffers at once, and a stock server has 64")
