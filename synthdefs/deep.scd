// deep, made with gepsc. Synth(\deep) plays it; .set(\gate, 0) ends it.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: length of tone1; gate: 0 releases
(
SynthDef(\deep, { |out = 0, amp = 0.5, pan = 0, freq = 93.122, stretch = 1, x1 = 0.5, gate = 1|
    var ratio = (freq / 93.122).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length1 = LinExp.kr(x1.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length1;
    var tone1Source = LFCub.ar(93.139 * ratio);
    var tone1Env = EnvGen.ar(Env([0, 0.279], [0.0785], \lin), timeScale: time2);
    var tone1 = tone1Source * tone1Env;
    var life = EnvGen.kr(Env([3.23, 3.23, 0], [0, 0.2], \lin, releaseNode: 1),
        gate: gate + Impulse.kr(0), timeScale: stretch, doneAction: 2);
    var finite = Sanitize.ar(tone1 * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(44100 / SampleRate.ir))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "f71c87c102bbd8d7")).add;
)

// "/path/to/deep.scd".load;
// Pbind(\instrument, \deep, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 93.12).play;
