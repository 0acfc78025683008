// pluck, made with gepsc. Synth(\pluck) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone1, tone2, ring1, tone7, ring2, ring3, ring4
// x2: length of ring1, ring2, ring3, ring4
(
SynthDef(\pluck, { |out = 0, amp = 0.5, pan = 0, freq = 261.19, stretch = 1, x1 = 0.5, x2 = 0.5|
    var time = stretch.clip(0.015625, 64), ratio = (freq / 261.19).clip(0.03125, 16);
    var level1 = x1.clip(0, 1) * 2, length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4);
    var time2 = time * length2, below257 = ratio < 2.57;
    var glide = EnvGen.ar(Env([0.8656, 1.006, 1.011], [0.00577, 0.245], \exp), timeScale: time);
    var tone1Source = SinOsc.ar(261.18 * (glide * ratio), 2.11);
    var tone1Env = EnvGen.ar(Env([0, 0.87, 0.0197, 0.0699, 0.0192], [0.00154, 0.09, 0.361, 0.0473],
        [\lin, \exp, \exp, \exp]), timeScale: time);
    var tone1 = tone1Source * tone1Env * level1;
    var tone2Source = SinOsc.ar(782.23 * ratio, -0.985);
    var tone2Env = EnvGen.ar(Env(
        [0, 0.083, 0.183, 0.00272, 1.97e-05, 0.374, 0.224, 0.387, 0.219, 0.0762, 0.0217, 1.31e-05],
        [0.00268, 0.00235, 0.0121, 0.0758, 0.00769, 0.000676, 0.0527, 0.0611, 0.0446, 0.0144,
         0.00371], [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time);
    var tone2 = tone2Source * tone2Env * level1;
    var tone3Source = SinOsc.ar(1550.3 * ratio, -0.655);
    var tone3Env = EnvGen.ar(Env(
        [0, 0.0255, 0.000254, 0.098, 0.194, 0.505, 0.22, 0.000943, 5.74e-05],
        [0.00629, 0.0366, 0.00891, 0.00142, 0.0299, 0.0125, 0.0239, 0.197],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone3 = tone3Source * tone3Env;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(`[[261.01, 529.45, 780.32], [0.32, 1, 0.596], [4.13, 0.426, 0.628]],
        strike, freqscale: ratio, decayscale: time2);
    var ring1Env = EnvGen.ar(Env([0, 0.533, 1.29, 0.171, 2.11, 0.312],
        [0.000854, 0.127, 0.0819, 0.22, 0.0698], [\lin, \exp, \exp, \exp, \exp]), timeScale: time2);
    var ring1 = ring1Source * ring1Env * level1;
    var tone4Source = SinOsc.ar(3390.1 * ratio, -2.82);
    var tone4Env = EnvGen.ar(Env([0, 8.03e-05, 0.099, 0.123, 0.189, 0.000881, 1.08e-05],
        [0.000974, 0.00356, 0.038, 0.00666, 0.0435, 0.00222], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time);
    var tone4 = tone4Source * tone4Env;
    var tone5Source = SinOsc.ar(1814.6 * ratio, -0.857);
    var tone5Env = EnvGen.ar(Env(
        [0, 0.00237, 0.00719, 0.0376, 0.0632, 0.404, 0.222, 0.181, 0.0663, 0.000415, 0.000952],
        [0.000521, 0.013, 0.0204, 0.00384, 0.033, 0.00986, 0.00466, 0.00723, 0.0169, 0.0761],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone5 = tone5Source * tone5Env;
    var tone6Source = SinOsc.ar(4951.1 * ratio, -1.71);
    var tone6Env = EnvGen.ar(Env([0, 0.00321, 0.0788, 0.0517, 0.124, 0.0377, 2.69e-05],
        [0.00102, 0.00668, 0.0005, 0.0182, 0.0194, 0.0543], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time);
    var tone6 = tone6Source * tone6Env;
    var tone7Source = SinOsc.ar(1294.9 * ratio, -1.19);
    var tone7Env = EnvGen.ar(Env(
        [0, 0.099, 0.0468, 1.24e-06, 0.0227, 0.0441, 0.476, 0.626, 0.217, 0.0588, 4.18e-05, 0.00246,
         0.000263],
        [0.00141, 0.00139, 0.00535, 0.0228, 0.0142, 0.0247, 0.0175, 0.0121, 0.00431, 0.0105, 0.0586,
         0.0231], [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time);
    var tone7 = tone7Source * tone7Env * level1;
    var tone8Source = below257 * SinOsc.ar(6787.2 * ratio, 0.638);
    var tone8Env = EnvGen.ar(Env(
        [0, 0.0123, 0.0806, 0.0769, 0.0254, 0.00117, 0.000421, 3.88e-05, 9.71e-06, 3.49e-06],
        [0.000948, 0.00501, 0.0193, 0.00907, 0.0204, 0.0133, 0.00393, 0.0031, 0.00976],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone8 = tone8Source * tone8Env;
    var tone9Source = SinOsc.ar(3646.8 * ratio, -2.03);
    var tone9Env = EnvGen.ar(Env([0, 0.033, 0.124, 0.234, 0.000172, 2.77e-05],
        [0.00054, 0.0188, 0.0227, 0.0677, 0.216], [\lin, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone9 = tone9Source * tone9Env;
    var ring2Source = Klank.ar(
        `[[773.52, 2339.8, 4431.5], [-0.93, -1, 0.943], [0.724, 0.224, 0.14]], strike,
        freqscale: ratio, decayscale: time2);
    var ring2Env = EnvGen.ar(
        Env([0, 0.472, 0.352, 0.0148], [0.00807, 0.206, 0.00158], [\lin, \exp, \exp]),
        timeScale: time2);
    var ring2 = ring2Source * ring2Env * level1;
    var glide2 = EnvGen.ar(Env([0.9982, 1.005, 1.003], [0.197, 0.303], \exp), timeScale: time);
    var tone10Source = SinOsc.ar(2599.6 * (glide2 * ratio), 1.42);
    var tone10Env = EnvGen.ar(Env(
        [0, 0.0126, 0.000181, 0.373, 0.171, 0.31, 0.164, 0.0134, 0.0014, 0.000148],
        [0.00231, 0.0311, 0.00745, 0.0005, 0.0144, 0.0108, 0.0164, 0.00868, 0.4],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone10 = tone10Source * tone10Env;
    var ring3Source = Klank.ar(
        `[[261.19, 521.58, 782.83, 1307.4, 1567.9, 1827.5, 2348.2, 2606, 2870.3, 3909.9],
          [1, 0.967, -0.742, 0.347, -0.62, 0.347, 0.609, -0.481, 0.247, -0.271],
          [1.94, 2.27, 0.782, 0.423, 0.278, 0.244, 0.149, 0.138, 0.169, 0.131]], strike,
        freqscale: ratio, decayscale: time2);
    var ring3Env = EnvGen.ar(Env([0, 1.56, 2.65, 4.77, 4.78, 2.44, 0.112],
        [0.00665, 0.0325, 0.187, 0.087, 0.0775, 0.109], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var ring3 = ring3Source * ring3Env * level1;
    var step = 44100 / SampleRate.ir;
    var reach = ratio * step.max(1);
    var noise1Source = Klank.ar(
        `[[35.911, 507.7, 2875, 3564, 3659.3, 4692.2, 5747, 8539],
          [0.00738, -0.037, 0.0398, -0.0574, 0.0864, -0.146, (reach < 3.24) * 0.638,
           (reach < 2.04) * -1], [1.82, 0.0254, 0.011, 0.0126, 0.491, 0.412, 0.0106, 0.00115]],
        WhiteNoise.ar, freqscale: ratio);
    var noise1Env = EnvGen.ar(Env([0, 0.198, 0.199, 0.000181, 8.73e-06, 2.52e-06],
        [0.0005, 0.0136, 0.0813, 0.222, 0.0942], [\lin, \exp, \exp, \exp, \exp]),
        levelScale: step.sqrt, timeScale: time);
    var noise1 = noise1Source * noise1Env;
    var ring4Source = Klank.ar(
        `[[258.85, 528.23, 777.25, 1301.9, 1558.7, 2356, 2866.1],
          [0.297, 0.279, 0.421, 0.309, 1, -0.351, 0.195],
          [7.78, 1.37, 0.751, 0.361, 0.394, 0.275, 0.374]], strike, freqscale: ratio,
        decayscale: time2);
    var ring4Env = EnvGen.ar(Env([0, 0.458, 0.198, 1.37, 0.714, 0.0939],
        [0.000503, 0.166, 0.153, 0.158, 0.023], [\lin, \exp, \exp, \exp, \exp]), timeScale: time2);
    var ring4 = ring4Source * ring4Env * level1;
    var mix = tone1 + tone2 + tone3 + ring1 + tone4 + tone5 + tone6 + tone7 + tone8 + tone9 +
        ring2 + tone10 + ring3 + noise1 + ring4;
    var life = EnvGen.kr(Env([0.288, 0.288, 0], [0.5, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "d998d574a193202d")).add;
)

// "/path/to/pluck.scd".load;
// Pbind(\instrument, \pluck, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 261.19).play;
