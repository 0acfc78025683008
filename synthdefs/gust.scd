// gust, made with gepsc. Synth(\gust) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of noise1; x2: length of noise1; x3: level of tone1; x4: tuning of noise1
(
SynthDef(\gust, { |out = 0, amp = 0.5, pan = 0, freq = 532.16, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 532.16).clip(0.03125, 16), tuning4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.5, 2);
    var ratio2 = ratio * tuning4, time = stretch.clip(0.015625, 64);
    var length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length2;
    var level1 = x1.clip(0, 1) * 2, level3 = x3.clip(0, 1) * 2;
    var step = 44100 / SampleRate.ir;
    var bandLoss = step.max(1);
    var noise1Source = QuadL.ar((1590 * ratio2).min(22050 / bandLoss), 1, -1,
        (LFNoise0.kr(689) * 11.7).sin * -0.117 + -0.834, 0);
    var noise1Env = EnvGen.ar(
        Env([0, 0.548, 0.231, 4.54e-05], [0.361, 0.0863, 0.0843], [\lin, \exp, \exp]),
        timeScale: time2);
    var noise1 = noise1Source * noise1Env * level1;
    var glide = EnvGen.ar(Env([5.205, 0.9909], [0.014], \exp), timeScale: time);
    var tone1Source = SinOsc.ar(537.03 * (glide * ratio));
    var tone1Env = EnvGen.ar(
        Env([0, 0.985, 0.166, 0.000102], [0.377, 0.0295, 0.0355], [\lin, \exp, \exp]),
        timeScale: time);
    var tone1 = tone1Source * tone1Env * level3;
    var mix = noise1 + tone1;
    var life = EnvGen.kr(Env([0.606, 0.606, 0], [0.532, 0.01], \lin),
        levelScale: bandLoss.pow(-0.5), timeScale: stretch, doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "eacb87a3fa0a5c03")).add;
)

// "/path/to/gust.scd".load;
// Pbind(\instrument, \gust, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 532.16).play;
