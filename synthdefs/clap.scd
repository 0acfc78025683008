// clap, made with gepsc. Synth(\clap) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: length of ring2, ring3, noise1; x2: level of ring1, ring2, ring3; x3: level of noise1
// x4: length of ring1, tone1
(
SynthDef(\clap, { |out = 0, amp = 0.5, pan = 0, freq = 1391.6, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 1391.6).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length4;
    var level2 = x2.clip(0, 1) * 2, length1 = LinExp.kr(x1.clip(0, 1), 0, 1, 0.25, 4);
    var time3 = time * length1, level3 = x3.clip(0, 1) * 2;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(
        `[[639.91, 1082.6, 1274.2, 1502.7, 1711.3, 2093, 2484.5, 3033.7, 3291.2],
          [-0.0489, -0.29, 0.683, 1, -0.384, -0.531, 0.813, -0.4, 0.707],
          [0.947, 0.591, 0.611, 0.494, 0.637, 0.602, 0.65, 0.602, 0.551]], strike, freqscale: ratio,
        decayscale: time2);
    var ring1Env = EnvGen.ar(Env([0, 5.53e-05, 19.1, 4.04, 2.06, 3.72, 0.00331],
        [0.0194, 0.0133, 0.00479, 0.0276, 0.482, 0.00351], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var ring1 = ring1Source * ring1Env * level2;
    var ring2Source = Klank.ar(
        `[[1315.3, 1352.2, 1391.4, 1438.7, 1567.7, 2284.7, 2572.7, 2656.9, 2745.9, 2824.2, 2845.3,
           2920],
          [-0.0949, 1, 0.417, 0.832, 0.329, -0.437, -0.355, -0.389, -0.575, -0.51, -0.384, 0.372],
          [1.22, 0.317, 0.807, 0.365, 0.637, 0.797, 0.958, 0.896, 0.781, 0.758, 0.507, 0.719]],
        strike, freqscale: ratio, decayscale: time3);
    var ring2Env = EnvGen.ar(Env([0, 9.02e-05, 6.31, 4.25, 1.71, 2.87, 1.72, 0.107],
        [0.0175, 0.00558, 0.0603, 0.302, 0.0005, 0.171, 0.00139],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time3);
    var ring2 = ring2Source * ring2Env * level2;
    var tone1Source = SinOsc.ar(1179.8 * ratio, 0.606);
    var tone1Env = EnvGen.ar(Env(
        [0, 0.000309, 0.0342, 0.255, 0.342, 0.0483, 0.133, 0.00541, 0.281, 0.000418, 0.0143,
         0.00119],
        [0.00093, 0.0165, 0.00124, 0.0488, 0.0885, 0.0146, 0.012, 0.0421, 0.00326, 0.0292, 0.316],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone1 = tone1Source * tone1Env;
    var ring3Source = Klank.ar(
        `[[846.93, 1637.4, 1809.5, 2021.6, 2197, 2403.6, 2992.3, 3113.5, 3198.3],
          [0.146, 0.385, -0.392, -0.486, -0.917, 0.988, -0.639, 1, 0.691],
          [0.796, 0.704, 0.802, 0.761, 0.653, 0.748, 0.675, 0.561, 0.551]], strike,
        freqscale: ratio, decayscale: time3);
    var ring3Env = EnvGen.ar(
        Env([0, 0.000647, 2.12, 1.11], [0.00744, 0.0308, 0.531], [\lin, \exp, \exp]),
        timeScale: time3);
    var ring3 = ring3Source * ring3Env * level2;
    var step = 44100 / SampleRate.ir;
    var reach = ratio * step.max(1);
    var noise1Source = Klank.ar(
        `[[379.8, 1331, 1956, 3558, 5348, 9393, 10920],
          [0.382, -0.076, 0.0889, -0.612, 1, (reach < 2.04) * -0.628, (reach < 1.62) * 0.116],
          [0.00244, 0.00612, 0.0169, 0.00322, 0.00131, 0.00149, 0.0017]], WhiteNoise.ar,
        freqscale: ratio);
    var noise1Env = EnvGen.ar(Env(
        [0, 0.0235, 2.76, 1.77, 0.598, 5.27, 0.811, 0.0511, 0.027, 0.00537],
        [0.0005, 0.0221, 0.0139, 0.00496, 0.00119, 0.0154, 0.158, 0.0606, 0.166],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), levelScale: step.pow(0.46),
        timeScale: time3);
    var noise1 = noise1Source * noise1Env * level3;
    var mix = ring1 + ring2 + tone1 + ring3 + noise1;
    var life = EnvGen.kr(Env([0.0663, 0.0663, 0], [0.576, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "54919ba401da3231")).add;
)

// "/path/to/clap.scd".load;
// Pbind(\instrument, \clap, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 1391.6).play;
