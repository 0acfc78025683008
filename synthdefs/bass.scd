// bass, made with gepsc. Synth(\bass) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone1, tone2, tone3, tone4, tone8, tone9, tone11
// x2: length of tone1, tone2, tone3, tone4, tone5, tone6, tone7, tone8, tone9, tone10, tone11, tone12
(
SynthDef(\bass, { |out = 0, amp = 0.5, pan = 0, freq = 65.294, stretch = 1, x1 = 0.5, x2 = 0.5|
    var ratio = (freq / 65.294).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length2;
    var level1 = x1.clip(0, 1) * 2;
    var tone1Source = SinOsc.ar(65.283 * ratio, 0.427);
    var tone1Env = EnvGen.ar(Env(
        [0, 0.351, 1.41, 1.24, 1.25, 0.961, 0.501, 0.287, 0.146, 0.0665, 0.0209],
        [0.0005, 0.0073, 0.00756, 0.287, 0.121, 0.134, 0.0616, 0.0412, 0.022, 0.0142],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone1 = tone1Source * tone1Env * level1;
    var tone2Source = SinOsc.ar(195.42 * ratio, -2.42);
    var tone2Env = EnvGen.ar(Env([0, 0.00942, 0.36, 0.575, 0.259, 0.0916, 0.0134],
        [0.00308, 0.00203, 0.435, 0.148, 0.0725, 0.0394], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var tone2 = tone2Source * tone2Env * level1;
    var tone3Source = SinOsc.ar(584.57 * ratio, -3.11);
    var tone3Env = EnvGen.ar(Env(
        [0, 0.00189, 0.00521, 0.136, 0.0304, 0.208, 0.268, 0.159, 0.00266, 0.000277],
        [0.000569, 0.0237, 0.00164, 0.1, 0.123, 0.00103, 0.014, 0.134, 0.291],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone3 = tone3Source * tone3Env * level1;
    var glide = EnvGen.ar(Env([0.9867, 0.9873, 1.004], [0.048, 0.132], \exp), timeScale: time2);
    var tone4Source = SinOsc.ar(454.8 * (glide * ratio), -1.22);
    var tone4Env = EnvGen.ar(Env(
        [0, 0.0221, 0.242, 0.098, 0.187, 0.313, 0.158, 0.012, 0.00274, 0.000499],
        [0.00118, 0.0239, 0.000592, 0.134, 0.123, 0.0414, 0.0849, 0.173, 0.117],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone4 = tone4Source * tone4Env * level1;
    var tone5Source = SinOsc.ar(715.2 * ratio, -0.436);
    var tone5Env = EnvGen.ar(Env(
        [0, 0.000214, 0.0515, 0.0976, 0.135, 0.205, 0.121, 0.0676, 0.00122, 0.000923, 0.000133],
        [0.00183, 0.0152, 0.0156, 0.133, 0.0515, 0.017, 0.028, 0.131, 0.00698, 0.275],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone5 = tone5Source * tone5Env;
    var tone6Source = SinOsc.ar(650.32 * ratio, 0.693);
    var tone6Env = EnvGen.ar(Env([0, 0.000955, 0.255, 0.13, 0.267, 0.295, 0.00232, 0.000361],
        [0.00685, 0.0106, 0.018, 0.174, 0.0271, 0.17, 0.201],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone6 = tone6Source * tone6Env;
    var tone7Source = SinOsc.ar(1435.6 * ratio, 0.267);
    var tone7Env = EnvGen.ar(Env(
        [0, 0.00216, 0.0979, 0.0736, 0.123, 0.0739, 0.121, 0.0493, 0.0273, 0.00794, 0.000598,
         0.00018, 3.71e-06],
        [0.000502, 0.0176, 0.0431, 0.00609, 0.0406, 0.000899, 0.0304, 0.0199, 0.0297, 0.119, 0.0376,
         0.0118], [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var tone7 = tone7Source * tone7Env;
    var tone8Source = SinOsc.ar(392.02 * ratio,
        XLine.ar(1, 0.001, 0.00454 * time2) * -0.824 + 0.261);
    var tone8Env = EnvGen.ar(Env(
        [0, 0.00884, 0.489, 0.239, 0.37, 0.624, 0.322, 0.0552, 0.0071, 0.000988],
        [0.000719, 0.018, 0.0005, 0.232, 0.0118, 0.0988, 0.0162, 0.235, 0.0862],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone8 = tone8Source * tone8Env * level1;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(
        `[[585.54, 846.63, 913.26, 977.01, 1110, 1173.8, 1237.5, 1370.6],
          [0.261, -0.403, 0.68, 0.609, -0.69, -1, -0.824, 0.651],
          [1.23, 0.871, 0.68, 0.547, 0.438, 0.397, 0.352, 0.319]], strike, freqscale: ratio,
        decayscale: time);
    var ring1Env = EnvGen.ar(Env([0, 0.393, 2.91, 1.43, 0.0268, 0.00756],
        [0.0375, 0.122, 0.0777, 0.199, 0.0459], [\lin, \exp, \exp, \exp, \exp]), timeScale: time);
    var ring1 = ring1Source * ring1Env;
    var tone9Source = SinOsc.ar(326.38 * ratio, 2.43);
    var tone9Env = EnvGen.ar(Env([0, 0.0458, 0.201, 0.406, 0.103, 0.0178, 0.00538, 0.0008],
        [0.00249, 0.0138, 0.352, 0.0275, 0.201, 0.0703, 0.0241],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone9 = tone9Source * tone9Env * level1;
    var tone10Source = SinOsc.ar(1680.3 * ratio, 2.31);
    var tone10Env = EnvGen.ar(Env([0, 3.19e-07, 0.000168, 0.163, 0.101, 3.48e-05, 0.153, 7.32e-05],
        [0.018, 0.00585, 0.00483, 0.0223, 0.0167, 0.00953, 0.254],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone10 = tone10Source * tone10Env;
    var glide2 = EnvGen.ar(Env([1, 1.001, 1], [0.215, 0.107], \exp), timeScale: time2);
    var tone11Source = SinOsc.ar(130.37 * (glide2 * ratio), -1.03);
    var tone11Env = EnvGen.ar(Env([0, 0.331, 0.867, 0.942, 0.736, 0.457, 0.18, 0.0233],
        [0.00145, 0.0108, 0.387, 0.0798, 0.0918, 0.0867, 0.0426],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone11 = tone11Source * tone11Env * level1;
    var noise1Source = Klank.ar(
        `[[432.8, 790.7, 943.5, 1913, 2534, 2887, 3008],
          [0.0787, 0.221, -0.485, 1, -0.348, -0.293, -0.0293],
          [0.0112, 0.00807, 0.00284, 0.01, 0.0045, 0.0023, 0.00787]],
        WhiteNoise.ar * (Line.kr(1, 0, 0.115 * time) * 0.433 + 0.567), freqscale: ratio);
    var step = 44100 / SampleRate.ir;
    var noise1Env = EnvGen.ar(
        Env([0, 0.0734, 0.17, 0.000231], [0.02, 0.000946, 0.292], [\lin, \exp, \exp]),
        levelScale: step.sqrt, timeScale: time);
    var noise1 = noise1Source * noise1Env;
    var tone12Source = SinOsc.ar(1501.1 * ratio, -1.33);
    var tone12Env = EnvGen.ar(Env(
        [0, 0.00102, 0.0473, 0.0455, 0.0752, 0.0642, 0.027, 0.000811, 3.54e-05, 2.25e-06],
        [0.0024, 0.0121, 0.0181, 0.0397, 0.0247, 0.0421, 0.12, 0.108, 0.0242],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone12 = tone12Source * tone12Env;
    var mix = tone1 + tone2 + tone3 + tone4 + tone5 + tone6 + tone7 + tone8 + ring1 + tone9 +
        tone10 + tone11 + noise1 + tone12;
    var life = EnvGen.kr(Env([0.246, 0.246, 0], [0.7, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "1da63921f8f53e3f")).add;
)

// "/path/to/bass.scd".load;
// Pbind(\instrument, \bass, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 65.29).play;
