// stomp, made with gepsc. Synth(\stomp) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of noise1; x2: length of noise1; x3: level of noise2; x4: tuning of noise1
(
SynthDef(\stomp, { |out = 0, amp = 0.5, pan = 0, freq = 37.36, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 37.36).clip(0.03125, 16), tuning4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.5, 2);
    var ratio2 = ratio * tuning4, time = stretch.clip(0.015625, 64);
    var length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length2;
    var level1 = x1.clip(0, 1) * 2, level3 = x3.clip(0, 1) * 2;
    var step = 44100 / SampleRate.ir;
    var bandLoss = step.max(1);
    var noise1Source = LPF.ar((LFNoise2.ar((384 * ratio2).min(22000 / bandLoss)) * 5.03).cubed,
        (1530 * ratio2).min(20000 / bandLoss));
    var noise1Env = EnvGen.ar(
        Env([0, 1.39, 0.23, 7.49e-05], [0.0005, 0.0282, 0.0367], [\lin, \exp, \exp]),
        timeScale: time2);
    var noise1 = noise1Source * noise1Env * level1;
    var noise2Source = StandardL.ar((265 * ratio).min(22050 / bandLoss),
        LinExp.kr(LFNoise0.kr(689), -1, 1, 3.9593, 3.6471), 0.5, 0);
    var noise2Env = EnvGen.ar(
        Env([0, 1.79, 0.18, 6.39e-05], [0.000503, 0.249, 0.0883], [\lin, \exp, \exp]),
        timeScale: time);
    var noise2 = noise2Source * noise2Env * level3;
    var mix = noise1 + noise2;
    var life = EnvGen.kr(Env([0.0389, 0.0389, 0], [0.338, 0.01], \lin),
        levelScale: bandLoss.pow(-0.5), timeScale: stretch, doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "1915e1dc28b72df1")).add;
)

// "/path/to/stomp.scd".load;
// Pbind(\instrument, \stomp, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 37.36).play;
