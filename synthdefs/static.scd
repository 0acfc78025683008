// static, made with gepsc. Synth(\static) plays it; .set(\gate, 0) ends it.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// gate: 0 releases
(
SynthDef(\static, { |out = 0, amp = 0.5, pan = 0, freq = 42.146, stretch = 1, gate = 1|
    var ratio = (freq / 42.146).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var step = 44100 / SampleRate.ir;
    var tone1Source = LFNoise2.ar((LinExp.kr(
        SinOscFB.kr(LinExp.kr(Impulse.kr(1.5161), -1, 1, 34.767, 35.807), 0.895), -1, 1, 5735.7,
        37164) * ratio).min(22000 / step.max(1)));
    var tone1Env = EnvGen.ar(Env([0, 0.356], [0.0174], \lin), timeScale: time);
    var tone1 = tone1Source * tone1Env;
    var life = EnvGen.kr(Env([2.18, 2.18, 0], [0, 0.2], \lin, releaseNode: 1),
        gate: gate + Impulse.kr(0), timeScale: stretch, doneAction: 2);
    var finite = Sanitize.ar(tone1 * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "64d91c9806d7900e")).add;
)

// "/path/to/static.scd".load;
// Pbind(\instrument, \static, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 42.15).play;
