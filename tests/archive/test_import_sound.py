"""Imports against real sclang's build of the same text, played untouched on real scsynth."""

import numpy as np
import pytest

from gepsc.archive.importing import read_synths
from gepsc.archive.importing.voice_extraction import Draft
from gepsc.engines.protocol import RenderRequest
from gepsc.graph import SAMPLE_RATE, Rate
from gepsc.graph.catalogue import CATALOGUE, Reads
from gepsc.graph.forms.sclang import to_sclang
from tests.archive.import_support import (
    FRAMES,
    compile_with_sclang,
    play_untouched,
    read_compiled,
    read_source,
)
from tests.support import difference_db

pytestmark = pytest.mark.needs("scsynth", "sclang")


def ges(values, *genes):
    tree = "*".join(f"( {gene} )" for gene in genes)
    output = f"Out.ar(out,Pan2.ar(Normalizer.ar(LeakDC.ar({tree})),0,amp))"
    return f"{{|out=0,amp=0,{','.join(values)}| {output} }}", values


FUNCTIONS = {
    # Frequencies below zero and above Nyquist, widths above 1: all that the Builder would clamp.
    "unclamped": ges(
        {"a": -310.5, "b": 31000.0, "c": 1.7, "d": 0.25, "e": 97.0},
        "Pulse.ar(e, c, SinOsc.ar(b, d, c, d ), LFPulse.ar(e, c, d, c, d ) )",
        "Blip.ar(a, LFTri.ar(d, c, e, e ), c, VarSaw.ar(b, c, c, d, d ) )",
    ),
    "infinite": ges(
        {"a": -np.inf, "b": 220.0, "c": 0.5, "d": 3e-05},
        "PMOsc.ar(b, b, c, d, c, LFNoise1.ar(SinOsc.ar(b, c, a, a ).max(b), c, d ) )",
        "Latch.ar(SinOsc.ar(b), Impulse.ar(b * 7)) + (a * d > (-1e37))",
    ),
    "frozen": ges({"a": 0.02, "b": 150.0, "c": 0.9}, "CombL.ar( Saw.ar(b, c, a ), a, c, c, c, a )"),
    "pluck": (
        """{ arg out, freq = 300, amp = 0.2, pan = 0;
            var env = Env.perc(0.001, 0.3, curve: -2).ar(Done.freeSelf), sig;
            sig = Mix(Saw.ar(freq * [1, 1.01, 2 ** 0.5]));
            sig = RLPF.ar(sig, SinOsc.kr(3).exprange(400, 4000), LFPulse.kr(9).range(0.2, 0.9));
            Out.ar(out, Pan2.ar(tanh(sig * amp * 20) * env, pan, amp)) }""",
        {},
    ),
    "pad": (
        r"""{ |bus = 0, gate = 1, low = -3|
            var env = EnvGen.kr(Env.adsr(0.05, 0.1, 0.6, 0.7), gate, doneAction: 2);
            var tone = SinOsc.ar(\freq.kr(200) + [low, 2pi], mul: -12.dbamp).fold(-0.2, 0.2);
            Out.ar(bus, tone * env) }""",
        {},
    ),
    "bell": (
        """{ var hit = Klank.ar(`[[800, 1071], nil, [0.3]], Impulse.ar(0, 0, 0.1), 0.5);
            var echo = hit + (LocalIn.ar(1) * 0.1);
            LocalOut.ar(echo); DetectSilence.ar(echo, doneAction: 2); Out.ar(0, echo ! 2) }""",
        {},
    ),
    "compared": (
        """{ |freq = 200| var ramp = Sweep.ar(0, 9), step = ramp.floor;
            var on = BinaryOpUGen('==', step, 1) + BinaryOpUGen('!=', step, 2) + (ramp <= 3);
            var bank = Klang.ar(`[[300, 470], [0.2, 0.1]], 1.5) * (ramp >= 0.5) * on;
            Out.ar(0, PanAz.ar(2, bank.fold2(0.3).round(0.01), LFTri.kr(3))) }""",
        {},
    ),
    "beep": ("{ Line.kr(dur: 0.7, doneAction: 2); Out.ar(0, SinOsc.ar(440, 0, 0.3)) }", {}),
}


def _call(row):
    signals = (each for each in row.inputs if each.reads in (Reads.SIGNAL, Reads.WHOLE))
    arguments = ", ".join(f"{each.name}: Saw.ar(100)" for each in signals)
    if Rate.AUDIO in row.rates:
        return f"{{ Out.ar(0, {row.name}.ar({arguments})) }}"
    method = "kr" if Rate.CONTROL in row.rates else "new" if row.random else "ir"
    return f"{{ Out.ar(0, K2A.ar({row.name}.{method}())) }}"


