// choir, made with gepsc. Synth(\choir) plays it; .set(\gate, 0) ends it.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone1, tone2, tone4, noise1, tone7, tone9, ring2, tone11; x2: level of tone10
// x3: tuning of tone1, tone2, tone3, tone4, tone5, tone6, tone7, tone8, tone9, tone10, tone11, tone12
// gate: 0 releases
(
SynthDef(\choir, { |out = 0, amp = 0.5, pan = 0, freq = 638.65, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, gate = 1|
    var ratio = (freq / 638.65).clip(0.03125, 16), tuning3 = LinExp.kr(x3.clip(0, 1), 0, 1, 0.5, 2);
    var ratio2 = ratio * tuning3, time = stretch.clip(0.015625, 64), level1 = x1.clip(0, 1) * 2;
    var level2 = x2.clip(0, 1) * 2;
    var tone1Source = SinOsc.ar(1074.1 * ratio2, -1.14);
    var tone1Env = EnvGen.ar(Env(
        [0, 0.00296, 0.0902, 0.0492, 0.0676, 1.43, 0.146, 0.592, 0.429, 0.853, 0.516],
        [0.00355, 0.0355, 0.0159, 0.00878, 0.0882, 0.0829, 0.00469, 0.033, 0.0254, 0.00197],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone1 = tone1Source * tone1Env * level1;
    var tone2Source = SinOsc.ar(1330.8 * ratio2, -1.22);
    var tone2Env = EnvGen.ar(Env([0, 0.0837, 0.143, 0.0568, 0.148, 0.0238, 0.0604],
        [0.00436, 0.0126, 0.0306, 0.124, 0.125, 0.00256], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time);
    var tone2 = tone2Source * tone2Env * level1;
    var tone3Source = SinOsc.ar(819.77 * ratio2, -3.06);
    var tone3Env = EnvGen.ar(Env(
        [0, 0.0197, 0.139, 0.0715, 0.208, 0.603, 0.0104, 0.0879, 0.326, 0.168],
        [0.00083, 0.0265, 0.0253, 0.132, 0.0108, 0.0133, 0.0327, 0.0581, 0.000602],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone3 = tone3Source * tone3Env;
    var tone4Source = SinOsc.ar(1112.3 * ratio2, 3.02);
    var tone4Env = EnvGen.ar(Env(
        [0, 0.016, 0.463, 0.0425, 0.225, 0.346, 0.267, 0.0516, 0.38, 0.0858, 0.0542, 0.00461],
        [0.000942, 0.0295, 0.0643, 0.00541, 0.00779, 0.0359, 0.0773, 0.00832, 0.0667, 0.00095,
         0.00251], [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time);
    var tone4 = tone4Source * tone4Env * level1;
    var noise1Source = Klank.ar(
        `[[499.8, 574.9, 887.84, 1079, 1631, 1912, 2570, 3233.4, 3796],
          [0.383, -1, 0.237, 0.375, -0.061, 0.0557, -0.416, 0.17, -0.199],
          [0.0408, 0.0443, 0.131, 0.0625, 0.129, 0.24, 0.00656, 0.119, 0.0205]], WhiteNoise.ar,
        freqscale: ratio);
    var step = 44100 / SampleRate.ir;
    var noise1Env = EnvGen.ar(Env([0, 0.021, 0.0645, 0.0875, 0.0627],
        [0.00197, 0.0374, 0.259, 0.000839], [\lin, \exp, \exp, \exp]), levelScale: step.sqrt,
        timeScale: time);
    var noise1 = noise1Source * noise1Env * level1;
    var glide = EnvGen.ar(Env([0.9643, 0.9607], [0.0634], \exp), timeScale: time);
    var tone5Source = SinOsc.ar(558.37 * (glide * ratio2), -0.672);
    var tone5Env = EnvGen.ar(Env([0, 0.0116, 0.116, 0.48, 0.0214, 0.615, 0.195, 0.159, 0.14, 0.124],
        [0.00209, 0.0631, 0.124, 0.0153, 0.0413, 0.0512, 0.0013, 0.00134, 0.00068],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone5 = tone5Source * tone5Env;
    var tone6Source = SinOsc.ar(273.58 * ratio2, -0.387);
    var tone6Env = EnvGen.ar(Env([0, 0.0786, 0.0702, 0.209, 0.149, 0.193, 0.124],
        [0.00835, 0.127, 0.159, 0.00373, 0.0005, 0.000656], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time);
    var tone6 = tone6Source * tone6Env;
    var tone7Source = SinOsc.ar(1252.7 * ratio2, -0.506);
    var tone7Env = EnvGen.ar(Env([0, 0.0138, 0.092, 0.304, 0.266, 0.209, 0.208, 0.282],
        [0.000879, 0.0132, 0.279, 0.00322, 0.000792, 0.000539, 0.00163],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone7 = tone7Source * tone7Env * level1;
    var tone8Source = SinOsc.ar(549.29 * ratio2, 0.806);
    var tone8Env = EnvGen.ar(Env([0, 4.12e-05, 0.272, 0.0235, 0.0259, 0.443, 0.45, 0.451],
        [0.00388, 0.0432, 0.226, 0.00964, 0.0155, 0.000622, 0.000661],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone8 = tone8Source * tone8Env;
    var tone9Source = SinOsc.ar(1286.7 * ratio2, 0.698);
    var tone9Env = EnvGen.ar(Env([0, 0.0776, 0.496, 0.307, 0.336, 0.237, 0.0161],
        [0.000925, 0.295, 0.000552, 0.000617, 0.00087, 0.00239],
        [\lin, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone9 = tone9Source * tone9Env * level1;
    var glide2 = EnvGen.ar(Env([1.005, 1.007, 0.997], [0.157, 0.0214], \exp), timeScale: time);
    var tone10Source = SinOsc.ar(640.4 * (glide2 * ratio2), -0.112);
    var tone10Env = EnvGen.ar(Env([0, 0.00188, 0.418, 0.666, 2.87, 1.76, 1.19],
        [0.00735, 0.0116, 0.187, 0.0836, 0.00865, 0.00168], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time);
    var tone10 = tone10Source * tone10Env * level2;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(
        `[[291.4, 545.92, 634.85, 798.57, 1025.4, 1079.8, 1231.7, 1300],
          [0.105, -0.118, 1, -0.145, 0.0615, -0.194, 0.242, -0.176],
          [0.24, 0.196, 0.24, 0.24, 0.164, 0.2, 0.24, 0.216]], strike, freqscale: ratio,
        decayscale: time);
    var ring1Env = EnvGen.ar(
        Env([0, 0.00399, 50.3, 9.79], [0.00427, 0.124, 0.171], [\lin, \exp, \exp]),
        timeScale: time);
    var ring1 = ring1Source * ring1Env;
    var ring2Source = Klank.ar(
        `[[249.99, 294.34, 542.84, 542.91, 573.58, 573.63, 648.64, 862.08, 892.79, 1064.4, 1268.3],
          [0.0504, 0.0199, 0.0132, 0.121, 0.237, 0.00815, 0.489, -0.338, 0.0183, -1, -0.258],
          [0.24, 0.163, 0.224, 0.214, 0.24, 0.24, 0.235, 0.195, 0.233, 0.195, 0.207]], strike,
        freqscale: ratio, decayscale: time);
    var ring2Env = EnvGen.ar(Env([0, 0.113, 2.51, 795, 0.267, 0.0365],
        [0.0019, 0.016, 0.274, 0.00555, 0.00138], [\lin, \exp, \exp, \exp, \exp]), timeScale: time);
    var ring2 = ring2Source * ring2Env * level1;
    var tone11Source = SinOsc.ar(1019.1 * ratio2, 0.0483);
    var tone11Env = EnvGen.ar(Env(
        [0, 0.00216, 0.0463, 0.397, 0.186, 0.00282, 0.0731, 0.000797, 0.118],
        [0.000792, 0.051, 0.172, 0.0466, 0.0228, 0.00246, 0.00228, 0.0025],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone11 = tone11Source * tone11Env * level1;
    var tone12Source = SinOsc.ar(854.15 * ratio2, -0.576);
    var tone12Env = EnvGen.ar(Env(
        [0, 0.00913, 0.514, 0.0814, 0.000229, 0.222, 0.184, 0.00193, 0.115, 0.131, 0.000194],
        [0.00207, 0.145, 0.0202, 0.0175, 0.0166, 0.0891, 0.00309, 0.00215, 0.00104, 0.00327],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone12 = tone12Source * tone12Env;
    var mix = tone1 + tone2 + tone3 + tone4 + noise1 + tone5 + tone6 + tone7 + tone8 + tone9 +
        tone10 + ring1 + ring2 + tone11 + tone12;
    var life = EnvGen.kr(Env([0.203, 0.203, 0], [0, 0.97], \lin, releaseNode: 1),
        gate: gate + Impulse.kr(0), timeScale: stretch, doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "8572e552ff03223f")).add;
)

// "/path/to/choir.scd".load;
// Pbind(\instrument, \choir, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 638.65).play;
