// snaredrum, made with gepsc. Synth(\snaredrum) plays it; it frees itself.
// out: the first of two output buses; amp: peak level; pan: left to right; freq: transposes
// stretch: scales time; velocity: soft to hard; x1: brightness; x2: decay; x3: noisiness
// x4: motion
(
SynthDef(\snaredrum, {
    |out = 0, amp = 0.5, pan = 0, freq = 177.83, stretch = 1, velocity = 1, x1 = 0.5, x2 = 0.5,
        x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 177.83).clip(0.03125, 16);
    var zone = velocity.clip(0, 1);
    var time = stretch.clip(0.015625, 64);
    var tail = 43 + (LinExp.kr(x2.clip(0, 1), 0, 1, 4, 0.25) * -28) + (ratio * -15);
    var step = 44100 / SampleRate.ir;
    var bandLoss = step.max(1);
    var reach = ratio * bandLoss;
    var below324 = reach < 3.24;
    var below129 = reach < 1.29;
    var noise1 = Klank.ar(
        `[[184, 186, 1130, 2900, 3160, 4220, 5390, 13800, 14600],
          [IEnvGen.kr(Env([-0.094, -0.12], [1], \lin), zone), 0.11, 0.45, -0.21, 0.3, -0.45,
           below324, below129 * -0.47, below129 * 0.24],
          [0.02, 0.016, 0.0016, 0.0074, 0.0026, 0.0029, 0.00062, 0.00065, 0.002]],
        WhiteNoise.ar, freqscale: ratio) * EnvGen.ar(Env(IEnvGen.kr(
        Env([[0.016, 0.63, 0.71, 0.45, 0.00078], [0.094, 1.5, 3.4, 1.9, 0.0035]], [1], \exp),
        zone), [IEnvGen.kr(Env([0.0021, 0.0018], [1], \exp), zone), 0.029, 0.025, 0.26], \exp),
        levelScale: step.pow(0.44), timeScale: time);
    var noise2 = Klank.ar(`[[39.7, 645, 2660], [0.31, -0.67, 1], [0.013, 0.0023, 0.001]],
        WhiteNoise.ar, freqscale: ratio) * EnvGen.ar(Env(IEnvGen.kr(Env(
        [[7.3e-05, 0.13, 0.029, 0.015, 0.11, 0.00065],
         [0.00062, 0.67, 0.07, 0.056, 0.5, 0.0029]], [1], \exp), zone),
        [0.011, 0.0013, 0.094, 0.0011, 0.24], \exp), levelScale: step.sqrt, timeScale: time);
    var strike = Impulse.ar(0, 0);
    var ring1 = Klank.ar(
        `[[20.043, 178.73, 205.79, 289.68, 373.08, 411.57, 471.14, 519.75, 547.48, 820.3,
           897.64], ([0.021, 1] ++ [IEnvGen.kr(Env([-0.088, -0.07], [1], \lin), zone)] ++
          [0.16] ++ IEnvGen.kr(Env([[-0.63, 0.0078], [-0.4, 0.0059]], [1], \lin), zone) ++
          [-0.56, -0.037, 0.3] ++ [IEnvGen.kr(Env([0.25, 0.19], [1], \lin), zone)] ++ [-0.062]),
          [2.5, 0.42, 2.2, 0.79, 0.24, 7.1, 0.25, 0.89, 0.56, 0.37, 0.053]], strike,
        freqscale: ratio, decayscale: time) * EnvGen.ar(Env((
        [IEnvGen.kr(Env([11, 27], [1], \exp), zone)] ++ [1.8] ++ IEnvGen.kr(
        Env([[0.47, 1.7, 0.074, 0.00062], [3.8, 5.7, 1.1, 0.00069]], [1], \exp), zone)),
        [IEnvGen.kr(Env([0.00087, 0.0014], [1], \exp), zone), 0.013, 0.094, 0.33,
         IEnvGen.kr(Env([0.0025, 0.0037], [1], \exp), zone)], \exp), timeScale: time);
    var glide = EnvGen.ar(Env([1.116, 1.552, 0.8519, 0.8646, 0.4357, 0.4058],
        [0.0189, 0.00057, 0.138, 0.00402, 0.00051], \exp), timeScale: time);
    var tone1 = SinOsc.ar(497.63 * (glide * ratio), 1.67) * EnvGen.ar(Env(IEnvGen.kr(Env(
        [[0.00016, 0.00013, 1.5, 0.11, 0.00024], [0.00058, 0.00069, 4.5, 0.67, 0.00065]], [1],
        \exp), zone),
        [0.00082, 0.0078, IEnvGen.kr(Env([0.0013, 0.00098], [1], \exp), zone), 0.26], \exp),
        timeScale: time);
    var ring2 = Klank.ar(
        `[[196.72, 441.11, 486.63, 560.28, 745.29, 1176.3], ([1, 0.14] ++ IEnvGen.kr(
          Env([[-0.0098, 0.00069, 0.17, 0.016], [-0.015, 0.0018, 0.13, 0.025]], [1], \lin),
          zone)), [0.31, 0.42, 1, 12, 0.42, 0.5]], strike, freqscale: ratio, decayscale: time) *
        EnvGen.ar(Env(
        IEnvGen.kr(Env([[0.099, 3.4, 0.099, 1.3], [0.22, 13, 1.5, 6.3]], [1], \exp), zone),
        [IEnvGen.kr(Env([0.002, 0.0022], [1], \exp), zone), 0.05, 0.059], \exp),
        timeScale: time);
    var tone2 = SinOsc.ar(908.57 * ratio, 2.92) * EnvGen.ar(Env(IEnvGen.kr(Env(
        [[1.5, 4.3e-06, 0.099, 0.00011, 0.00016], [6.7, 8.1e-06, 0.33, 0.0016, 0.0015]], [1],
        \exp), zone), [0.0066, 0.0052, 0.24, 0.02], \exp), timeScale: time);
    var glide2 = EnvGen.ar(Env([1.288, 0.8068, 1.586, 0.5351], [0.0222, 0.0502, 0.00514], \exp),
        timeScale: time);
    var tone3 = SinOsc.ar(213.88 * (glide2 * ratio), 0.833) * EnvGen.ar(Env(IEnvGen.kr(Env(
        [[0.012, 0.014, 0.63, 0.84, 0.0093, 0.0083, 0.00082, 0.00062, 0.00037],
         [0.044, 0.0059, 0.37, 2.4, 0.079, 0.016, 0.0035, 0.002, 0.0033]], [1], \exp), zone),
        [IEnvGen.kr(Env([0.00049, 0.001], [1], \exp), zone), 0.0074, 0.021, 0.042, 0.035,
         IEnvGen.kr(Env([0.0013, 0.00098], [1], \exp), zone), 0.00052, 0.044], \exp),
        timeScale: time);
    var ring3 = Klank.ar(
        `[[208.42, 447.27, 681.07, 1071.2, 1340.3, 1608.7, 1951, 2598.3, 5404.7, 6608, 7460.2],
          ([0.42] ++ IEnvGen.kr(Env([[-0.05, -0.21], [-0.022, -0.17]], [1], \lin), zone) ++
          [-1, -0.35] ++ IEnvGen.kr(Env([[-0.094, -0.67], [-0.062, -0.47]], [1], \lin), zone) ++
          [0.26, below324 * 0.3, below324 * IEnvGen.kr(Env([-0.15, -0.05], [1], \lin), zone),
           (reach < 2.57) * 0.16]),
          [0.89, 0.75, 0.5, 0.15, 0.4, 0.79, 0.21, 0.37, 0.26, 0.099, 0.37]], strike,
        freqscale: ratio, decayscale: time) * EnvGen.ar(Env(IEnvGen.kr(Env(
        [[0.011, 0.3, 1, 0.017, 0.0052, 0.13], [0.15, 1.5, 4.8, 0.099, 0.099, 0.12]], [1],
        \exp), zone), ([IEnvGen.kr(Env([0.0017, 0.0014], [1], \exp), zone)] ++ [0.15, 0.17] ++
        IEnvGen.kr(Env([[0.00098, 0.0016], [0.00078, 0.0011]], [1], \exp), zone)), \exp),
        timeScale: time);
    var ring4 = Klank.ar(
        `[[165.61, 230.72, 410.15, 498.57, 560.93, 631.07, 801.56, 844.33, 1599.4, 4910.5],
          (IEnvGen.kr(Env([[1, 0.47], [0.5, 0.16]], [1], \lin), zone) ++ [-0.84] ++
          IEnvGen.kr(Env([[0.47, -0.45], [0.63, -0.71]], [1], \lin), zone) ++ [-0.45] ++
          IEnvGen.kr(Env([[-0.31, -0.059], [-0.22, -0.12]], [1], \lin), zone) ++ [-0.94, 0.3]),
          [0.42, 0.53, 0.26, 0.5, 0.42, 0.4, 0.42, 0.11, 0.24, 0.21]], strike, freqscale: ratio,
        decayscale: time) * EnvGen.ar(Env(IEnvGen.kr(
        Env([[0.0016, 0.079, 0.12, 0.4], [0.0014, 0.066, 1.1, 1.1]], [1], \exp), zone),
        [0.0023, 0.0037, 0.0026], \exp), timeScale: time);
    var glide3 = EnvGen.ar(Env([2.103, 0.9061, 0.8215], [0.0229, 0.226], \exp),
        timeScale: time);
    var tone4 = SinOsc.ar(268.2 * (glide3 * ratio), 0.89) * EnvGen.ar(Env(IEnvGen.kr(Env(
        [[0.083, 0.033, 0.16, 0.0017, 4.1e-05], [0.84, 0.079, 0.11, 0.012, 0.00016]], [1],
        \exp), zone), [0.0035, 0.012, 0.0059, 0.33], \exp), timeScale: time);
    var tone5 = SinOsc.ar(197.65 * ratio, 0.844) * EnvGen.ar(Env(IEnvGen.kr(Env(
        [[3.8e-07, 0.00012, 0.026, 0.059, 0.039, 1.1e-05, 0.00031, 0.025, 2.4e-05, 8.6e-05],
         [1.6e-06, 0.00035, 0.63, 1.7, 0.75, 2.2e-05, 0.0062, 0.67, 0.00024, 0.00078]], [1],
        \exp), zone),
        [0.0062, IEnvGen.kr(Env([0.0028, 0.0037], [1], \exp), zone), 0.0062, 0.014,
         IEnvGen.kr(Env([0.0041, 0.0052], [1], \exp), zone), 0.012, 0.025, 0.016, 0.053], \exp),
        timeScale: time);
    var ring5 = Klank.ar(
        `[[187.4, 723.24, 5746],
          [IEnvGen.kr(Env([0.18, 0.24], [1], \lin), zone), 0.75, below324 * -1],
          [0.5, 0.4, 0.19]], strike, freqscale: ratio, decayscale: time) * EnvGen.ar(Env(
        IEnvGen.kr(Env([[0.066, 0.37, 0.26, 0.28], [0.05, 1.4, 0.5, 1.9]], [1], \exp), zone),
        [0.016, 0.11, 0.26], \exp), timeScale: time);
    var flat = (noise1 + noise2) * (x3.clip(0, 1) * 2).pow(1) +
        (ring1 + tone1 + ring2 + tone2 + tone3 + ring3 + ring4 + tone4 + tone5 + ring5);
    var tilted = OnePole.ar(flat, 0.67.pow(ratio).clip(-0.9999, 0.9999).pow(step), -2, flat) *
        (x1 * 2 + -1).clip(-1, 1) + flat;
    var level = (SinOsc.kr(9, 1.57) - 1) * ((x4 - 0.5).clip(0, 0.5) * 10) +
        (Line.kr(0, 1, 0.4 * time) * tail);
    var mix = tilted * level.dbamp;
    var life = EnvGen.kr(Env([0.104, 0.104, 0], [0.4438, 0.01], \lin),
        levelScale: bandLoss.pow(-0.5), timeScale: stretch, doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp), 0).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    var stereo = Pan2.ar(safe, pan, 1);
    Out.ar(out, stereo);
}).add;
)

// "/path/to/snaredrum.scd".load;
// Pbind(\instrument, \snaredrum, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 177.83).play;
