import json
import struct
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gepsc.archive import Archive
from gepsc.archive.importing import Skipped, read_synths
from gepsc.archive.importing.voice_extraction import Draft
from gepsc.engines.registry import shared_engine
from gepsc.errors import FormatError
from gepsc.graph.forms.scgf import to_scgf
from gepsc.graph.validation import check_voice
from gepsc.synth import Synth, read_synth
from tests.archive.import_support import read_compiled, read_source
from tests.support import difference_db, peak_frequency, run_gepsc, voice

TREE = "( SinOsc.ar(a, b, c, b ))*( LFPulse.ar(c, b, c, c, c ))"
BODY = f"{{|out=0,amp=0,a,b,c,d|  Out.ar(out,Pan2.ar(Normalizer.ar({TREE}),0,amp)) }}"
LOG = f"""Here's what run 3 found (see http://localhost/ and sounds/*.wav):
-------------  START first --------------
SynthDef('first', {BODY})
[ a, 330, b, 1.5e-05, c, 0.5, d, -inf ]
SCORE: 5.83
-------------  START lost --------------
SynthDef('lost', {{|out=0,a|  Out.ar(out, CML0.ar(a, Logist0.ar(a ) ) ) }})
[ a, 1 ]
[ 2.3725, 8.88 ]
-------------  START first --------------
SynthDef('first', {BODY})
[ a, 550, b, 0, c, 0.5, d, 1 ]
// SynthDef('commented', {BODY})
"""
ORDINARY = r"""SynthDef(\x, { |freq = 200, gate = 1| var e = Env([0, 1, 0], [0.1], [\sin, 2], 1);
    var s = Pan2.ar(Mix(Saw.ar([freq, 2pi] ! 2)).sum.clip(-1, 1), \p.kr(0)) * e.kr(2, gate);
    Out.ar(0, Klank.ar(`[[1, 2]], s[0]) + LocalIn.ar(2) + Select.ar(1, s)) })"""
COMPILED = to_scgf(voice(lambda b: b.ar("LPF", b.ar("Saw", b.control("freq", 99)) * 0.5)), "saw")


def defaults(draft):
    return {control.name: control.default for control in draft.voice.controls}


def reason(body):
    (result,) = read_source(f"SynthDef(\\x, {{ {body} }})")
    assert isinstance(result, Skipped)
    return result.reason


@pytest.fixture
def read(tmp_path, engine):
    def read(content):
        path = tmp_path / "synths.scd"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return list(read_synths(path, engine))

    return read


@pytest.mark.parametrize(
    "ending",
    [
        ".play(args: [ 'a', 330, 'b', -2.5e-05, 'c', 0.5 ] )\n~synth.set('amp', 0.3)",
        ".play(args: #[ a, 330, b, -2.5E-5, c, 0.5 ])",
        ".add\n\nx=Synth('one', #[ a, 330, b, -2.5e-05, c, 0.5 ])\nx.free",
        ".add; Synth(\\other, [\\a, 1]); Synth(\\one, [a: 330, b: -2.5e-05, c: 0.5]);",
        ".add; SynthDef(\\two, { Out.ar(0, Saw.ar) }); Synth('one', #[a, 330, b, -25e-6, c, 0.5])",
        "\nSCORE: 6\n[ a, 330, b, -2.5e-05, c, 0.5 ]\n[ a, 1, b, 1, c, 1 ]",
    ],
)
def test_each_way_of_giving_values(ending):
    draft = next(read_source(f"( ~synth=SynthDef('one', {BODY}){ending}"))
    assert defaults(draft) == {"a": 330, "b": -2.5e-05, "c": 0.5}


