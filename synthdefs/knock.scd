// knock, made with gepsc. Synth(\knock) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone2; x2: length of tone2; x3: tuning of tone2; x4: length of tone1
(
SynthDef(\knock, { |out = 0, amp = 0.5, pan = 0, freq = 963.14, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 963.14).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length4;
    var tuning3 = LinExp.kr(x3.clip(0, 1), 0, 1, 0.5, 2), ratio2 = ratio * tuning3;
    var length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4), time3 = time * length2;
    var level1 = x1.clip(0, 1) * 2;
    var tone1Source = LFNoise1.ar(
        LinExp.kr(SinOscFB.kr(36.642, 1.17), -1, 1, 120.33, 93.374) * ratio);
    var tone1Env = EnvGen.ar(
        Env([0, 0.711, 0.0354, 6.84e-05], [0.0335, 0.065, 0.455], [\lin, \exp, \exp]),
        timeScale: time2);
    var tone1 = tone1Source * tone1Env;
    var step = 44100 / SampleRate.ir;
    var strike = Impulse.kr(0);
    var tone2Source = SinOscFB.ar(
        (LinExp.kr(LFNoise0.kr(689), -1, 1, 887.44, 1039.4) * ratio2).min(22000 / step),
        strike * -1.08 + 0.045);
    var tone2Env = EnvGen.ar(
        Env([0, 0.587, 0.143, 6.37e-05], [0.00306, 0.219, 0.18], [\lin, \exp, \exp]),
        timeScale: time3);
    var tone2 = tone2Source * tone2Env * level1;
    var mix = tone1 + tone2;
    var life = EnvGen.kr(Env([0.914, 0.914, 0], [0.553, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "72dc73d0ecf69deb")).add;
)

// "/path/to/knock.scd".load;
// Pbind(\instrument, \knock, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 963.14).play;
