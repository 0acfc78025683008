// stab, made with gepsc. Synth(\stab) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: length of ring1, ring2, ring3; x2: level of ring1, ring2; x3: length of tone1
// x4: level of tone1, ring3
(
SynthDef(\stab, { |out = 0, amp = 0.5, pan = 0, freq = 130.61, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var time = stretch.clip(0.015625, 64), length3 = LinExp.kr(x3.clip(0, 1), 0, 1, 0.25, 4);
    var time2 = time * length3, ratio = (freq / 130.61).clip(0.03125, 16);
    var level4 = x4.clip(0, 1) * 2, length1 = LinExp.kr(x1.clip(0, 1), 0, 1, 0.25, 4);
    var time3 = time * length1, level2 = x2.clip(0, 1) * 2;
    var glide = EnvGen.ar(
        Env([0.937, 0.937, 1.025, 1.002, 0.9966], [0.0116, 0.0116, 0.0116, 0.0464], \exp),
        timeScale: time2);
    var step = 44100 / SampleRate.ir;
    var bandLoss = step.max(1);
    var tone1Source = Klank.ar(
        `[[20, 2086, 12090], [-1, 0.0543, ((ratio * bandLoss) < 1.62) * 0.0629],
          [0.0003, 0.0117, 0.00183]], Pulse.ar(A2K.kr(129.07 * (glide * ratio)), 0.275),
        freqscale: ratio);
    var tone1Env = EnvGen.ar(Env([0, 530, 11.7, 0.801, 0.0595], [0.00145, 0.00192, 0.0442, 0.134],
        [\lin, \exp, \exp, \exp]), levelScale: step.pow(0.78), timeScale: time2);
    var tone1 = tone1Source * tone1Env * level4;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(
        `[[131.57, 391.07, 579.22, 655.99, 658.61, 790.38, 1049.6, 1184.2, 1300.7, 1444.6, 1567.9,
           1698.4, 1959.5, 2140.2, 2358.6, 5137.2],
          [-0.537, -0.0104, -0.147, 0.208, 0.203, -0.716, 1, 0.841, 0.316, 0.493, -0.834, -0.173,
           -0.32, -0.652, -0.298, -0.0221],
          [0.243, 9.05, 0.429, 0.439, 0.489, 0.326, 0.302, 0.304, 0.537, 0.304, 0.327, 0.266, 0.243,
           0.101, 0.377, 0.557]], strike, freqscale: ratio, decayscale: time3);
    var ring1Env = EnvGen.ar(
        Env([0, 6.17, 1.82, 1.03], [0.0399, 0.00157, 0.0218], [\lin, \exp, \exp]),
        timeScale: time3);
    var ring1 = ring1Source * ring1Env * level2;
    var ring2Source = Klank.ar(
        `[[130.63, 261.52, 393.33, 523.06, 916, 1310.4, 1576.2, 1707.9, 1829, 2470.9],
          [0.0965, -0.0153, -0.0153, -0.0803, 1, 0.399, -0.11, -0.0253, -0.253, 0.011],
          [0.379, 0.589, 1.61, 0.17, 0.0806, 0.109, 0.16, 0.211, 0.0673, 0.109]], strike,
        freqscale: ratio, decayscale: time3);
    var ring2Env = EnvGen.ar(Env([0, 0.104, 21.5, 37.6, 101, 24, 9.73, 7.8, 2],
        [0.00287, 0.014, 0.0123, 0.021, 0.0722, 0.0199, 0.0511, 0.0342],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time3);
    var ring2 = ring2Source * ring2Env * level2;
    var ring3Source = Klank.ar(
        `[[705.34, 872.93, 901.93, 1557.1, 1563.5, 1696.7, 1707.1, 1960.3, 2497.7, 2862.5],
          [0.337, 0.184, 0.214, -0.199, -0.24, -0.0921, 1, -0.379, -0.342, -0.204],
          [0.246, 0.25, 0.432, 0.242, 0.213, 0.18, 0.256, 0.314, 0.148, 0.244]], strike,
        freqscale: ratio, decayscale: time3);
    var ring3Env = EnvGen.ar(Env([0, 0.0775, 8.29, 1.93, 1.43, 3.11, 27, 1.25],
        [0.00129, 0.0112, 0.00632, 0.0508, 0.122, 0.00108, 0.00154],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time3);
    var ring3 = ring3Source * ring3Env * level4;
    var mix = tone1 + ring1 + ring2 + ring3;
    var life = EnvGen.kr(Env([0.131, 0.131, 0], [0.2287, 0.01], \lin),
        levelScale: bandLoss.pow(-0.5), timeScale: stretch, doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "ebe0656b67108193")).add;
)

// "/path/to/stab.scd".load;
// Pbind(\instrument, \stab, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 130.61).play;
