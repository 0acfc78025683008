// motor, made with gepsc. Synth(\motor) plays it; .set(\gate, 0) ends it.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone1; x2: level of noise1, noise2; x3: level of noise2; x4: tuning of tone1
// gate: 0 releases
(
SynthDef(\motor, { |out = 0, amp = 0.5, pan = 0, freq = 55.106, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5, gate = 1|
    var ratio = (freq / 55.106).clip(0.03125, 16), tuning4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.5, 2);
    var ratio2 = ratio * tuning4, signal = 55.108 * ratio2, top = signal * 0.0001968;
    var time = stretch.clip(0.015625, 64), level1 = x1.clip(0, 1) * 2, level2 = x2.clip(0, 1) * 2;
    var level3 = x3.clip(0, 1) * 2;
    var step = 44100 / SampleRate.ir;
    var tone1Source = Blip.ar(signal, 4.34) * (top.max(1) / (top * step).max(1));
    var tone1Env = EnvGen.ar(Env([0, 1.13], [0.00121], \lin), timeScale: time);
    var tone1 = tone1Source * tone1Env * level1;
    var strike = Impulse.ar(0);
    var noise1Source = CombN.ar(strike, 0.1, (0.00888 / ratio).min(0.1), 0.0412 * time);
    var noise1Env = EnvGen.ar(Env([0, 0.397], [0.00175], \lin), levelScale: step.reciprocal,
        timeScale: time);
    var noise1 = noise1Source * noise1Env * level2;
    var noise2Source = LPF.ar(WhiteNoise.ar, (855 * ratio).min(20000 / step.max(1)));
    var noise2Env = EnvGen.ar(Env([0, 0.419], [0.0022], \lin), levelScale: step.pow(-0.5),
        timeScale: time);
    var noise2 = noise2Source * noise2Env * level2 * level3;
    var mix = tone1 + noise1 + noise2;
    var life = EnvGen.kr(Env([0.722, 0.722, 0], [0, 0.2], \lin, releaseNode: 1),
        gate: gate + Impulse.kr(0), timeScale: stretch, doneAction: 2);
    var signal2 = mix * (life * amp);
    var finite = Sanitize.ar(Select.ar(step < 1, [signal2, LPF.ar(signal2, 22000)])).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "945bf3823e59af9f")).add;
)

// "/path/to/motor.scd".load;
// Pbind(\instrument, \motor, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 55.11).play;
