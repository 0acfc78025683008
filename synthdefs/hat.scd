// hat, made with gepsc. Synth(\hat) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of ring1, tone2; x2: length of tone1, tone2; x3: level of tone1, tone2
// x4: length of ring1
(
SynthDef(\hat, { |out = 0, amp = 0.5, pan = 0, freq = 11599, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 11599).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length4;
    var level1 = x1.clip(0, 1) * 2, length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4);
    var time3 = time * length2, level3 = x3.clip(0, 1) * 2;
    var step = 44100 / SampleRate.ir;
    var bandLoss = step.max(1);
    var noise1Source = LPF.ar(WhiteNoise.ar,
        (LinExp.kr(LFNoise0.kr(689), -1, 1, 9631.9, 13493) * ratio).min(20000 / bandLoss));
    var noise1Env = EnvGen.ar(
        Env([0, 0.0198, 0.837, 0.0362], [0.0016, 0.0145, 0.191], [\lin, \exp, \exp]),
        levelScale: step.pow(-0.5), timeScale: time);
    var noise1 = noise1Source * noise1Env;
    var strike = Impulse.ar(0);
    var reach = ratio * bandLoss;
    var below204 = reach < 2.04;
    var below162 = reach < 1.62;
    var ring1Source = Klank.ar(
        `[[81.915, 291.23, 1468.5, 3529.5, 4704.6, 4886.5, 4914.8, 5088.9, 8906.4, 9175.8, 9650.1,
           10858, 11208, 11599, 12302],
          [0.0123, 0.0673, 0.51, 0.531, -0.0555, 0.177, -0.455, 0.766, below204 * 0.569,
           below204 * -0.511, below204 * -0.881, below162 * 0.48, below162 * -0.622, below162 * -1,
           below162 * 0.597],
          [1.25, 0.567, 0.121, 0.232, 1.38, 0.262, 0.273, 0.268, 0.266, 0.279, 0.187, 0.283, 0.314,
           0.249, 0.213]], strike, freqscale: ratio, decayscale: time2);
    var ring1Env = EnvGen.ar(Env([0, 2.3, 3.85, 1.24, 4.26, 1.33],
        [0.00162, 0.117, 0.000664, 0.000617, 0.0867], [\lin, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var ring1 = ring1Source * ring1Env * level1;
    var glide = EnvGen.ar(Env([0.816, 1.35, 1.37, 1.253], [0.0548, 0.000532, 0.0261], \exp),
        timeScale: time3);
    var tone1Source = SinOsc.ar(359.87 * (glide * ratio),
        XLine.ar(1, 0.001, 0.00453 * time3) * -0.632 + 2.43);
    var tone1Env = EnvGen.ar(Env([0, 1.35, 0.00172, 0.142, 0.0449, 0.056, 0.00704, 0.0377],
        [0.00475, 0.00334, 0.00298, 0.101, 0.0208, 0.0603, 0.00985],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time3);
    var tone1 = tone1Source * tone1Env * level3;
    var glide2 = EnvGen.ar(
        Env([1.282, 0.9737, 0.9472, 1.078, 1.047], [0.0232, 0.0058, 0.058, 0.0522], \exp),
        timeScale: time3);
    var tone2Source = Klank.ar(
        `[[3658, 3902, 6568, 8805, 10080, 13190, 14550, 18220],
          [0.0163, -0.00538, (reach < 3.24) * -0.0167, below204 * -0.387, below204 * 0.232,
           below162 * -0.596, (reach < 1.29) * 0.392, (reach < 1.02) * -1],
          [0.011, 0.0381, 0.00905, 0.000813, 0.00494, 0.00129, 0.00353, 0.000402]],
        Saw.ar(A2K.kr(451.17 * (glide2 * ratio)).min(22000 / step)), freqscale: ratio);
    var tone2Env = EnvGen.ar(Env([0, 103, 27.3, 22.1, 10.7, 5.93, 1.48, 0.0843],
        [0.0005, 0.00358, 0.0275, 0.0282, 0.0269, 0.0475, 0.0673],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), levelScale: step.pow(0.74), timeScale: time3);
    var tone2 = tone2Source * tone2Env * level1 * level3;
    var mix = noise1 + ring1 + tone1 + tone2;
    var life = EnvGen.kr(Env([0.0418, 0.0418, 0], [0.2068, 0.01], \lin),
        levelScale: bandLoss.pow(-0.5), timeScale: stretch, doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "fedbbd888814854a")).add;
)

// "/path/to/hat.scd".load;
// Pbind(\instrument, \hat, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 11599).play;
