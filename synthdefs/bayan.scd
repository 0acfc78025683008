// bayan, made with gepsc. Synth(\bayan) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone1, tone3, ring1, ring3, tone5; x2: length of tone1
// x3: level of tone1, tone2, tone3, tone4, tone5, tone6
// x4: length of tone1, tone2, tone3, tone4, tone5, tone6
(
SynthDef(\bayan, { |out = 0, amp = 0.5, pan = 0, freq = 134.73, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var time = stretch.clip(0.015625, 64), length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4);
    var length4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length2 * length4;
    var ratio = (freq / 134.73).clip(0.03125, 16), level1 = x1.clip(0, 1) * 2;
    var level3 = x3.clip(0, 1) * 2, time3 = time * length4;
    var glide = EnvGen.ar(Env([1.125, 1.034, 1.002, 0.9983, 1, 0.9995, 0.9916, 0.995],
        [0.0116, 0.0116, 0.0116, 0.0232, 0.0348, 0.0813, 0.0464], \exp), timeScale: time2);
    var tone1Source = Klank.ar(
        `[[20, 54.809, 109.21, 146.3, 1154, 1601], [1, 0.0386, 0.588, -0.524, -0.144, -0.109],
          [0.000436, 0.552, 0.197, 0.0956, 0.0129, 0.0155]],
        Saw.ar(A2K.kr(134.61 * (glide * ratio))), freqscale: ratio);
    var step = 44100 / SampleRate.ir;
    var tone1Env = EnvGen.ar(Env([0, 0.118, 0.249, 0.185, 0.00784, 3.84e-05, 0.000755],
        [0.0021, 0.0121, 0.0005, 0.217, 0.358, 0.00149], [\lin, \exp, \exp, \exp, \exp, \exp]),
        levelScale: step, timeScale: time2);
    var tone1 = tone1Source * tone1Env * level1 * level3;
    var tone2Source = SinOsc.ar(923.59 * ratio, -0.952);
    var tone2Env = EnvGen.ar(Env(
        [0, 8.73e-05, 0.663, 0.00558, 3.44e-05, 0.177, 8.75e-06, 0.000111, 0.000481],
        [0.00218, 0.00447, 0.0577, 0.00391, 0.0105, 0.00496, 0.5, 0.00251],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time3);
    var tone2 = tone2Source * tone2Env * level3;
    var glide2 = EnvGen.ar(Env([1.192, 0.2599, 0.2957], [0.0458, 0.496], \exp), timeScale: time3);
    var tone3Source = SinOsc.ar(69.075 * (glide2 * ratio), -1.41);
    var tone3Env = EnvGen.ar(Env([0, 0.000495, 2.15, 2.91, 0.0497, 0.0677],
        [0.00175, 0.00559, 0.00151, 0.0228, 0.559], [\lin, \exp, \exp, \exp, \exp]),
        timeScale: time3);
    var tone3 = tone3Source * tone3Env * level1 * level3;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(`[[97.617, 216.13, 320.86], [1, 0.376, 0.19], [0.189, 0.567, 0.899]],
        strike, freqscale: ratio, decayscale: time);
    var ring1Env = EnvGen.ar(Env([0, 1.23, 0.178, 0.103, 0.0528, 0.801],
        [0.00218, 0.443, 0.0801, 0.0199, 0.0459], [\lin, \exp, \exp, \exp, \exp]), timeScale: time);
    var ring1 = ring1Source * ring1Env * level1;
    var ring2Source = Klank.ar(
        `[[341.39, 465.18, 582.96, 834.09, 1750.2, 2343, 2509.5, 2671],
          [0.089, 0.322, 0.356, 1, 0.149, 0.228, -0.0801, 0.213],
          [3.39, 0.663, 0.66, 0.264, 0.325, 0.0434, 0.119, 0.0535]], strike, freqscale: ratio,
        decayscale: time);
    var ring2Env = EnvGen.ar(Env([0, 1.51, 0.27, 0.221, 0.0329, 0.0934],
        [0.0005, 0.0645, 0.0171, 0.135, 0.14], [\lin, \exp, \exp, \exp, \exp]), timeScale: time);
    var ring2 = ring2Source * ring2Env;
    var reach = ratio * step.max(1);
    var noise1Source = Klank.ar(
        `[[21.361, 329.7, 3678, 4725, 5298, 6133, 7743, 11170, 15920],
          [0.638, -0.0218, 0.266, -0.457, 0.563, (reach < 3.24) * -0.973, reach < 2.57,
           (reach < 1.62) * -0.632, (reach < 1.29) * 0.628],
          [0.173, 0.23, 0.0117, 0.00625, 0.00572, 0.00487, 0.00308, 0.00211, 0.000757]],
        WhiteNoise.ar, freqscale: ratio);
    var noise1Env = EnvGen.ar(
        Env([0, 0.0538, 0.135, 0.0015], [0.000898, 0.00304, 0.0298], [\lin, \exp, \exp]),
        levelScale: step.sqrt, timeScale: time);
    var noise1 = noise1Source * noise1Env;
    var tone4Source = SinOsc.ar(1168 * ratio, -0.206);
    var tone4Env = EnvGen.ar(Env(
        [0, 0.00319, 1.9, 0.00996, 0.0646, 0.00103, 4.51e-05, 0.000628, 2.58e-06, 0.0139],
        [0.00659, 0.0032, 0.00394, 0.0288, 0.0828, 0.00501, 0.282, 0.175, 0.0043],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time3);
    var tone4 = tone4Source * tone4Env * level3;
    var ring3Source = Klank.ar(
        `[[66.152, 159.49, 202.28, 338.11, 423.61, 502.44, 888.89, 965.75, 1259.2],
          [0.142, 1, -0.0602, -0.00801, -0.549, 0.0975, 0.0379, -0.0173, 0.279],
          [1.11, 0.419, 1.08, 0.423, 0.435, 0.662, 0.691, 0.23, 0.296]], strike, freqscale: ratio,
        decayscale: time);
    var ring3Env = EnvGen.ar(
        Env([0, 0.24, 0.142, 19.7], [0.00274, 0.577, 0.0079], [\lin, \exp, \exp]), timeScale: time);
    var ring3 = ring3Source * ring3Env * level1;
    var glide3 = EnvGen.ar(Env([1.003, 1.013], [0.482], \exp), timeScale: time3);
    var tone5Source = SinOsc.ar(688.05 * (glide3 * ratio), -1.68);
    var tone5Env = EnvGen.ar(Env([0, 0.0394, 0.253, 0.146, 0.0114, 0.000243, 0.000337],
        [0.00066, 0.0158, 0.016, 0.0198, 0.152, 0.387], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time3);
    var tone5 = tone5Source * tone5Env * level1 * level3;
    var tone6Source = SinOsc.ar(1392.2 * ratio, 1.14);
    var tone6Env = EnvGen.ar(Env(
        [0, 0.00478, 0.417, 0.177, 0.0201, 0.00443, 2.82e-05, 0.000332, 0.000473, 0.00173, 0.000279,
         8.98e-05, 0.00023],
        [0.00283, 0.00223, 0.00939, 0.0117, 0.0185, 0.00258, 0.112, 0.215, 0.0254, 0.000913, 0.186,
         0.00395], [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time3);
    var tone6 = tone6Source * tone6Env * level3;
    var mix = tone1 + tone2 + tone3 + ring1 + ring2 + noise1 + tone4 + ring3 + tone5 + tone6;
    var life = EnvGen.kr(Env([0.112, 0.112, 0], [0.5912, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "13cdb2aaf619cf48")).add;
)

// "/path/to/bayan.scd".load;
// Pbind(\instrument, \bayan, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 134.73).play;
