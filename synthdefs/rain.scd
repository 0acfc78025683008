// rain, made with gepsc. Synth(\rain) plays it; .set(\gate, 0) ends it.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone1; x2: level of noise1, tone1; x3: level of noise2; x4: tuning of tone1
// gate: 0 releases
(
SynthDef(\rain, { |out = 0, amp = 0.5, pan = 0, freq = 2320.9, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5, gate = 1|
    var time = stretch.clip(0.015625, 64), level2 = x2.clip(0, 1) * 2;
    var ratio = (freq / 2320.9).clip(0.03125, 16), level3 = x3.clip(0, 1) * 2;
    var tuning4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.5, 2), ratio2 = ratio * tuning4;
    var level1 = x1.clip(0, 1) * 2;
    var step = 44100 / SampleRate.ir;
    var strike = Impulse.ar(0);
    var noise1Source = Wrap.ar(strike, -0.105, LinExp.kr(LFNoise0.kr(689), -1, 1, 0.15925, 6.1668));
    var noise1Env = EnvGen.ar(Env([0, 0.317], [0.0985], \lin), levelScale: step.reciprocal,
        timeScale: time);
    var noise1 = noise1Source * noise1Env * level2;
    var bandLoss = step.max(1);
    var noise2Source = CuspL.ar((9370 * ratio).min(22050 / bandLoss), 0.91, 1.96, 0);
    var noise2Env = EnvGen.ar(Env([0, 0.27], [0.00516], \lin), timeScale: time);
    var noise2 = noise2Source * noise2Env * level3;
    var strike2 = Impulse.kr(0);
    var tone1Source = Fold.ar(LFSaw.ar((LinExp.kr((LFNoise0.kr(689) * 0.959).cubed.clip(-1, 1), -1,
        1, 4701.2, 1132.3) * ratio2).min(22000 / step)), LFNoise0.kr(689, 0.933, -0.798),
        LinExp.kr(strike2, -1, 1, 0.48684, 0.48716));
    var tone1Env = EnvGen.ar(Env([0, 0.268], [0.0011], \lin), timeScale: time);
    var tone1 = tone1Source * tone1Env * level1 * level2;
    var mix = noise1 + noise2 + tone1;
    var life = EnvGen.kr(Env([1.36, 1.36, 0], [0, 0.2], \lin, releaseNode: 1),
        gate: gate + Impulse.kr(0), timeScale: stretch, doneAction: 2);
    var signal = mix * (life * amp);
    var finite = Sanitize.ar(
        Select.ar(step < 1, [signal, LPF.ar(signal, 22000)]) * bandLoss.pow(-0.5)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "0df5c13f45e2403c")).add;
)

// "/path/to/rain.scd".load;
// Pbind(\instrument, \rain, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 2320.9).play;
