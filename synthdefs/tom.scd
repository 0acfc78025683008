// tom, made with gepsc. Synth(\tom) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone1, ring2; x2: length of noise1, tone2, ring1; x3: level of noise1, tone2, ring1
// x4: length of tone1
(
SynthDef(\tom, { |out = 0, amp = 0.5, pan = 0, freq = 139.66, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var time = stretch.clip(0.015625, 64), length4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.25, 4);
    var time2 = time * length4, ratio = (freq / 139.66).clip(0.03125, 16);
    var level1 = x1.clip(0, 1) * 2, length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4);
    var time3 = time * length2, level3 = x3.clip(0, 1) * 2;
    var glide = EnvGen.ar(Env([1.107, 1.048, 0.9403, 0.9282, 0.9072, 0.8853],
        [0.0438, 0.0667, 0.072, 0.0614, 0.193], \exp), timeScale: time2);
    var tone1Source = SinOsc.ar(136.06 * (glide * ratio), -1.58);
    var tone1Env = EnvGen.ar(Env([0, 4.09, 2.66, 0.971, 1.7, 0.864, 0.758, 0.208, 0.112, 0.0616],
        [0.00447, 0.081, 0.0305, 0.0387, 0.163, 0.000522, 0.239, 0.092, 0.00463],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone1 = tone1Source * tone1Env * level1;
    var step = 44100 / SampleRate.ir;
    var reach = ratio * step.max(1);
    var noise1Source = Klank.ar(
        `[[139.8, 142.4, 309.86, 327.8, 718.1, 1408, 1786, 2829, 2994, 5472],
          [0.371, -0.41, 0.178, -0.226, 1, -0.471, 0.315, -0.703, 0.112, (reach < 3.24) * -0.279],
          [0.03, 0.0325, 0.123, 0.0339, 0.00782, 0.00898, 0.00852, 0.00174, 0.00639, 0.000712]],
        WhiteNoise.ar, freqscale: ratio);
    var noise1Env = EnvGen.ar(
        Env([0, 3.75, 0.33, 0.00116], [0.000517, 0.00122, 0.649], [\lin, \exp, \exp]),
        levelScale: step.sqrt, timeScale: time3);
    var noise1 = noise1Source * noise1Env * level3;
    var glide2 = EnvGen.ar(Env([1.014, 1.016, 0.9346], [0.0348, 0.348], \exp), timeScale: time3);
    var a2k = A2K.kr(122.75 * (glide2 * ratio));
    var top = a2k * 0.008662;
    var tone2Source = Klank.ar(
        `[[165.64, 236.3, 285.9, 400.55, 484.1, 736.9, 1817, 3829, 6747],
          [0.2, -0.292, -0.0776, 0.0272, -0.121, 0.496, -0.954, 1, (reach < 2.57) * 0.0488],
          [0.133, 0.0238, 0.0349, 0.62, 0.0254, 0.00265, 0.00249, 0.000769, 0.00246]],
        Blip.ar(a2k, 191) * (top.max(1) / (top * step).max(1)), freqscale: ratio);
    var tone2Env = EnvGen.ar(Env([0, 0.385, 27, 4.06, 0.478, 0.00737],
        [0.00355, 0.0036, 0.0133, 0.128, 0.542], [\lin, \exp, \exp, \exp, \exp]), levelScale: step,
        timeScale: time3);
    var tone2 = tone2Source * tone2Env * level3;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(
        `[[168.93, 294.79, 367.34, 465.97, 675.1, 773.89, 911.25, 1559.3, 1664.4, 1779.2],
          [-1, -0.379, 0.102, -0.305, -0.288, 0.555, 0.288, -0.294, -0.309, 0.467],
          [0.846, 1.06, 1.8, 1.21, 0.841, 0.514, 0.784, 0.566, 0.555, 0.519]], strike,
        freqscale: ratio, decayscale: time3);
    var ring1Env = EnvGen.ar(Env([0, 2.21, 0.592, 1.39, 0.926, 0.213],
        [0.0399, 0.0104, 0.253, 0.244, 0.151], [\lin, \exp, \exp, \exp, \exp]), timeScale: time3);
    var ring1 = ring1Source * ring1Env * level3;
    var ring2Source = Klank.ar(
        `[[119.21, 139.17, 179.21, 197.02, 268.75, 340.57, 396.59, 411.12, 504.87, 555.27, 939.67,
           1131.5],
          [0.136, -1, -0.267, 0.211, -0.31, 0.334, 0.565, -0.05, -0.19, -0.0955, 0.0343, -0.103],
          [1.08, 0.6, 0.873, 0.915, 0.541, 0.659, 0.418, 0.996, 0.685, 0.775, 0.87, 0.632]], strike,
        freqscale: ratio, decayscale: time);
    var ring2Env = EnvGen.ar(Env([0, 8.71, 0.0142, 3.3, 1.98, 6.48, 2.1, 7.34, 2.38, 1.08],
        [0.00108, 0.0108, 0.0399, 0.124, 0.0457, 0.0977, 0.000626, 0.35, 0.00546],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var ring2 = ring2Source * ring2Env * level1;
    var mix = tone1 + noise1 + tone2 + ring1 + ring2;
    var life = EnvGen.kr(Env([0.0839, 0.0839, 0], [0.7342, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "289b285c044f7d37")).add;
)

// "/path/to/tom.scd".load;
// Pbind(\instrument, \tom, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 139.66).play;
