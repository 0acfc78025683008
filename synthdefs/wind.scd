// wind, made with gepsc. Synth(\wind) plays it; .set(\gate, 0) ends it.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: length of tone1; gate: 0 releases
(
SynthDef(\wind, { |out = 0, amp = 0.5, pan = 0, freq = 307.28, stretch = 1, x1 = 0.5, gate = 1|
    var ratio = (freq / 307.28).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length1 = LinExp.kr(x1.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length1;
    var step = 44100 / SampleRate.ir;
    var tone1Source = LFTri.ar(
        (LinExp.kr(LFNoise0.kr(689), -1, 1, 164.23, 1204.7) * ratio).min(22000 / step));
    var tone1Env = EnvGen.ar(Env([0, 0.247], [0.319], \lin), timeScale: time2);
    var tone1 = tone1Source * tone1Env;
    var life = EnvGen.kr(Env([3.64, 3.64, 0], [0, 0.2], \lin, releaseNode: 1),
        gate: gate + Impulse.kr(0), timeScale: stretch, doneAction: 2);
    var finite = Sanitize.ar(tone1 * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "4c403b62e8881263")).add;
)

// "/path/to/wind.scd".load;
// Pbind(\instrument, \wind, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 307.28).play;
