// moan, made with gepsc. Synth(\moan) plays it; .set(\gate, 0) ends it.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of noise3; x2: tuning of noise3; x3: length of noise3; gate: 0 releases
(
SynthDef(\moan, { |out = 0, amp = 0.5, pan = 0, freq = 194.13, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, gate = 1|
    var ratio = (freq / 194.13).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var tuning2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.5, 2), ratio2 = ratio * tuning2;
    var length3 = LinExp.kr(x3.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length3;
    var level1 = x1.clip(0, 1) * 2;
    var step = 44100 / SampleRate.ir;
    var bandLoss = step.max(1);
    var noise1Source = CuspN.ar(
        (LinExp.kr(LFNoise0.kr(689), -1, 1, 41.427, 4975.4) * ratio).min(22050 / bandLoss), 1,
        LinExp.kr(LFNoise0.kr(689), -1, 1, 1.7775, 1.9255), 0);
    var noise1Env = EnvGen.ar(Env([0, 0.571], [0.00242], \lin), timeScale: time);
    var noise1 = noise1Source * noise1Env;
    var noise2Source = Dust2.ar(183);
    var noise2Env = EnvGen.ar(Env([0, 0.584], [0.00521], \lin), levelScale: step.reciprocal,
        timeScale: time);
    var noise2 = noise2Source * noise2Env;
    var noise3Source = Ringz.ar(LFNoise0.ar((2230 * ratio2).min(22000 / bandLoss)),
        (194 * ratio2).max(10).min(20000 / bandLoss), (3.8 * time2).min(60));
    var noise3Env = EnvGen.ar(Env([0, 0.24], [0.0986], \lin), levelScale: step, timeScale: time2);
    var noise3 = noise3Source * noise3Env * level1;
    var mix = noise1 + noise2 + noise3;
    var life = EnvGen.kr(Env([0.00878, 0.00878, 0], [0, 0.2], \lin, releaseNode: 1),
        gate: gate + Impulse.kr(0), timeScale: stretch, doneAction: 2);
    var signal = mix * (life * amp);
    var finite = Sanitize.ar(
        Select.ar(step < 1, [signal, LPF.ar(signal, 22000)]) * bandLoss.pow(-0.5)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "1da0f8ecc9e6513f")).add;
)

// "/path/to/moan.scd".load;
// Pbind(\instrument, \moan, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 194.13).play;
