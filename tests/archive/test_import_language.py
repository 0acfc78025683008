"""gepsc's reading of sclang text, against real sclang's build of the same text."""

import pytest

from gepsc.archive.importing.voice_extraction import Draft
from gepsc.engines.protocol import RenderRequest
from gepsc.engines.registry import shared_engine
from tests.archive.import_support import compile_with_sclang, read_compiled, read_source
from tests.support import difference_db

pytestmark = pytest.mark.needs("sclang")

# Each is the rest of a function that has `freq`, a ramp `x` from -1 to 1 and a tone `s`.
BODIES = r"""
Mix.fill(4, { |i| SinOsc.ar(freq * (i + 1), 0, -1 ** i) })
Mix.arFill(3) { arg i; var k = i + 1; LFTri.ar(freq * k) / k }
(1..4).collect(_ * freq).sum { |f, i| SinOsc.ar(f) * if(i.even, 1, 0.5) }
SinOsc.ar((1, 3 .. 9) * freq).mean + SinOsc.ar((4..2) * 99).product
3.do { |i| s = AllpassN.ar(s, 0.01, i + 1 * 0.002, 0.1) }; s
#a, b = [s, x]; a * b + { |u, v = 2| u * v }.(s) + { |u, v| u - v }.value(v: s, u: x)
a = (1..5); a[1] = 7; SinOsc.ar(a[1..3] ++ a.keep(-2) ++ a.drop(3).reverse * 99, 0, (1..7)).sum
SinOsc.ar(*[[100, 0, 1], [230, 1, 0.3]].flop).sum
SinOsc.ar([[1, [2]], [3]].flat.rotate(1).integrate * 99, 0, [1, 2, 5].normalizeSum).sum
SinOsc.ar(Array.geom(3, 99, 1.5) + Array.series(3, 5, 7) + Array.interpolation(3, 1, 50)).sum
SinOsc.ar((1..6).select(_.odd).wrapExtend(4).clump(3).flatten.differentiate * 99).sum
SinOsc.ar(Array.fill2D(2, 3, { |r, c| r * 300 + (c * 70) + 50 })[1].wrapAt(4))
(1..3).inject(s, { |sig, k| (sig * k).tanh }) max: x
if(2 > 1 and: { 3 < 2 }) { x } { s } + (nil ? x) + if(x > 0, s, x)
x.linlin(-0.5, 0.5, 0, 2) + x.linexp(-0.5, 1, 1, 3) + x.linlin(-0.5, 0.5, 0, 1, \min)
(x + 2).explin(1, 2.5, 0, 2) + (x + 2).expexp(1, 3, 2, 9) + (s * 0.3.linexp(0, 1, 1, 5))
x.lincurve(-1, 1, 0, 2, 3) + x.curvelin(-1, 1, 0, 2, -2) + x.lincurve(-1, 1, 0, 1, freq / 99)
LFPulse.ar(9).range(1, 3) + s.exprange(1, 2) + s.unipolar(2) + x.curverange(0, 1, 2)
LFGauss.ar(0.05, 0.6).range(0, 2) + x.clip(-0.2) + x.fold(-0.3, 0.3) + x.wrap(0, 0.4)
s.lag(0.002) + s.lag2(0.002) + s.lag3(0.001) + s.lag(0.001, 0.01) + s.slew(300, 90)
s * LFPulse.kr(20).varlag(0.02, -3) + x.blend(s, 0.3)
s * \cut.kr(0.5) * NamedControl.kr(\more, [1, 2])[1] * ("x" ++ 1).asSymbol.kr(3)
s * (Env.triangle(0.1).ar + Env.sine(0.05, 2).ar + Env.linen(0.01, 0.02, 0.03).range(1, 3).kr)
s * (Env.dadsr(0.02, 0.01, 0.03).ar + Env.perc(0.01, 0.05).delay(0.03).exprange(1, 5).ar)
s * (Env.pairs([[0, 0], [0.02, 1], [0.1, 0.3]], -3).ar + Env.step([1, 3], [0.02, 0.03]).ar)
s * Env.perc(0.01, [0.02, 0.1]).ar.sum * Env.cutoff(0.1).kr(0, x < 0)
Splay.ar(SinOsc.ar([1, 2, 3] * freq), 0.7, 0.5, 0.1)
SelectX.ar(x + 1, [s, x, Saw.ar(freq)]) + SelectXFocus.ar(x + 1, [s, x, s * x], 0.7, true)
DynKlank.ar(`[[400, 930], [0.2, 0.1], [1, 1]], Impulse.ar(20), 1.5) + DynKlang.ar(`[[99, 310]])
Klank.ar([`[[400], nil, [1]], `[[700, 900], [0.1], [0.2, 0.3]]], Impulse.ar(20))
BLowPass4.ar(Saw.ar(freq), 800, 0.3) + BHiPass4.ar(Saw.ar(99), 2000, 0.5, 2)
CompanderD.ar(s * x, 0.2, 1, 0.3) + Changed.ar(x.round(0.5)) + LinLin.ar(s, -1, 1, 0, 3)
""".strip().splitlines()


def text_of(at):
    opening = "|freq = 200| var x = Line.ar(-1, 1, 0.1), s = SinOsc.ar(freq);"
    return f"SynthDef(\\case{at}, {{ {opening} Out.ar(0, {{ {BODIES[at]} }}.value) }})"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return compile_with_sclang(map(text_of, range(len(BODIES))), tmp_path_factory.mktemp("built"))


@pytest.mark.parametrize("at", range(len(BODIES)), ids=lambda at: BODIES[at][:30])
def test_text_makes_the_sound_that_sclang_makes_of_it(at, built):
    both = [*read_source(text_of(at)), *read_compiled(built(f"case{at}"))]
    assert all(isinstance(draft, Draft) for draft in both), both[0]
    ours, theirs = shared_engine("auto").render([RenderRequest(d.voice) for d in both], 5000, 2)
    assert theirs.any() and difference_db(ours, theirs) < -60
    assert {c[:2] for c in both[0].voice.controls} == {c[:2] for c in both[1].voice.controls}


def test_random_numbers_are_drawn_once_and_the_same_each_time():
    text = "SynthDef(\\x, { Out.ar(0, SinOsc.ar({ exprand(100, 900) } ! 5).scramble.sum) })"
    (one,), (other,) = read_source(text), read_source(text)
    pitches = {node.inputs[0] for node in one.voice.nodes if node.ugen == "SinOsc"}
    assert len(pitches) == 5 and 100 < min(pitches) < max(pitches) < 900
    assert one == other and one.notes == ("the random numbers in its text were drawn once",)
