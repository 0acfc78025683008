// shimmer, made with gepsc. Synth(\shimmer) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone1; x2: length of tone1; x3: tuning of tone1; x4: length of ring1
(
SynthDef(\shimmer, { |out = 0, amp = 0.5, pan = 0, freq = 5254.8, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 5254.8).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length4;
    var tuning3 = LinExp.kr(x3.clip(0, 1), 0, 1, 0.5, 2), ratio2 = ratio * tuning3;
    var length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4), time3 = time * length2;
    var level1 = x1.clip(0, 1) * 2;
    var strike = Impulse.ar(0);
    var step = 44100 / SampleRate.ir;
    var bandLoss = step.max(1);
    var ring1Source = Klank.ar(
        `[[2213.8, 7553.1], [1, ((ratio * bandLoss) < 2.57) * 0.455], [0.498, 0.27]], strike,
        freqscale: ratio, decayscale: time2);
    var ring1Env = EnvGen.ar(
        Env([0, 0.267, 0.223, 2.67e-05], [0.0312, 0.0263, 0.187], [\lin, \exp, \exp]),
        timeScale: time2);
    var ring1 = ring1Source * ring1Env;
    var tone1Source = Formant.ar((5254.8 * ratio2).min(22000 / step),
        (7010 * ratio2).min(22000 / bandLoss), LinExp.kr(
        LFNoise1.kr(LinExp.kr(LFNoise0.kr(689), -1, 1, 0.15443, 0.40471)), -1, 1, 37.141, 110.63) *
        ratio2);
    var tone1Env = EnvGen.ar(
        Env([0, 0.313, 0.0187, 3.13e-05], [0.0059, 0.314, 0.488], [\lin, \exp, \exp]),
        timeScale: time3);
    var tone1 = tone1Source * tone1Env * level1;
    var mix = ring1 + tone1;
    var life = EnvGen.kr(Env([1.56, 1.56, 0], [0.808, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "6fc0542be65020b0")).add;
)

// "/path/to/shimmer.scd".load;
// Pbind(\instrument, \shimmer, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 5254.8).play;
