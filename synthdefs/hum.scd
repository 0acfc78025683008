// hum, made with gepsc. Synth(\hum) plays it; .set(\gate, 0) ends it.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone1, tone2, tone4, tone5, tone9, tone10
// x2: tuning of tone1, tone2, tone3, tone4, tone5, tone6, tone7, tone8, tone9, tone10
// x3: level of tone1
// x4: length of tone1, tone2, tone3, tone4, tone5, tone6, tone7, tone8, tone9, tone10
// gate: 0 releases
(
SynthDef(\hum, { |out = 0, amp = 0.5, pan = 0, freq = 221.02, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5, gate = 1|
    var ratio = (freq / 221.02).clip(0.03125, 16), tuning2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.5, 2);
    var ratio2 = ratio * tuning2, time = stretch.clip(0.015625, 64);
    var length4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length4;
    var level1 = x1.clip(0, 1) * 2, level3 = x3.clip(0, 1) * 2;
    var tone1Source = SinOsc.ar(221.01 * ratio2, 1.98);
    var tone1Env = EnvGen.ar(Env([0, 0.115, 0.707, 2.52, 0.457, 0.901, 1.02],
        [0.0114, 0.0934, 0.211, 0.261, 0.00836, 0.0016], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var tone1 = tone1Source * tone1Env * level1 * level3;
    var tone2Source = SinOsc.ar(450.34 * ratio2, 1.17);
    var tone2Env = EnvGen.ar(Env([0, 0.00812, 0.0764, 0.217, 0.439, 0.345, 0.358],
        [0.000611, 0.0338, 0.131, 0.277, 0.144, 0.000651], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var tone2 = tone2Source * tone2Env * level1;
    var tone3Source = SinOsc.ar(863.91 * ratio2, 0.101);
    var tone3Env = EnvGen.ar(Env([0, 0.0072, 0.0521, 0.00886, 0.0381, 0.0113, 0.0103, 0.0294],
        [0.00352, 0.224, 0.176, 0.0375, 0.143, 0.00101, 0.000927],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone3 = tone3Source * tone3Env;
    var noise1Source = Klank.ar(
        `[[20, 648.1, 1093.5], [1, -0.123, 0.169], [0.00153, 0.00337, 0.47]], PinkNoise.ar,
        freqscale: ratio);
    var step = 44100 / SampleRate.ir;
    var noise1Env = EnvGen.ar(Env([0, 0.00245, 0.00775, 0.0302, 0.044, 0.0151, 0.0346],
        [0.00193, 0.145, 0.421, 0.0178, 0.00111, 0.0005], [\lin, \exp, \exp, \exp, \exp, \exp]),
        levelScale: step, timeScale: time);
    var noise1 = noise1Source * noise1Env;
    var glide = EnvGen.ar(Env([1.009, 1.008, 1.01], [0.586, 0.0005], \exp), timeScale: time2);
    var tone4Source = SinOsc.ar(274.59 * (glide * ratio2), 0.688);
    var tone4Env = EnvGen.ar(Env([0, 0.00494, 0.0195, 0.0527, 0.118, 0.307, 0.326, 0.303],
        [0.00576, 0.0131, 0.0355, 0.0584, 0.178, 0.295, 0.000543],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone4 = tone4Source * tone4Env * level1;
    var tone5Source = SinOsc.ar(659.77 * ratio2, 1.27);
    var tone5Env = EnvGen.ar(Env(
        [0, 0.000987, 0.00841, 0.0793, 0.00198, 0.146, 0.0266, 0.0648, 0.026],
        [0.0005, 0.0296, 0.119, 0.182, 0.086, 0.0646, 0.0561, 0.0492],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone5 = tone5Source * tone5Env * level1;
    var tone6Source = SinOsc.ar(1964.4 * ratio2, 0.165);
    var tone6Env = EnvGen.ar(Env([0, 0.000456, 0.0016, 0.0117, 0.0235, 0.000117, 0.0295, 0.00978],
        [0.0005, 0.0568, 0.523, 0.0005, 0.00266, 0.00279, 0.000553],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone6 = tone6Source * tone6Env;
    var tone7Source = SinOsc.ar(1333.9 * ratio2, 0.631);
    var tone7Env = EnvGen.ar(Env(
        [0, 0.000997, 0.00978, 0.00103, 0.00803, 0.0151, 0.0117, 0.0103, 0.00289, 0.00807, 0.0181,
         0.000411, 0.00676],
        [0.0005, 0.175, 0.0494, 0.0209, 0.0187, 0.316, 0.000865, 0.00161, 0.000514, 0.000555,
         0.00239, 0.0014],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var tone7 = tone7Source * tone7Env;
    var tone8Source = SinOsc.ar(1547.6 * ratio2, 0.85);
    var tone8Env = EnvGen.ar(Env(
        [0, 0.00193, 0.0265, 0.0505, 0.133, 0.0486, 0.0271, 0.0254, 0.0255, 0.0038, 0.00657,
         0.0232],
        [0.00104, 0.0387, 0.107, 0.0707, 0.361, 0.00279, 0.00188, 0.00181, 0.000979, 0.0005,
         0.000632], [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var tone8 = tone8Source * tone8Env;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(
        `[[442.94, 663.11, 871.43, 1556.8], [0.815, -1, 0.231, -0.386], [0.39, 0.42, 0.47, 0.383]],
        strike, freqscale: ratio, decayscale: time);
    var ring1Env = EnvGen.ar(Env([0, 4.91e-05, 0.0478, 20.3, 9.26, 0.68, 4.97],
        [0.00585, 0.137, 0.138, 0.305, 0.00145, 0.00101], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time);
    var ring1 = ring1Source * ring1Env;
    var tone9Source = SinOsc.ar(550.87 * ratio2, 0.341);
    var tone9Env = EnvGen.ar(Env(
        [0, 0.00797, 0.0281, 0.0905, 0.26, 0.434, 0.571, 0.453, 0.481, 0.443],
        [0.00162, 0.0143, 0.0244, 0.0955, 0.105, 0.0828, 0.262, 0.0005, 0.0005],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone9 = tone9Source * tone9Env * level1;
    var tone10Source = SinOsc.ar(329.23 * ratio2, -0.44);
    var tone10Env = EnvGen.ar(Env([0, 0.00722, 0.0532, 0.131, 0.223, 0.366, 0.366, 0.434, 0.34],
        [0.0011, 0.0397, 0.0657, 0.0743, 0.123, 0.282, 0.000503, 0.0005],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone10 = tone10Source * tone10Env * level1;
    var mix = tone1 + tone2 + tone3 + noise1 + tone4 + tone5 + tone6 + tone7 + tone8 + ring1 +
        tone9 + tone10;
    var life = EnvGen.kr(Env([0.257, 0.257, 0], [0, 0.23], \lin, releaseNode: 1),
        gate: gate + Impulse.kr(0), timeScale: stretch, doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "b0cb29d830e751e6")).add;
)

// "/path/to/hum.scd".load;
// Pbind(\instrument, \hum, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 221.02).play;
