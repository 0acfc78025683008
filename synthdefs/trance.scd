// trance, made with gepsc. Synth(\trance) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone1, tone2, tone3, tone7, ring1
// x2: length of tone4, tone5, tone6, tone8, noise1, noise2; x3: level of tone1
// x4: length of tone1, tone2, tone3, tone7, ring1
(
SynthDef(\trance, { |out = 0, amp = 0.5, pan = 0, freq = 65.376, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 65.376).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length4;
    var level1 = x1.clip(0, 1) * 2, level3 = x3.clip(0, 1) * 2;
    var length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4), time3 = time * length2;
    var tone1Source = SinOsc.ar(65.39 * ratio, -1.06);
    var tone1Env = EnvGen.ar(Env([0, 0.894, 2.39, 1, 1.58, 0.624, 0.0887],
        [0.000933, 0.0164, 0.0359, 0.164, 0.207, 0.0765], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var tone1 = tone1Source * tone1Env * level1 * level3;
    var tone2Source = SinOsc.ar(262.25 * ratio, 1.59);
    var tone2Env = EnvGen.ar(Env(
        [0, 0.685, 2.53, 1.74, 0.431, 0.982, 0.691, 0.681, 0.0382, 0.0811, 0.00222],
        [0.00086, 0.00809, 0.0181, 0.0234, 0.0556, 0.0666, 0.0424, 0.0473, 0.118, 0.116],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone2 = tone2Source * tone2Env * level1;
    var tone3Source = SinOsc.ar(131.06 * ratio, 0.0688);
    var tone3Env = EnvGen.ar(Env([0, 0.982, 0.00936, 0.279, 0.689, 0.353, 0.0302],
        [0.00128, 0.0181, 0.145, 0.155, 0.0863, 0.095], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var tone3 = tone3Source * tone3Env * level1;
    var tone4Source = SinOsc.ar(780.59 * ratio, 1.73);
    var tone4Env = EnvGen.ar(Env(
        [0, 0.0873, 0.735, 0.112, 0.162, 0.0144, 0.136, 0.0125, 0.0495, 0.00175],
        [0.00105, 0.0117, 0.0338, 0.0523, 0.0554, 0.104, 0.108, 0.000722, 0.126],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time3);
    var tone4 = tone4Source * tone4Env;
    var glide = EnvGen.ar(Env([1.026, 1.043, 0.9914], [0.000526, 0.304], \exp), timeScale: time3);
    var tone5Source = SinOsc.ar(389.33 * (glide * ratio), 2.85);
    var tone5Env = EnvGen.ar(Env(
        [0, 0.165, 0.00114, 0.000327, 0.0833, 0.0945, 0.188, 0.199, 0.165, 0.00635],
        [0.000515, 0.00419, 0.0224, 0.0544, 0.0129, 0.161, 0.000573, 0.11, 0.134],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time3);
    var tone5 = tone5Source * tone5Env;
    var tone6Source = SinOsc.ar(523.18 * ratio, Line.ar(1, 0, 0.418 * time3) * -0.437 + -1.32);
    var tone6Env = EnvGen.ar(Env(
        [0, 0.323, 0.65, 0.123, 0.0345, 0.381, 0.00417, 0.152, 0.0221, 0.00166],
        [0.00272, 0.0191, 0.0818, 0.0188, 0.0434, 0.00226, 0.167, 0.149, 0.00129],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time3);
    var tone6 = tone6Source * tone6Env;
    var tone7Source = SinOsc.ar(322.16 * ratio, -2);
    var tone7Env = EnvGen.ar(Env(
        [0, 0.00973, 0.0945, 0.0693, 0.316, 0.0658, 0.0214, 0.00991, 8.4e-05],
        [0.00262, 0.00496, 0.13, 0.0653, 0.169, 0.0524, 0.0389, 0.00253],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone7 = tone7Source * tone7Env * level1;
    var tone8Source = SinOsc.ar(1058 * ratio, 0.546);
    var tone8Env = EnvGen.ar(Env([0, 0.000102, 0.169, 0.298, 0.0106, 0.0447, 0.000109],
        [0.00157, 0.0385, 0.0187, 0.077, 0.103, 0.125], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time3);
    var tone8 = tone8Source * tone8Env;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(
        `[[68.539, 197.45, 249.85, 346.39, 456.22, 584.17, 707.52, 926.48, 1574.3],
          [-0.279, 1, -0.954, -0.0966, 0.296, -0.0267, 0.261, 0.206, 0.756],
          [11.9, 1.04, 0.812, 1.89, 4.89, 0.535, 1.38, 0.82, 0.371]], strike, freqscale: ratio,
        decayscale: time2);
    var ring1Env = EnvGen.ar(
        Env([0, 0.256, 0.927, 0.0409], [0.00271, 0.32, 0.176], [\lin, \exp, \exp]),
        timeScale: time2);
    var ring1 = ring1Source * ring1Env * level1;
    var noise1Source = Klank.ar(
        `[[585.6, 1221, 1859, 2374], [-0.00544, -1, 0.0382, 0.975],
          [0.0666, 0.00275, 0.0234, 0.00186]], RHPF.ar(PinkNoise.ar, (190 * ratio).max(10), 0.366),
        freqscale: ratio);
    var step = 44100 / SampleRate.ir;
    var noise1Env = EnvGen.ar(Env([0, 0.519, 3.73, 0.0535, 0.0215, 0.0238, 0.0138, 0.0117, 0.00227],
        [0.0019, 0.00688, 0.107, 0.0513, 0.0432, 0.0927, 0.142, 0.0242],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), levelScale: step, timeScale: time3);
    var noise1 = noise1Source * noise1Env;
    var noise2Source = Klank.ar(
        `[[185.2, 191.6, 435.6, 649.8, 908, 1257], [0.508, -0.679, 1, -0.992, 0.504, -0.387],
          [0.015, 0.0125, 0.00956, 0.0281, 0.0314, 0.0115]], WhiteNoise.ar, freqscale: ratio);
    var noise2Env = EnvGen.ar(Env([0, 0.00355, 0.0442, 0.0405, 0.0405, 0.0144, 0.00245],
        [0.00444, 0.0289, 0.0819, 0.109, 0.0688, 0.202], [\lin, \exp, \exp, \exp, \exp, \exp]),
        levelScale: step.sqrt, timeScale: time3);
    var noise2 = noise2Source * noise2Env;
    var mix = tone1 + tone2 + tone3 + tone4 + tone5 + tone6 + tone7 + tone8 + ring1 + noise1 +
        noise2;
    var life = EnvGen.kr(Env([0.152, 0.152, 0], [0.5, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "2921ec6ec040a74b")).add;
)

// "/path/to/trance.scd".load;
// Pbind(\instrument, \trance, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 65.38).play;