def test_a_log_gives_each_synth_its_own_values_and_names_what_is_missing(read):
    first, lost, again = read(LOG)
    assert lost == Skipped("lost", "gepsc has no UGen CML0, Logist0")
    for (synth, _), pitch in ((first, 330), (again, 550)):
        assert peak_frequency(synth.render(0.4)[:, 0]) == pytest.approx(pitch, abs=2)
        assert list(synth.controls) == ["out", "amp", "pan", "a", "b", "c", "gate"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_text_from_any_editor(read, encoding):
    text = f"// café\r\nSynthDef('é', {BODY})\r\n[ a, 330, c, 0.5 ]\r\n"
    assert [synth.name for synth, _ in read(text.encode(encoding))] == ["é"]


def test_an_import_is_safe_whatever_its_controls_and_survives_storage(read, tmp_path):
    ((synth, _),) = read(f"SynthDef('x', {BODY.replace('(a,', '(a.max(99),')}) [a, -inf, c, 0.5]")
    synth.save(tmp_path / "x.json")
    sound = read_synth(tmp_path / "x.json").render(0.2, amp=50, b=1e30, c=np.inf)
    assert np.abs(sound).max() <= 1


def test_plugins_come_in(read):
    sources = "SawDPW.ar(99) + SinTone.ar(200) + StkPluck.ar(300) + Perlin3.ar(Saw.ar(9), 0.3, a)"
    grains = "FMGrain.ar(t, 0.1) + SinGrain.ar(t, 0.1) + InGrain.ar(t, 0.1, Saw.ar)"
    body = f"|a=0.2| var t = GaussTrig.ar(9); Out.ar(0, {sources} + {grains} * 0.1)"
    ((synth, notes),) = read(f"SynthDef(\\x, {{ {body} }})")
    assert np.abs(synth.render(0.3)).max() > 0.02
    assert notes == ("y of Perlin3 is now at audio rate", "z of Perlin3 is now at audio rate")


def test_an_engine_without_plugins_skips_only_those_that_need_them(tmp_path):
    path = tmp_path / "two.scd"
    path.write_text(
        "".join(f"SynthDef('x', {{ Out.ar(0, {u}.ar) }})" for u in ("SawDPW", "SinOsc"))
    )
    lost, kept = read_synths(path, shared_engine("python"))
    assert "SawDPW" in lost.reason
    assert kept.synth.features.pitch == pytest.approx(440, abs=2)


def test_an_envelope_that_the_player_would_send_is_left_to_the_stage(read):
    body = BODY.replace("0,amp))", "0,amp) * EnvGen.kr(EnvControl.kr,timeScale:d,doneAction:2))")
    plain, enveloped = read("".join(f"SynthDef('x', {b}) [a, 330, c, 0.5]" for b in (BODY, body)))
    assert plain.synth.id == enveloped.synth.id


def test_a_synth_that_would_clip_is_turned_down(read):
    ((synth, notes),) = read("SynthDef(\\x, { Out.ar(0, SinOsc.ar(440, 0, 1000)) })")
    assert notes == ("turned down by 60 dB, or it would clip",)
    assert np.abs(synth.render(0.2, pan=1)).max() == pytest.approx(0.5, abs=0.02)


def test_a_gated_one_shot_and_names_that_gepsc_uses(read):
    body = "|gate=1, stretch=300| Out.ar(0, Saw.ar(stretch) * Env.perc(0, 0.2).kr(2, gate))"
    ((synth, _),) = read(f"SynthDef(\\x, {{ {body} }})")
    assert list(synth.controls) == ["out", "amp", "pan", "stretch2"]


def test_a_trigger_control_fires_once(read):
    ((synth, _),) = read("SynthDef(\\x, { |t_hit=1| Out.ar(0, Saw.ar * Decay.kr(t_hit, 0.1)) })")
    sound = np.abs(synth.render(0.4))
    assert sound[:2000].max() > 100 * sound[-2000:].max()
    assert "hit" in synth.controls  # sclang would make a `t_hit` of our source a trigger again


def test_linen_releases_as_it_did(read):
    body = "|gate=1| Out.ar(0, Saw.ar * Linen.kr(gate, 0.01, 0.5, 0.4, 2))"
    ((synth, _),) = read(f"SynthDef(\\x, {{ {body} }})")
    assert synth.graph.release == pytest.approx(0.4, abs=0.01)


@pytest.mark.parametrize("form", [Synth.to_sclang, Synth.to_scsyndef])
def test_gepscs_own_files_come_back(read, form):
    tone = voice(lambda b: b.ar("SinOsc", b.control("freq", 880)) * b.ar("XLine", 1, 0.01, 0.3))
    synth = Synth("own", replace(tone, seconds=0.3))
    ((again, _),) = read(form(synth))
    assert (again.graph.seconds, again.graph.release) == (0.3, 0.01)
    assert difference_db(again.render(0.3, freq=990), synth.render(0.3, freq=990)) < -40


@pytest.mark.parametrize(
    ("text", "why"),
    [
        (f"SynthDef('x', {BODY})", "it is silent: no values follow it"),
        ("SynthDef('x', { Out.ar(0, Saw.ar / Line.ar(1, 0, 0.1)) })", "it blows up"),
        (f"SynthDef('x', {BODY}) [a, nan]", "NaN"),
        ("\n\nSynthDef(name, { })", "its name is not a symbol"),
    ],
)
def test_what_is_not_worth_keeping_is_skipped(read, text, why):
    (skipped,) = read(text)
    assert why in skipped.reason


@pytest.mark.parametrize(
    ("body", "why"),
    [
        ("Out.ar(0, SinOsk.ar)", "no UGen SinOsk (the nearest is SinOsc)"),
        ("Out.ar(0, Saw.ar(frq: 1))", "did you mean 'freq'"),
        ('\n"ls".unixCmd', "line 2: gepsc cannot read"),
        ("Out.ar(0, In.ar(8))", "reaches outside"),
        ("Out.kr(0, Saw.ar)", "writes no audio"),
        ("Out.ar(0, Saw.kr)", "cannot run at control rate"),
        ("Out.ar(0, " + "(" * 5000, "nests more than"),
        ("Out.ar(0, Saw.ar" + " + Saw.ar" * 5000 + ")", "more than 4096 UGens"),
        ("var a = 1;" + "a = [a];" * 5000 + "Saw.ar(a)", "nest too deeply"),
        ("Out.ar(0, 1 ! 999 ! 999 ! 999 + 1)", "too many signals"),
        ("Env([0, 1], [1], 0, 7).kr(2); Out.ar(0, Saw.ar)", "release node"),
        ("Out.ar(0, PlayBuf.ar(1, b))", "needs a buffer"),
        ("Out.ar(0, Saw.ar(Demand.kr(Impulse.kr(1), 0, Dseq([1]))))", "demand rate"),
        ("Out.ar(0, SplayAz.ar(2, Saw.ar))", "cannot read SplayAz; compile it"),
        ("Out.ar(0, Saw.ar(~pitch))", "'~pitch' is set outside the function; compile it"),
        ("Out.ar(0, Saw.ar([1, 2].pyramid))", "the message 'pyramid'; compile it"),
        ('File("x", "w").write(1); Out.ar(0, Saw.ar)', "File"),
        ("var f; f = { f.value }; f.value", "nest too deeply"),
        ("999.do { 999.do { 999.do { 1 } } }", "too many"),
        ("var a = [1]; 99.do { a = a ++ a }", "too many"),
        ("Out.ar(0, 1 ! inf)", "dup takes a number"),
        ("Out.ar(0, Saw.ar([]))", "empty array"),
        ("Out.ar(0, Saw.ar(inf - inf))", "NaN"),
    ],
    ids=lambda text: text[:24],
)
def test_text_that_cannot_be_read_says_why(body, why):
    assert why in reason(body)


def test_scgf_version_1_with_two_definitions():
    def definition(name, ugen):
        units = [ugen + struct.pack(">bhhh2hb", 2, 1, 1, 0, -1, 1, 2)]
        units += [b"\x03Out" + struct.pack(">bhhh4h", 2, 2, 0, 0, -1, 0, 0, 0)]
        return name + struct.pack(">h2fhhh", 2, 0, 99, 0, 0, 2) + b"".join(units) + b"\0\0"

    data = b"SCgf" + struct.pack(">ih", 1, 2)
    lost, kept = read_compiled(data + definition(b"\1a", b"\4CML0") + definition(b"\1b", b"\3Saw"))
    assert lost == Skipped("a", "gepsc has no UGen CML0")
    assert [(node.ugen, node.inputs) for node in kept.voice.nodes] == [("Saw", (99,))]


@pytest.mark.parametrize(
    ("data", "why"),
    [
        (COMPILED[:-9], "cut short"),
        (b"SCgf\0\0\0\3" + COMPILED[8:], "version 3"),
        (COMPILED[:14] + b"\x7f\xff\xff\xff" + COMPILED[18:], "damaged"),
    ],
)
def test_a_damaged_scsyndef_is_refused(read, data, why):
    with pytest.raises(FormatError, match=why):
        read(data)


def check_all(results):
    """Whatever was read is either a voice or refused in words."""
    for result in results:
        if isinstance(result, Draft):
            check_voice(result.voice)
        else:
            assert result.reason


_PIECES = st.sampled_from([*"()[]{},.;|=!-`\\'", "", "nil", "inf", "[]", "Env", ".ar", "e", "s"])


@given(st.lists(st.tuples(st.integers(0, len(ORDINARY)), st.integers(0, 9), _PIECES), max_size=3))
def test_fuzzed_text(edits):
    text = ORDINARY
    for at, length, piece in edits:
        text = text[:at] + piece + text[at + length :]
    check_all(read_source(text))


@given(st.dictionaries(st.integers(4, len(COMPILED) - 1), st.integers(0, 255), max_size=4))
def test_fuzzed_scgf(edits):
    with suppress(FormatError):
        check_all(read_compiled(bytes(edits.get(at, old) for at, old in enumerate(COMPILED))))


def test_the_command_keeps_what_it_can(tmp_path):
    (tmp_path / "run.log").write_text(LOG)
    (tmp_path / "cut.scsyndef").write_bytes(COMPILED[:30])
    (tmp_path / "saw.SCSYNDEF").write_bytes(COMPILED)
    done = run_gepsc("repo", "import", tmp_path, "--json")
    report = json.loads(done.stdout)
    assert done.returncode == 1
    assert [each["name"] for each in report["imported"]] == ["first", "first_2", "saw"]
    assert "Skipped lost: gepsc has no UGen CML0, Logist0." in done.stderr
    assert "cut.scsyndef" in report["unreadable"][0]
    assert run_gepsc("repo", "import", tmp_path / "run.log").returncode == 0
    assert Archive().names(tags=["imported"]) == ["first", "first_2", "saw"]


def test_the_command_says_when_there_is_nothing_to_import(tmp_path):
    (tmp_path / "notes.txt").write_text("nothing here")
    done = run_gepsc("repo", "import", tmp_path / "notes.txt")
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "found no SynthDef" in done.stderr
