// hollow, made with gepsc. Synth(\hollow) plays it; .set(\gate, 0) ends it.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// gate: 0 releases
(
SynthDef(\hollow, { |out = 0, amp = 0.5, pan = 0, freq = 377.83, stretch = 1, gate = 1|
    var ratio = (freq / 377.83).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var strike = Impulse.kr(0);
    var step = 44100 / SampleRate.ir;
    var tone1Source = LFPar.ar((LinExp.kr(strike, -1, 1, 384.52, 371.2) * ratio).min(22000 / step));
    var tone1Env = EnvGen.ar(Env([0, 0.966], [0.0104], \lin), timeScale: time);
    var tone1 = tone1Source * tone1Env;
    var life = EnvGen.kr(Env([0.932, 0.932, 0], [0, 0.2], \lin, releaseNode: 1),
        gate: gate + Impulse.kr(0), timeScale: stretch, doneAction: 2);
    var finite = Sanitize.ar(tone1 * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "04346d8f9acfdf77")).add;
)

// "/path/to/hollow.scd".load;
// Pbind(\instrument, \hollow, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 377.83).play;
