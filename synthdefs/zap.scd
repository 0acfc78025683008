// zap, made with gepsc. Synth(\zap) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone1; x2: length of tone1; x3: tuning of tone1; x4: length of noise1
(
SynthDef(\zap, { |out = 0, amp = 0.5, pan = 0, freq = 104.04, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var time = stretch.clip(0.015625, 64), length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4);
    var time2 = time * length2, ratio = (freq / 104.04).clip(0.03125, 16);
    var tuning3 = LinExp.kr(x3.clip(0, 1), 0, 1, 0.5, 2), ratio2 = ratio * tuning3;
    var level1 = x1.clip(0, 1) * 2, length4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.25, 4);
    var time3 = time * length4;
    var glide = EnvGen.ar(Env([6.846, 1.155], [0.348], \exp), timeScale: time2);
    var step = 44100 / SampleRate.ir;
    var tone1Source = SinOscFB.ar(A2K.kr(68.462 * (glide * ratio2)).min(22000 / step), 0) * 0.51;
    var tone1Env = EnvGen.ar(
        Env([0, 0.358, 0.214, 1.67e-05], [0.00129, 0.322, 0.172], [\lin, \exp, \exp]),
        timeScale: time2);
    var tone1 = tone1Source * tone1Env * level1;
    var strike = Impulse.ar(0);
    var noise1Source = Klank.ar(`[[552.1, 3424.8], [1, 0.286], [1.89, 0.701]],
        LPF.ar(strike, (5820 * ratio).min(20000 / step.max(1))), freqscale: ratio);
    var noise1Env = EnvGen.ar(
        Env([0, 0.0437, 0.00331, 5.58e-06], [0.00409, 0.0998, 0.68], [\lin, \exp, \exp]),
        timeScale: time3);
    var noise1 = noise1Source * noise1Env;
    var mix = tone1 + noise1;
    var life = EnvGen.kr(Env([4.13, 4.13, 0], [0.784, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "b166b5a3e4265cd9")).add;
)

// "/path/to/zap.scd".load;
// Pbind(\instrument, \zap, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 104.04).play;
