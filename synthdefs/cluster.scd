// cluster, made with gepsc. Synth(\cluster) plays it; .set(\gate, 0) ends it.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// gate: 0 releases
(
SynthDef(\cluster, { |out = 0, amp = 0.5, pan = 0, freq = 180.67, stretch = 1, gate = 1|
    var ratio = (freq / 180.67).clip(0.03125, 16), below102 = ratio < 1.02;
    var time = stretch.clip(0.015625, 64);
    var strike = Impulse.kr(0);
    var tone1Source = SinOsc.ar(LinExp.kr(strike, -1, 1, 2.4019, 763.99) * ratio,
        SinOsc.ar(LinExp.kr(strike, -1, 1, 27.438, 1820.4) * ratio) * (below102 * 4.65));
    var tone1Env = EnvGen.ar(Env([0, 0.535], [0.00671], \lin), timeScale: time);
    var tone1 = tone1Source * tone1Env;
    var life = EnvGen.kr(Env([1.68, 1.68, 0], [0, 0.2], \lin, releaseNode: 1),
        gate: gate + Impulse.kr(0), timeScale: stretch, doneAction: 2);
    var finite = Sanitize.ar(tone1 * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(44100 / SampleRate.ir))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "e0e7e754c7768fac")).add;
)

// "/path/to/cluster.scd".load;
// Pbind(\instrument, \cluster, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 180.67).play;
