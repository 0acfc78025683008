// tabla, made with gepsc. Synth(\tabla) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of ring1, ring2, tone4; x2: length of ring1; x3: tuning of ring1, ring2, ring3
// x4: level of tone1, tone2, ring3, tone3
(
SynthDef(\tabla, { |out = 0, amp = 0.5, pan = 0, freq = 837.48, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 837.48).clip(0.03125, 16), tuning3 = LinExp.kr(x3.clip(0, 1), 0, 1, 0.5, 2);
    var ratio2 = ratio * tuning3, time = stretch.clip(0.015625, 64);
    var length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length2;
    var level1 = x1.clip(0, 1) * 2, level4 = x4.clip(0, 1) * 2;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(
        `[[326.4, 556.71, 837.48, 1136.2, 1344.8, 1454.3, 1724, 2056],
          [-0.477, -0.0413, -1, 0.31, 0.228, 0.672, 0.109, 0.562],
          [0.0473, 1.91, 0.469, 0.365, 0.143, 0.131, 0.0781, 0.0612]], strike, freqscale: ratio2,
        decayscale: time2);
    var ring1Env = EnvGen.ar(Env([0, 12.7, 6.41, 6.07, 4.47, 4.62],
        [0.00529, 0.383, 0.112, 0.213, 0.00634], [\lin, \exp, \exp, \exp, \exp]), timeScale: time2);
    var ring1 = ring1Source * ring1Env * level1;
    var glide = EnvGen.ar(Env([0.9994, 1.001], [0.0116], \exp), timeScale: time);
    var step = 44100 / SampleRate.ir;
    var min = A2K.kr(645.74 * (glide * ratio)).min(22000 / step);
    var top = (min * 0.004272).min(22050);
    var bandLoss = step.max(1);
    var reach = ratio * bandLoss;
    var tone1Source = Klank.ar(
        `[[1038, 1249, 1369, 1757, 9422, 15710],
          [1, 0.053, -0.244, 0.164, (reach < 2.04) * -0.424, (reach < 1.29) * 0.193],
          [0.00722, 0.0301, 0.0701, 0.022, 0.00044, 0.000726]],
        Blip.ar(min, 94.2) * (top.max(1) / (top * step).max(1)), freqscale: ratio);
    var tone1Env = EnvGen.ar(Env([0, 25.4, 0.743, 0.265, 0.00619, 0.000657],
        [0.00192, 0.00536, 0.0154, 0.104, 0.489], [\lin, \exp, \exp, \exp, \exp]), levelScale: step,
        timeScale: time);
    var tone1 = tone1Source * tone1Env * level4;
    var glide2 = EnvGen.ar(Env([0.9903, 0.9837], [0.613], \exp), timeScale: time);
    var tone2Source = SinOsc.ar(3224.1 * (glide2 * ratio), 1.02);
    var tone2Env = EnvGen.ar(Env([0, 1.39, 0.445, 0.00102, 0.00737, 0.000747, 0.000143],
        [0.0005, 0.00864, 0.00304, 0.0234, 0.00239, 0.0381], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time);
    var tone2 = tone2Source * tone2Env * level4;
    var reach2 = ratio2 * bandLoss;
    var ring2Source = Klank.ar(
        `[[369.26, 738.29, 778.71, 842.19, 1339, 1424.3, 1463.1, 1725.7, 2627.9, 2959.2],
          [0.344, 0.605, 0.342, 1, 0.27, -0.362, 0.223, 0.0351, -0.423, (reach2 < 7.45) * 0.174],
          [0.196, 0.116, 0.198, 0.844, 0.373, 0.242, 0.344, 1.04, 0.134, 0.247]], strike,
        freqscale: ratio2, decayscale: time);
    var ring2Env = EnvGen.ar(Env([0, 1.04, 0.998, 0.0252, 2.21, 0.569],
        [0.00507, 0.0163, 0.219, 0.476, 0.00203], [\lin, \exp, \exp, \exp, \exp]), timeScale: time);
    var ring2 = ring2Source * ring2Env * level1;
    var ring3Source = Klank.ar(
        `[[100.58, 296.76, 1680, 2526.6, 2604, 3093],
          [0.0323, -0.394, -0.248, -0.0774, 1, (reach2 < 7.12) * 0.554],
          [5.74, 0.198, 0.0264, 0.671, 0.0982, 0.0886]], strike, freqscale: ratio2,
        decayscale: time);
    var ring3Env = EnvGen.ar(Env([0, 8.2, 0.936, 0.336, 0.368, 0.507],
        [0.00175, 0.0105, 0.0504, 0.301, 0.242], [\lin, \exp, \exp, \exp, \exp]), timeScale: time);
    var ring3 = ring3Source * ring3Env * level4;
    var glide3 = EnvGen.ar(Env([1.022, 1.098, 0.9451, 0.8387, 0.7531, 0.8529],
        [0.0254, 0.0115, 0.00784, 0.0073, 0.00828], \exp), timeScale: time);
    var tone3Source = SinOsc.ar(3689.2 * (glide3 * ratio), -2.56);
    var tone3Env = EnvGen.ar(Env(
        [0, 2.76, 0.0629, 0.0128, 2.54e-08, 0.00378, 0.000204, 1.3e-06, 0.00717, 4.98e-06],
        [0.00217, 0.00189, 0.0661, 0.00657, 0.00596, 0.164, 0.0773, 0.00431, 0.00364],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone3 = tone3Source * tone3Env * level4;
    var glide4 = EnvGen.ar(
        Env([1.002, 1.007, 1.002, 0.9972, 1.06], [0.0123, 0.0178, 0.000547, 0.0131], \exp),
        timeScale: time);
    var tone4Source = SinOsc.ar(1326.1 * (glide4 * ratio), -1.45);
    var tone4Env = EnvGen.ar(Env(
        [0, 0.168, 0.815, 0.527, 0.0407, 0.0992, 0.0203, 0.0236, 0.00954, 6.5e-05],
        [0.0005, 0.0107, 0.0119, 0.0173, 0.0036, 0.0337, 0.0005, 0.0364, 0.00249],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone4 = tone4Source * tone4Env * level1;
    var mix = ring1 + tone1 + tone2 + ring2 + ring3 + tone3 + tone4;
    var life = EnvGen.kr(Env([0.0532, 0.0532, 0], [0.7198, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "b79f3deb07597dd5")).add;
)

// "/path/to/tabla.scd".load;
// Pbind(\instrument, \tabla, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 837.48).play;
