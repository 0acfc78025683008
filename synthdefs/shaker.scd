// shaker, made with gepsc. Synth(\shaker) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of noise2; x2: length of noise2; x3: tuning of noise2
(
SynthDef(\shaker, { |out = 0, amp = 0.5, pan = 0, freq = 8344.8, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5|
    var ratio = (freq / 8344.8).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var tuning3 = LinExp.kr(x3.clip(0, 1), 0, 1, 0.5, 2), ratio2 = ratio * tuning3;
    var length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length2;
    var level1 = x1.clip(0, 1) * 2;
    var strike = Impulse.ar(0);
    var noise1Source = LPF.ar(strike, (45.6 * ratio).max(10));
    var step = 44100 / SampleRate.ir;
    var noise1Env = EnvGen.ar(
        Env([0, 0.676, 0.733, 8.69e-05], [0.00351, 0.078, 0.117], [\lin, \exp, \exp]),
        levelScale: step.reciprocal, timeScale: time);
    var noise1 = noise1Source * noise1Env;
    var noise2Source = RLPF.ar(WhiteNoise.ar, (8120 * ratio2).min(20000 / step.max(1)),
        LinExp.kr(LFNoise0.kr(689), -1, 1, 0.093296, 0.093304));
    var noise2Env = EnvGen.ar(
        Env([0, 0.28, 0.185, 2.63e-05], [0.00483, 0.167, 0.13], [\lin, \exp, \exp]),
        levelScale: step.pow(-0.32), timeScale: time2);
    var noise2 = noise2Source * noise2Env * level1;
    var mix = noise1 + noise2;
    var life = EnvGen.kr(Env([0.762, 0.762, 0], [0.302, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "7ccef008be151f4f")).add;
)

// "/path/to/shaker.scd".load;
// Pbind(\instrument, \shaker, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 8344.8).play;