_NEED_ARGUMENTS = ("PMOsc", "EnvGen", "Klank", "Select", "MulAdd", "Sum3", "Sum4", "A2K")
_NEED_ARGUMENTS += ("IEnvGen", "Done", "Klang", "PanAz", "CoinGate", "VarLag", "T2A")
DEFAULTS = {
    row.name: _call(row)
    for row in CATALOGUE.values()
    if row.operator is None and row.package == "core" and row.group != "server" and row.channels
    if row.name not in _NEED_ARGUMENTS
}


def text_of(name):
    function, values = FUNCTIONS[name]
    pairs = ", ".join(f"'{key}', {value}" for key, value in values.items())
    return f"SynthDef('{name}', {function}).play(args: [ {pairs} ] )"


def draft_of(function):
    (draft,) = read_source(f"SynthDef(\\x, {function})")
    assert isinstance(draft, Draft), draft
    return draft


@pytest.fixture(scope="module")
def imported(tmp_path_factory, engine):
    path = tmp_path_factory.mktemp("source") / "synths.scd"
    path.write_text("\n".join(map(text_of, FUNCTIONS)))
    return {result.synth.name: result.synth for result in read_synths(path, engine)}


@pytest.fixture(scope="module")
def built(tmp_path_factory, imported):
    """Reads what sclang compiled, from the originals and from gepsc's own source of them."""
    folder = tmp_path_factory.mktemp("built")
    functions = DEFAULTS | {name: function for name, (function, _) in FUNCTIONS.items()}
    sources = {name: f"SynthDef(\\{name}, {function})" for name, function in functions.items()}
    voices = {name: draft_of(function).voice for name, function in DEFAULTS.items()}
    voices |= {name: synth.graph for name, synth in imported.items()}
    for name, voice in voices.items():
        sources[f"{name}_again"] = to_sclang(voice, f"{name}_again").replace(".add;", "")
    return compile_with_sclang(sources.values(), folder)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_an_import_sounds_like_sclangs_build(name, imported, built, scsynth):
    original = play_untouched(scsynth, name, built(name), FUNCTIONS[name][1] | {"amp": 0.2})
    voice = imported[name].graph
    ours = scsynth.render([RenderRequest(voice)], FRAMES, 2)[0]
    if "Pan2" in FUNCTIONS[name][0]:
        ours = ours[[0, 0]] * voice.gain * 0.2 * 0.5**0.5
    note = slice(int(voice.seconds * SAMPLE_RATE) - 64)
    assert difference_db(ours[:, note], original[:, note]) < -80


@pytest.mark.parametrize("name", FUNCTIONS)
def test_an_imports_own_source_compiles_to_the_same_sound(name, imported, built, scsynth):
    again = play_untouched(scsynth, f"{name}_again", built(f"{name}_again"), {})
    assert (
        difference_db(again, scsynth.render([RenderRequest(imported[name].graph)], FRAMES, 2)[0])
        < -80
    )


@pytest.mark.parametrize("name", ["pluck", "pad", "bell", "beep"])
def test_a_scsyndef_imports_like_its_source(name, imported, built, engine, tmp_path):
    (tmp_path / "no extension").write_bytes(built(name))
    ((synth, _),) = read_synths(tmp_path / "no extension", engine)
    assert synth.controls == imported[name].controls
    assert difference_db(synth.render(), imported[name].render()) < -80


@pytest.mark.parametrize(
    ("name", "sustained", "seconds", "release"),
    [
        ("unclamped", True, 2, 0.05),
        ("pluck", False, 0.3, 0.01),
        ("pad", True, 2, 0.7),
        ("bell", False, 0.4, 0.01),
        ("beep", False, 0.7, 0.01),
    ],
)
def test_a_note_lasts_as_long_as_it_did(name, sustained, seconds, release, imported):
    voice = imported[name].graph
    assert voice.sustained == sustained
    assert (voice.seconds, voice.release) == pytest.approx((seconds, release), abs=0.02)


def test_every_ugen_has_sclangs_arguments_and_defaults(built):
    def ugens(draft):
        return sorted(
            (node.ugen, node.rate, [each for each in node.inputs if isinstance(each, float)])
            for node in draft.voice.nodes
        )

    unlike = {
        form: (compiled, read)
        for name, function in DEFAULTS.items()
        for read in [ugens(draft_of(function))]
        for form in (name, f"{name}_again")
        if (compiled := ugens(*read_compiled(built(form)))) != read
    }
    assert not unlike
