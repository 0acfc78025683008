// sub, made with gepsc. Synth(\sub) plays it; .set(\gate, 0) ends it.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone1, tone2, tone3, tone4; x2: level of ring2, noise1, tone3, tone4
// x3: length of ring1; x4: tuning of tone3; gate: 0 releases
(
SynthDef(\sub, { |out = 0, amp = 0.5, pan = 0, freq = 65.353, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5, gate = 1|
    var ratio = (freq / 65.353).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length3 = LinExp.kr(x3.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length3;
    var level1 = x1.clip(0, 1) * 2, level2 = x2.clip(0, 1) * 2;
    var tuning4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.5, 2), ratio2 = ratio * tuning4;
    var signal = 64.788 * ratio2;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(
        `[[65.596, 124.66, 196.4, 260.26, 323.99, 389.32, 453.07, 525.48],
          [-1, -0.755, 0.304, 0.17, -0.111, 0.149, 0.0408, 0.0419],
          [0.218, 0.134, 0.249, 0.29, 0.288, 0.29, 0.29, 0.248]], strike, freqscale: ratio,
        decayscale: time2);
    var ring1Env = EnvGen.ar(
        Env([0, 6.44, 54.9, 21600], [0.021, 0.0748, 0.242], [\lin, \exp, \exp]), timeScale: time2);
    var ring1 = ring1Source * ring1Env;
    var glide = EnvGen.ar(Env([1.12, 1.116, 1.018, 0.9995, 0.9926, 0.9859],
        [0.0232, 0.019, 0.0251, 0.293, 0.0005], \exp), timeScale: time);
    var tone1Source = SinOsc.ar(130.49 * (glide * ratio), -0.0425);
    var tone1Env = EnvGen.ar(Env([0, 0.974, 0.709, 0.605, 1.07, 0.975, 0.533, 1.03, 0.643, 0.46],
        [0.0005, 0.00767, 0.075, 0.000868, 0.000632, 0.275, 0.00111, 0.0005, 0.0005],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone1 = tone1Source * tone1Env * level1;
    var ring2Source = Klank.ar(
        `[[70.1, 131.34, 200.15, 243.81, 324.46, 519.99, 590.34],
          [1, 0.39, -0.0949, 0.0503, -0.45, -0.297, -0.396],
          [0.151, 0.261, 0.29, 0.2, 0.282, 0.273, 0.262]], strike, freqscale: ratio,
        decayscale: time);
    var ring2Env = EnvGen.ar(Env([0, 4.79, 0.533, 2.92, 161, 2510, 12200],
        [0.0181, 0.0104, 0.0275, 0.165, 0.114, 0.0275], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time);
    var ring2 = ring2Source * ring2Env * level2;
    var noise1Source = Klank.ar(
        `[[20, 20, 115.4, 182.6, 248.9, 1009, 1097, 2440],
          [-1, -0.0301, 0.43, -0.554, 0.611, 0.135, 0.356, -0.00742],
          [0.0119, 0.00184, 0.0326, 0.00697, 0.0176, 0.0207, 0.00797, 0.00167]], WhiteNoise.ar,
        freqscale: ratio);
    var step = 44100 / SampleRate.ir;
    var noise1Env = EnvGen.ar(Env([0, 0.0293, 0.218, 0.000959, 0.0473, 0.0327, 0.0152],
        [0.000634, 0.00322, 0.354, 0.00287, 0.0005, 0.00125], [\lin, \exp, \exp, \exp, \exp, \exp]),
        levelScale: step.sqrt, timeScale: time);
    var noise1 = noise1Source * noise1Env * level2;
    var tone2Source = SinOsc.ar(193.75 * ratio, -2.08);
    var tone2Env = EnvGen.ar(Env(
        [0, 0.00706, 0.747, 0.231, 0.024, 0.0675, 0.00421, 0.161, 0.206, 0.304, 0.524],
        [0.0005, 0.0393, 0.0266, 0.0699, 0.11, 0.0452, 0.0695, 0.000765, 0.0005, 0.0005],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone2 = tone2Source * tone2Env * level1;
    var ramp = LFSaw.ar(signal, -1) * 0.5;
    var tone3Source = Klank.ar(
        `[[72.336, 311.3, 357.82, 369, 460.7, 574.5, 718.3],
          [0.128, -1, 0.728, -0.217, -0.804, 0.261, 0.972],
          [0.139, 0.0309, 0.156, 0.0215, 0.0454, 0.0692, 0.016]],
        Select.ar(step < 0.6, [Saw.ar(signal), OnePole.ar(ramp, 0.999.pow(step)) - ramp]),
        freqscale: ratio2);
    var tone3Env = EnvGen.ar(Env([0, 0.00022, 0.214, 0.0797, 0.0848, 0.0865, 0.115],
        [0.00432, 0.0207, 0.149, 0.0262, 0.158, 0.00445], [\lin, \exp, \exp, \exp, \exp, \exp]),
        levelScale: step, timeScale: time);
    var tone3 = tone3Source * tone3Env * level1 * level2;
    var tone4Source = SinOsc.ar(920.77 * ratio, 0.272);
    var tone4Env = EnvGen.ar(Env(
        [0, 0.169, 0.181, 0.0709, 2.61e-05, 0.047, 0.000113, 0.0157, 0.0208],
        [0.000614, 0.0189, 0.0409, 0.00395, 0.0552, 0.00693, 0.0032, 0.233],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone4 = tone4Source * tone4Env * level1 * level2;
    var mix = ring1 + tone1 + ring2 + noise1 + tone2 + tone3 + tone4;
    var life = EnvGen.kr(Env([0.225, 0.225, 0], [0, 0.08], \lin, releaseNode: 1),
        gate: gate + Impulse.kr(0), timeScale: stretch, doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "23fa89f1f03921b6")).add;
)

// "/path/to/sub.scd".load;
// Pbind(\instrument, \sub, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 65.35).play;
