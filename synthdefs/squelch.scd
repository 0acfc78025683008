// squelch, made with gepsc. Synth(\squelch) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone2, tone3, tone5, tone9, tone10, tone12, noise1, noise2
// x2: length of tone1, tone2, tone3, tone4, tone5, tone6, tone7, tone8, tone9, tone10, tone11, tone12
// x3: length of noise1, noise2
(
SynthDef(\squelch, { |out = 0, amp = 0.5, pan = 0, freq = 65.166, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5|
    var ratio = (freq / 65.166).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length2;
    var level1 = x1.clip(0, 1) * 2, length3 = LinExp.kr(x3.clip(0, 1), 0, 1, 0.25, 4);
    var time3 = time * length3;
    var tone1Source = SinOsc.ar(65.19 * ratio, -0.0792);
    var tone1Env = EnvGen.ar(Env([0, 0.00225, 1.23, 1.85, 1.06, 0.0283, 0.00358],
        [0.00195, 0.0714, 0.0179, 0.0426, 0.173, 0.148], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var tone1 = tone1Source * tone1Env;
    var tone2Source = SinOsc.ar(653.47 * ratio, 1.85);
    var tone2Env = EnvGen.ar(Env(
        [0, 0.0542, 0.0608, 1.77, 1.23, 0.0512, 0.0345, 0.00951, 0.0247, 0.00886, 0.000215],
        [0.000582, 0.0234, 0.00383, 0.0407, 0.123, 0.0974, 0.00102, 0.045, 0.0993, 0.00667],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone2 = tone2Source * tone2Env * level1;
    var tone3Source = SinOsc.ar(526.54 * ratio, -0.886);
    var tone3Env = EnvGen.ar(Env([0, 0.000442, 0.51, 1.63, 0.617, 0.0554, 0.00324],
        [0.00311, 0.0213, 0.0311, 0.0379, 0.051, 0.309], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var tone3 = tone3Source * tone3Env * level1;
    var tone4Source = SinOsc.ar(262.57 * ratio, 0.378);
    var tone4Env = EnvGen.ar(Env([0, 0.000529, 0.398, 1.13, 0.0713, 0.0229, 0.00417, 0.00222],
        [0.00223, 0.046, 0.000556, 0.124, 0.128, 0.0012, 0.156],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone4 = tone4Source * tone4Env;
    var tone5Source = SinOsc.ar(785.11 * ratio, -1.24);
    var tone5Env = EnvGen.ar(Env(
        [0, 0.00765, 0.148, 1.94, 1.71, 0.0997, 0.128, 0.0205, 0.0414, 0.00281],
        [0.00211, 0.0184, 0.00229, 0.0197, 0.11, 0.0378, 0.0535, 0.04, 0.173],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone5 = tone5Source * tone5Env * level1;
    var glide = EnvGen.ar(Env([0.9649, 1.01, 1.005, 1.002, 1.02, 0.9745],
        [0.133, 0.0403, 0.00617, 0.0533, 0.0073], \exp), timeScale: time2);
    var tone6Source = SinOsc.ar(130.72 * (glide * ratio), -2.58);
    var tone6Env = EnvGen.ar(Env([0, 0.00136, 0.252, 0.612, 0.0108],
        [0.0005, 0.0615, 0.0191, 0.206], [\lin, \exp, \exp, \exp]), timeScale: time2);
    var tone6 = tone6Source * tone6Env;
    var tone7Source = SinOsc.ar(393.27 * ratio, -0.653);
    var tone7Env = EnvGen.ar(Env(
        [0, 0.0211, 0.0126, 0.135, 3.62, 0.267, 0.932, 0.172, 0.0251, 0.843, 0.00289, 0.00871],
        [0.00177, 0.0163, 0.0125, 0.0134, 0.00723, 0.00645, 0.0564, 0.0226, 0.00538, 0.00284,
         0.00501], [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var tone7 = tone7Source * tone7Env;
    var tone8Source = SinOsc.ar(198.58 * ratio, -0.251);
    var tone8Env = EnvGen.ar(Env(
        [0, 0.00162, 0.195, 0.00206, 0.979, 0.00672, 0.389, 0.499, 0.00326],
        [0.0005, 0.0556, 0.00749, 0.00874, 0.00524, 0.00583, 0.0575, 0.314],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone8 = tone8Source * tone8Env;
    var tone9Source = SinOsc.ar(1178.3 * ratio, -2.27);
    var tone9Env = EnvGen.ar(Env([0, 7.6e-05, 1.08, 0.0607, 0.113, 0.0117, 0.0368, 0.00338],
        [0.00317, 0.0202, 0.0848, 0.0122, 0.0178, 0.000573, 0.314],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone9 = tone9Source * tone9Env * level1;
    var tone10Source = SinOsc.ar(980.5 * ratio, -0.178);
    var tone10Env = EnvGen.ar(Env(
        [0, 0.0249, 0.00142, 0.341, 1.24, 0.351, 1.06, 0.14, 0.0231, 0.0282, 0.00488, 0.0228,
         0.00116],
        [0.00085, 0.00296, 0.00511, 0.0142, 0.0161, 0.000553, 0.0542, 0.175, 0.00753, 0.00478,
         0.0588, 0.105], [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var tone10 = tone10Source * tone10Env * level1;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(
        `[[197.92, 331.66, 585.07], [0.0785, 1, 0.773], [0.56, 0.406, 0.483]], strike,
        freqscale: ratio, decayscale: time);
    var ring1Env = EnvGen.ar(Env([0, 0.0418, 5.33, 1.41, 4.1, 0.459],
        [0.00315, 0.0754, 0.0204, 0.304, 0.0292], [\lin, \exp, \exp, \exp, \exp]), timeScale: time);
    var ring1 = ring1Source * ring1Env;
    var glide2 = EnvGen.ar(Env([1.002, 1.005], [0.453], \exp), timeScale: time2);
    var tone11Source = SinOsc.ar(457.69 * (glide2 * ratio), -0.664);
    var tone11Env = EnvGen.ar(Env(
        [0, 0.00851, 1.41, 1.99, 0.133, 0.0271, 0.0556, 0.014, 0.0237, 0.000487],
        [0.00119, 0.0278, 0.0117, 0.116, 0.0342, 0.0716, 0.00174, 0.146, 0.00194],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone11 = tone11Source * tone11Env;
    var tone12Source = SinOsc.ar(593.71 * ratio, -0.499);
    var tone12Env = EnvGen.ar(Env([0, 0.0727, 1.95, 0.111, 0.000185, 0.0344, 0.00691, 0.000218],
        [0.00211, 0.0356, 0.0136, 0.0381, 0.179, 0.0246, 0.0363],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone12 = tone12Source * tone12Env * level1;
    var noise1Source = Klank.ar(
        `[[489.2, 634.5, 862.3, 936.3, 1349, 3396, 4514],
          [0.177, -0.0691, 1, -0.206, 0.0593, -0.0836, -0.638],
          [0.00839, 0.0514, 0.0214, 0.042, 0.0219, 0.014, 0.00213]], WhiteNoise.ar,
        freqscale: ratio);
    var step = 44100 / SampleRate.ir;
    var noise1Env = EnvGen.ar(Env([0, 0.014, 0.608, 0.0329, 0.00125],
        [0.00218, 0.0119, 0.111, 0.325], [\lin, \exp, \exp, \exp]), levelScale: step.sqrt,
        timeScale: time3);
    var noise1 = noise1Source * noise1Env * level1;
    var noise2Source = Klank.ar(
        `[[816.9, 867.5, 894.9, 1152], [-0.312, 0.15, -0.0433, 1],
          [0.0104, 0.00569, 0.0273, 0.0017]], PinkNoise.ar, freqscale: ratio);
    var noise2Env = EnvGen.ar(Env([0, 2.01, 5.81, 0.623, 0.254, 0.0511, 0.00775],
        [0.00134, 0.0211, 0.00586, 0.0348, 0.262, 0.129], [\lin, \exp, \exp, \exp, \exp, \exp]),
        levelScale: step, timeScale: time3);
    var noise2 = noise2Source * noise2Env * level1;
    var mix = tone1 + tone2 + tone3 + tone4 + tone5 + tone6 + tone7 + tone8 + tone9 + tone10 +
        ring1 + tone11 + tone12 + noise1 + noise2;
    var life = EnvGen.kr(Env([0.119, 0.119, 0], [0.4574, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "f12f02a05ccc83d5")).add;
)

// "/path/to/squelch.scd".load;
// Pbind(\instrument, \squelch, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 65.17).play;
