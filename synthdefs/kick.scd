// kick, made with gepsc. Synth(\kick) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone1, tone2, tone6, ring1, ring2, tone8, tone12
// x2: length of tone1, tone2, tone3, tone4, tone5, tone6, tone7, tone8, tone9, tone10, tone11, tone12
// x3: level of tone1
(
SynthDef(\kick, { |out = 0, amp = 0.5, pan = 0, freq = 55.946, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5|
    var ratio = (freq / 55.946).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length2;
    var level1 = x1.clip(0, 1) * 2, level3 = x3.clip(0, 1) * 2;
    var tone1Source = SinOsc.ar(56.859 * ratio, 3.02);
    var tone1Env = EnvGen.ar(Env([0, 4.87e-07, 0.193, 0.357, 2.29, 0.856, 0.154],
        [0.0178, 0.0194, 0.0197, 0.0146, 0.1, 0.0305], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var tone1 = tone1Source * tone1Env * level1 * level3;
    var glide = EnvGen.ar(Env([1.265, 0.8741, 1.039], [0.0907, 0.0257], \exp), timeScale: time2);
    var tone2Source = SinOsc.ar(80.428 * (glide * ratio), 1.51);
    var tone2Env = EnvGen.ar(Env([0, 0.000282, 1.02, 2.38, 1.6, 0.157, 0.115, 5.82e-05],
        [0.0112, 0.0177, 0.015, 0.0154, 0.0211, 0.0522, 0.0184],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone2 = tone2Source * tone2Env * level1;
    var tone3Source = SinOsc.ar(1265.5 * ratio, -2.36);
    var tone3Env = EnvGen.ar(Env([0, 0.00477, 0.207, 0.000529, 0.13, 4.81e-07],
        [0.00335, 0.00516, 0.00299, 0.00278, 0.00703], [\lin, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var tone3 = tone3Source * tone3Env;
    var tone4Source = SinOsc.ar(2400.7 * ratio, -2.49);
    var tone4Env = EnvGen.ar(Env(
        [0, 0.00427, 1.21, 1.43e-05, 0.0665, 1.35e-07, 0.00136, 5.67e-07, 1.34e-07],
        [0.00538, 0.00282, 0.00567, 0.00422, 0.00655, 0.00461, 0.00389, 0.000721],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone4 = tone4Source * tone4Env;
    var tone5Source = SinOsc.ar(1548.6 * ratio, -1.69);
    var tone5Env = EnvGen.ar(Env(
        [0, 0.00456, 1.39, 0.000126, 8.15e-07, 7.99e-05, 4.02e-07, 5.07e-05, 6.77e-06, 2.26e-07,
         4.71e-07, 0.000121],
        [0.00394, 0.00286, 0.00465, 0.00312, 0.0211, 0.00303, 0.00242, 0.0332, 0.00263, 0.14,
         0.00277], [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var tone5 = tone5Source * tone5Env;
    var glide2 = EnvGen.ar(Env([1.009, 1.016, 0.9911], [0.0479, 0.129], \exp), timeScale: time2);
    var tone6Source = SinOsc.ar(57.886 * (glide2 * ratio), 0.0874);
    var tone6Env = EnvGen.ar(Env([0, 6.84e-05, 0.222, 0.0892, 1.67, 0.0385, 0.667, 0.323, 0.128],
        [0.00577, 0.00516, 0.00105, 0.0644, 0.0146, 0.0882, 0.0252, 0.0154],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone6 = tone6Source * tone6Env * level1;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(`[[163.25, 256.05], [1, -0.981], [0.28, 0.191]], strike,
        freqscale: ratio, decayscale: time);
    var ring1Env = EnvGen.ar(Env([0, 1.9, 0.00146, 0.881, 3.29, 1.32, 0.236],
        [0.0188, 0.0537, 0.0108, 0.0767, 0.0462, 0.00893], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time);
    var ring1 = ring1Source * ring1Env * level1;
    var tone7Source = SinOsc.ar(631.1 * ratio, -0.736);
    var tone7Env = EnvGen.ar(Env(
        [0, 0.0018, 0.0676, 0.0802, 0.00286, 0.0045, 9.79e-06, 0.000787, 1.23e-05, 0.000865,
         0.00179, 2.94e-06],
        [0.00222, 0.00181, 0.00897, 0.00479, 0.00617, 0.00307, 0.0249, 0.00218, 0.0207, 0.0489,
         0.00321], [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var tone7 = tone7Source * tone7Env;
    var ring2Source = Klank.ar(
        `[[48.587, 50.762, 139.96, 166.94, 185.3, 238.99],
          [-0.352, 0.167, -0.605, 0.0507, -1, -0.0377], [0.23, 2.93, 0.131, 0.352, 0.0693, 0.272]],
        strike, freqscale: ratio, decayscale: time);
    var ring2Env = EnvGen.ar(Env([0, 1.9, 6.61, 0.258, 5.61], [0.0128, 0.0906, 0.00413, 0.0453],
        [\lin, \exp, \exp, \exp]), timeScale: time);
    var ring2 = ring2Source * ring2Env * level1;
    var step = 44100 / SampleRate.ir;
    var noise1Source = Klank.ar(
        `[[288.9, 399.5, 402.4, 540, 554, 642.2, 3320, 3480, 8342],
          [-0.00937, 0.058, -0.045, -0.0191, 0.0241, -0.0184, -0.207, -0.0138,
           (ratio * step.max(1)) < 2.57],
          [0.0166, 0.0193, 0.0259, 0.0259, 0.0195, 0.00809, 0.0038, 0.057, 0.000371]],
        WhiteNoise.ar, freqscale: ratio);
    var noise1Env = EnvGen.ar(
        Env([0, 0.0705, 1.79, 0.000184], [0.00254, 0.00208, 0.0332], [\lin, \exp, \exp]),
        levelScale: step.pow(0.38), timeScale: time);
    var noise1 = noise1Source * noise1Env;
    var tone8Source = SinOsc.ar(357.52 * ratio, -0.791);
    var tone8Env = EnvGen.ar(Env([0, 0.0325, 0.0777, 1.51, 0.0299, 0.000228, 0.000805],
        [0.0005, 0.006, 0.00399, 0.00461, 0.00274, 0.123], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var tone8 = tone8Source * tone8Env * level1;
    var tone9Source = SinOsc.ar(1107.2 * ratio, -2.39);
    var tone9Env = EnvGen.ar(Env(
        [0, 0.00235, 0.562, 0.00212, 1.91e-05, 1.36e-05, 3.83e-07, 5.64e-07],
        [0.00282, 0.00363, 0.00621, 0.0125, 0.00454, 0.0759, 0.0842],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone9 = tone9Source * tone9Env;
    var glide3 = EnvGen.ar(Env([1.01, 1.008, 1.04], [0.121, 0.00515], \exp), timeScale: time2);
    var tone10Source = SinOsc.ar(1873.5 * (glide3 * ratio), -2.59);
    var tone10Env = EnvGen.ar(Env(
        [0, 0.00248, 0.143, 0.0367, 0.069, 0.000131, 0.000323, 3.66e-05, 1.8e-06],
        [0.00317, 0.00327, 0.000811, 0.00728, 0.00777, 0.00505, 0.00635, 0.0822],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone10 = tone10Source * tone10Env;
    var tone11Source = SinOsc.ar(798.04 * ratio, -1.54);
    var tone11Env = EnvGen.ar(Env(
        [0, 0.00379, 0.195, 0.473, 0.00348, 0.000558, 7.67e-05, 0.000122, 1.5e-05],
        [0.00274, 0.00337, 0.00151, 0.0086, 0.000915, 0.0244, 0.0682, 0.00105],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone11 = tone11Source * tone11Env;
    var tone12Source = SinOsc.ar(590.4 * ratio, -0.292);
    var tone12Env = EnvGen.ar(Env(
        [0, 0.000128, 0.599, 0.412, 0.000951, 0.0323, 0.00188, 0.00474, 0.0022, 0.00254, 0.00146,
         7.24e-05, 2.01e-05],
        [0.00136, 0.00478, 0.00559, 0.00304, 0.00176, 0.0054, 0.000711, 0.0191, 0.00211, 0.0462,
         0.00321, 0.000641],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var tone12 = tone12Source * tone12Env * level1;
    var mix = tone1 + tone2 + tone3 + tone4 + tone5 + tone6 + ring1 + tone7 + ring2 + noise1 +
        tone8 + tone9 + tone10 + tone11 + tone12;
    var life = EnvGen.kr(Env([0.379, 0.379, 0], [0.2199, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "d5bfd84bd2d2d14b")).add;
)

// "/path/to/kick.scd".load;
// Pbind(\instrument, \kick, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 55.95).play;
