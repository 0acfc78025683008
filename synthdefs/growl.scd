// growl, made with gepsc. Synth(\growl) plays it; .set(\gate, 0) ends it.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone2, tone5, noise1, tone6, noise2; x2: level of noise1, noise2
// x3: level of tone1, tone3, tone4, tone7, tone8
// x4: length of tone1, tone2, tone3, tone4, tone5, tone6, tone7, tone8; gate: 0 releases
(
SynthDef(\growl, { |out = 0, amp = 0.5, pan = 0, freq = 30.84, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5, gate = 1|
    var ratio = (freq / 30.84).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length4;
    var level3 = x3.clip(0, 1) * 2, level1 = x1.clip(0, 1) * 2, level2 = x2.clip(0, 1) * 2;
    var tone1Source = SinOsc.ar(61.965 * ratio, -0.363);
    var tone1Env = EnvGen.ar(Env([0, 1.01, 0.529, 0.807, 0.775, 0.201, 0.648],
        [0.000649, 0.054, 0.0983, 0.196, 0.000675, 0.000585], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var tone1 = tone1Source * tone1Env * level3;
    var tone2Source = SinOsc.ar(449.85 * ratio, 3.08);
    var tone2Env = EnvGen.ar(Env(
        [0, 0.0615, 0.692, 0.428, 0.468, 0.41, 0.498, 0.297, 0.215, 0.476, 0.275],
        [0.0005, 0.292, 0.0541, 0.000626, 0.0005, 0.0005, 0.0005, 0.0005, 0.0005, 0.0005],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone2 = tone2Source * tone2Env * level1;
    var tone3Source = SinOsc.ar(386.56 * ratio, 0.16);
    var tone3Env = EnvGen.ar(Env(
        [0, 0.0374, 0.188, 0.0599, 0.495, 0.673, 0.261, 0.0825, 0.062, 0.232],
        [0.00383, 0.0361, 0.013, 0.0157, 0.0285, 0.177, 0.0744, 0.000548, 0.00066],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone3 = tone3Source * tone3Env * level3;
    var tone4Source = SinOsc.ar(330.17 * ratio, -2.22);
    var tone4Env = EnvGen.ar(Env([0, 0.000611, 1.39, 0.174, 0.0402, 0.456, 0.0977, 0.396],
        [0.00245, 0.0121, 0.00448, 0.143, 0.186, 0.00149, 0.0007],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone4 = tone4Source * tone4Env * level3;
    var tone5Source = SinOsc.ar(521.58 * ratio, -1.25);
    var tone5Env = EnvGen.ar(Env([0, 0.095, 0.392, 0.163, 0.71, 0.0891, 0.774, 0.433, 0.913, 0.326],
        [0.00412, 0.0254, 0.0865, 0.0846, 0.0849, 0.0617, 0.00114, 0.000504, 0.000946],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone5 = tone5Source * tone5Env * level1;
    var noise1Source = Klank.ar(
        `[[192.29, 773.7, 3725], [0.0998, -0.809, 1], [0.168, 0.0061, 0.000372]], WhiteNoise.ar,
        freqscale: ratio);
    var step = 44100 / SampleRate.ir;
    var rateGain = step.sqrt;
    var noise1Env = EnvGen.ar(
        Env([0, 0.268, 0.501, 0.327], [0.000582, 0.0331, 0.316], [\lin, \exp, \exp]),
        levelScale: rateGain, timeScale: time);
    var noise1 = noise1Source * noise1Env * level1 * level2;
    var tone6Source = SinOsc.ar(594.43 * ratio, 0.635);
    var tone6Env = EnvGen.ar(Env([0, 0.101, 0.495, 0.00414, 0.0959, 0.114, 0.0274, 0.078, 7.61e-05],
        [0.00107, 0.173, 0.169, 0.00169, 0.000584, 0.000713, 0.000566, 0.00347],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone6 = tone6Source * tone6Env * level1;
    var tone7Source = SinOsc.ar(131.98 * ratio, -2.48);
    var tone7Env = EnvGen.ar(Env([0, 0.183, 0.628, 0.621, 0.688, 1.45, 0.532, 0.0501, 0.244],
        [0.0005, 0.035, 0.127, 0.169, 0.0157, 0.000503, 0.00118, 0.000792],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone7 = tone7Source * tone7Env * level3;
    var glide = EnvGen.ar(Env([0.8597, 0.8114, 0.8895, 1.052, 1.061, 1.031, 0.9306],
        [0.0478, 0.0189, 0.0273, 0.124, 0.131, 0.000504], \exp), timeScale: time2);
    var tone8Source = SinOsc.ar(31.802 * (glide * ratio), 0.559);
    var tone8Env = EnvGen.ar(Env([0, 0.723, 0.577, 0.471, 0.486],
        [0.00189, 0.0151, 0.332, 0.000874], [\lin, \exp, \exp, \exp]), timeScale: time2);
    var tone8 = tone8Source * tone8Env * level3;
    var reach = ratio * step.max(1);
    var noise2Source = Klank.ar(
        `[[71.72, 233.8, 257.1, 264, 429.6, 487.7, 595.1, 658.3, 785.4, 1999, 14350, 18640],
          [0.485, 0.578, 0.525, -0.339, 0.293, 0.2, -0.278, 0.845, -0.275, 0.678,
           (reach < 1.29) * -0.949, reach < 1.02],
          [0.0235, 0.0205, 0.0596, 0.0107, 0.0137, 0.0145, 0.0856, 0.0207, 0.04, 0.00514, 0.00131,
           0.000968]], WhiteNoise.ar, freqscale: ratio);
    var noise2Env = EnvGen.ar(Env([0, 0.0642, 0.0996, 0.126, 0.101, 0.0987, 0.0684, 0.094, 0.0642],
        [0.0005, 0.0569, 0.00277, 0.0153, 0.0404, 0.00795, 0.00121, 0.133],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), levelScale: rateGain, timeScale: time);
    var noise2 = noise2Source * noise2Env * level1 * level2;
    var mix = tone1 + tone2 + tone3 + tone4 + tone5 + noise1 + tone6 + tone7 + tone8 + noise2;
    var life = EnvGen.kr(Env([0.237, 0.237, 0], [0, 0.1], \lin, releaseNode: 1),
        gate: gate + Impulse.kr(0), timeScale: stretch, doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "ad7e40da084af030")).add;
)

// "/path/to/growl.scd".load;
// Pbind(\instrument, \growl, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 30.84).play;
