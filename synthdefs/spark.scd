// spark, made with gepsc. Synth(\spark) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of noise1, noise2; x2: length of tone1; x3: level of tone1
// x4: length of noise1, noise2
(
SynthDef(\spark, { |out = 0, amp = 0.5, pan = 0, freq = 5219.3, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 5219.3).clip(0.03125, 16), below204 = ratio < 2.04;
    var time = stretch.clip(0.015625, 64), length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4);
    var time2 = time * length2, level3 = x3.clip(0, 1) * 2;
    var length4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.25, 4), time3 = time * length4;
    var level1 = x1.clip(0, 1) * 2;
    var glide = EnvGen.ar(Env([1.679, 1], [0.0892], \exp), timeScale: time2);
    var step = 44100 / SampleRate.ir;
    var tone1Source = below204 * LFCub.ar((5219.2 * (glide * ratio)).min(22000 / step));
    var tone1Env = EnvGen.ar(
        Env([0, 0.896, 0.0722, 8.96e-05], [0.00305, 0.15, 0.588], [\lin, \exp, \exp]),
        timeScale: time2);
    var tone1 = tone1Source * tone1Env * level3;
    var bandLoss = step.max(1);
    var ceiling = 22000 / bandLoss;
    var noise1Source = LFNoise0.ar((LinExp.kr(
        A2K.kr(GbmanL.ar(LinExp.kr(LFNoise0.kr(689), -1, 1, 2.5832, 1.5796), 1.2, 2.1).clip(-1, 1)),
        -1, 1, 492.81, 542.37) * ratio).min(ceiling));
    var noise1Env = EnvGen.ar(
        Env([0, 0.223, 0.156, 2.23e-05], [0.00399, 0.0727, 0.189], [\lin, \exp, \exp]),
        timeScale: time3);
    var noise1 = noise1Source * noise1Env * level1;
    var noise2Source = LFNoise1.ar(
        (LinExp.kr(ClipNoise.kr, -1, 1, 9715, 16602) * ratio).min(ceiling));
    var noise2Env = EnvGen.ar(
        Env([0, 0.291, 0.089, 2.91e-05], [0.00438, 0.0484, 0.161], [\lin, \exp, \exp]),
        timeScale: time3);
    var noise2 = noise2Source * noise2Env * level1;
    var mix = tone1 + noise1 + noise2;
    var life = EnvGen.kr(Env([0.761, 0.761, 0], [0.742, 0.01], \lin),
        levelScale: bandLoss.pow(-0.5), timeScale: stretch, doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "84609c3da8aa6b04")).add;
)

// "/path/to/spark.scd".load;
// Pbind(\instrument, \spark, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 5219.3).play;
