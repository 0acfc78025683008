// bong, made with gepsc. Synth(\bong) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone1, ring1, tone3, ring2, ring3; x2: length of tone1, ring1, tone3, ring2, ring3
// x3: length of ring1; x4: level of ring1
(
SynthDef(\bong, { |out = 0, amp = 0.5, pan = 0, freq = 129.61, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var time = stretch.clip(0.015625, 64), length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4);
    var time2 = time * length2, ratio = (freq / 129.61).clip(0.03125, 16);
    var level1 = x1.clip(0, 1) * 2, length3 = LinExp.kr(x3.clip(0, 1), 0, 1, 0.25, 4);
    var time3 = time2 * length3, level4 = x4.clip(0, 1) * 2;
    var glide = EnvGen.ar(Env([0.6513, 0.5501, 1.01, 0.9658, 0.9692, 1.039],
        [0.0108, 0.00205, 0.00055, 0.0394, 0.0601], \exp), timeScale: time2);
    var tone1Source = SinOsc.ar(127.5 * (glide * ratio),
        Line.ar(1, 0, 0.513 * time2) * -0.282 + -3.1);
    var tone1Env = EnvGen.ar(Env(
        [0, 0.000407, 0.355, 0.399, 1.69, 0.578, 0.0539, 0.000325, 2.89e-05],
        [0.00591, 0.0134, 0.000588, 0.0459, 0.0699, 0.149, 0.0159, 0.234],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone1 = tone1Source * tone1Env * level1;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(
        `[[129.68, 259.76, 318.06, 385.9, 430.59, 622.9, 969.12],
          [-1, 0.069, 0.0511, -0.0821, 0.0442, -0.0743, -0.0318],
          [1.11, 0.948, 2.4, 2.11, 1.11, 1.97, 1.6]], strike, freqscale: ratio, decayscale: time3);
    var ring1Env = EnvGen.ar(Env([0, 1.96, 6.48, 7.14, 9.3, 3.79, 0.25],
        [0.000834, 0.0319, 0.194, 0.013, 0.243, 0.0663], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time3);
    var ring1 = ring1Source * ring1Env * level1 * level4;
    var glide2 = EnvGen.ar(Env([1.01, 0.98, 1.039], [0.0426, 0.0243], \exp), timeScale: time);
    var tone2Source = SinOsc.ar(661.39 * (glide2 * ratio), -0.478);
    var tone2Env = EnvGen.ar(Env([0, 0.66, 0.246, 0.018, 0.00295, 0.000155],
        [0.00174, 0.0227, 0.0423, 0.0369, 0.272], [\lin, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone2 = tone2Source * tone2Env;
    var tone3Source = SinOsc.ar(348.76 * ratio, -0.607);
    var tone3Env = EnvGen.ar(Env(
        [0, 0.143, 0.775, 0.129, 0.000527, 0.0858, 0.0571, 6.05e-05, 0.0416, 0.312, 7.94e-05, 0.016,
         0.000771],
        [0.000514, 0.00246, 0.00822, 0.00575, 0.011, 0.0126, 0.00343, 0.0112, 0.00216, 0.00473,
         0.324, 0.155], [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var tone3 = tone3Source * tone3Env * level1;
    var tone4Source = SinOsc.ar(912.85 * ratio, -0.359);
    var tone4Env = EnvGen.ar(Env([0, 0.000241, 0.0542, 0.101, 0.00043, 0.0333, 0.00109],
        [0.00118, 0.00608, 0.0144, 0.0127, 0.161, 0.354], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time);
    var tone4 = tone4Source * tone4Env;
    var tone5Source = SinOsc.ar(1388.2 * ratio, -0.754);
    var tone5Env = EnvGen.ar(Env(
        [0, 0.385, 0.159, 0.0483, 6.64e-05, 0.0403, 0.000233, 0.0762, 0.000274],
        [0.00163, 0.00203, 0.00789, 0.00329, 0.0164, 0.00523, 0.00655, 0.473],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone5 = tone5Source * tone5Env;
    var tone6Source = SinOsc.ar(1587.4 * ratio, 1.28);
    var tone6Env = EnvGen.ar(Env([0, 0.0409, 0.0886, 0.0788, 0.00063, 0.0342, 0.000148],
        [0.000989, 0.0266, 0.0362, 0.006, 0.0489, 0.286], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time);
    var tone6 = tone6Source * tone6Env;
    var ring2Source = Klank.ar(
        `[[140.7, 342.8, 475.9, 644.58, 758.64, 903.79, 990.78, 1118.8, 3296.4],
          [-1, 0.53, 0.288, -0.1, -0.258, 0.238, -0.315, 0.204, 0.179],
          [1.07, 1.3, 0.502, 1.1, 0.7, 1.05, 1.01, 1.12, 0.53]], strike, freqscale: ratio,
        decayscale: time2);
    var ring2Env = EnvGen.ar(
        Env([0, 0.325, 0.635, 0.0554], [0.000856, 0.366, 0.0117], [\lin, \exp, \exp]),
        timeScale: time2);
    var ring2 = ring2Source * ring2Env * level1;
    var noise1Source = Klank.ar(
        `[[255.7, 465.3, 523.1, 860.4, 938.6, 1311, 1521, 1548.8, 1954, 3461],
          [0.0898, -0.208, 0.571, 0.055, -1, 0.726, -0.106, 0.0612, -0.106, 0.298],
          [0.0277, 0.0259, 0.0175, 0.0592, 0.00868, 0.00726, 0.00301, 0.119, 0.0118, 0.0035]],
        WhiteNoise.ar, freqscale: ratio);
    var step = 44100 / SampleRate.ir;
    var noise1Env = EnvGen.ar(Env([0, 0.0328, 0.0827, 0.114, 0.00184],
        [0.000918, 0.0005, 0.017, 0.526], [\lin, \exp, \exp, \exp]), levelScale: step.sqrt,
        timeScale: time);
    var noise1 = noise1Source * noise1Env;
    var glide3 = EnvGen.ar(Env([1.006, 1.002], [0.507], \exp), timeScale: time);
    var tone7Source = SinOsc.ar(1214.2 * (glide3 * ratio), -0.235);
    var tone7Env = EnvGen.ar(Env(
        [0, 0.0426, 0.115, 0.151, 0.000204, 0.0413, 0.0756, 0.0977, 0.000823, 0.0401, 0.000439],
        [0.0012, 0.0298, 0.0112, 0.00771, 0.0089, 0.0257, 0.00801, 0.00919, 0.0371, 0.398],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone7 = tone7Source * tone7Env;
    var ring3Source = Klank.ar(
        `[[118.42, 431.82, 469.96, 514.53, 580.31, 832.39],
          [1, -0.0262, -0.0338, -0.0335, 0.0711, 0.0397], [0.586, 0.924, 1.19, 0.878, 1.18, 2.64]],
        strike, freqscale: ratio, decayscale: time2);
    var ring3Env = EnvGen.ar(Env([0, 2.03, 1.65, 2.48, 3.74, 2.3, 1.29, 0.18],
        [0.0054, 0.0593, 0.00801, 0.146, 0.135, 0.0821, 0.016],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var ring3 = ring3Source * ring3Env * level1;
    var mix = tone1 + ring1 + tone2 + tone3 + tone4 + tone5 + tone6 + ring2 + noise1 + tone7 +
        ring3;
    var life = EnvGen.kr(Env([0.196, 0.196, 0], [0.55, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "8363191e4d032b4a")).add;
)

// "/path/to/bong.scd".load;
// Pbind(\instrument, \bong, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 129.61).play;
