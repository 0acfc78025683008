// snaredrum, made with gepsc. Synth(\snaredrum) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// velocity: soft to hard; x1: brightness; x2: decay; x3: noisiness; x4: motion
(
SynthDef(\snaredrum, { |out = 0, amp = 0.5, pan = 0, freq = 139.44, stretch = 1, velocity = 1,
    x1 = 0.5, x2 = 0.5, x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 139.44).clip(0.03125, 16);
    var zone = Select.kr(velocity >= 2, [velocity, velocity / 64]).clip(0, 1);
    var time = stretch.clip(0.015625, 64);
    var tail = 43 + (LinExp.kr(x2.clip(0, 1), 0, 1, 4, 0.25) * -28) + (ratio * -15);
    var step = 44100 / SampleRate.ir;
    var reach = ratio * step.max(1);
    var below324 = reach < 3.24;
    var below162 = reach < 1.62;
    var below129 = reach < 1.29;
    var noise1 = Klank.ar(
        `[[154, 231, 519, 1930, 3760, 5470, 6320, 11100, 16600],
          [0.035, IEnvGen.kr(Env([-0.029, -0.022], [1], \lin), zone), 0.022, -0.37, 1,
           below324 * -0.84, below324 * -0.088, below162 * 0.19,
           below129 * IEnvGen.kr(Env([0.01, 0.0046], [1], \lin), zone)],
          [0.021, 0.025, 0.014, 0.0013, 0.00069, 0.00035, 0.00033, 0.00055, 0.0044]], PinkNoise.ar,
        freqscale: ratio) * EnvGen.ar(Env(IEnvGen.kr(
        Env([[1.6, 0.12, 0.71, 0.05, 0.0021], [2.5, 0.71, 3.2, 0.21, 0.018]], [1], \exp), zone),
        [0.0015, 0.2, 0.11, 0.066], \exp), levelScale: step, timeScale: time);
    var below257 = reach < 2.57;
    var noise2 = Klank.ar(
        `[[67.8, 192, 443, 470, 490, 995, 1800, 1800, 2850, 5630, 8070, 12100, 16400],
          [0.13, -0.079, 0.083, -0.11, 0.18, -0.21, 0.3, -0.17, 0.63, below324 * -1,
           below257 * 0.79, below162 * -0.31, below129 * 0.0059],
          [0.0066, 0.012, 0.0035, 0.0055, 0.0021, 0.0039, 0.00098, 0.0052, 0.0011, 0.0011, 0.00069,
           0.00082, 0.0066]], WhiteNoise.ar, freqscale: ratio) * EnvGen.ar(Env(IEnvGen.kr(Env(
        [[0.035, 0.5, 0.63, 0.11, 0.012, 0.00014], [0.24, 1.2, 3, 0.45, 0.059, 0.00055]], [1],
        \exp), zone),
        [IEnvGen.kr(Env([0.0013, 0.00078], [1], \exp), zone), 0.035, 0.099, 0.088, 0.2], \exp),
        levelScale: step.pow(0.42), timeScale: time);
    var strike = Impulse.ar(0);
    var ring1 = Klank.ar(
        `[[138.94, 237.21, 301.99, 347.29, 371.79, 409.67, 441.11, 562.87, 654.84, 737.59, 791.44,
           865.07, 957.64, 1077.4, 1275.3, 1362.1, 1456.5, 1552.1, 1913.1, 2399.2, 3357.9, 7000.9],
          [-1, -0.18, 0.37, 0.63, IEnvGen.kr(Env([-0.3, -0.24], [1], \lin), zone), -0.19, 0.53,
           IEnvGen.kr(Env([-0.94, -0.75], [1], \lin), zone), -0.37,
           IEnvGen.kr(Env([0.066, 0.053], [1], \lin), zone), -0.25, 0.26,
           IEnvGen.kr(Env([-0.11, -0.22], [1], \lin), zone), -0.11,
           IEnvGen.kr(Env([0.22, 0.18], [1], \lin), zone), -0.2, -0.25, 0.35, -0.24, 0.16,
           IEnvGen.kr(Env([-0.19, -0.14], [1], \lin), zone),
           below257 * IEnvGen.kr(Env([0.17, 0.083], [1], \lin), zone)],
          [0.89, 1.1, 0.47, 0.42, 0.84, 1, 0.84, 0.15, 0.4, 0.5, 0.53, 0.42, 0.45, 0.71, 0.56, 0.56,
           0.4, 0.45, 0.33, 0.63, 0.47, 0.4]], strike, freqscale: ratio, decayscale: time) *
        EnvGen.ar(Env(IEnvGen.kr(
        Env([[0.75, 0.67, 0.42, 0.14, 0.24, 0.035], [9.5, 2.7, 1.8, 0.59, 0.89, 1.1]], [1], \exp),
        zone), [IEnvGen.kr(Env([0.00049, 0.00065], [1], \exp), zone), 0.26, 0.0033, 0.11, 0.016],
        \exp), timeScale: time);
    var glide = EnvGen.ar(Env([1.115, 1.011, 1.06, 1.354], [0.00365, 0.0829, 0.00256], \exp),
        timeScale: time);
    var tone1 = SinOsc.ar(372.39 * (glide * ratio), 2.72) * EnvGen.ar(Env(IEnvGen.kr(Env(
        [[0.007, 0.12, 0.031, 0.12, 0.031, 9e-07, 0.00027, 0.016, 1.3e-07],
         [0.11, 0.79, 0.47, 0.16, 0.22, 2.9e-06, 0.0012, 0.07, 5.7e-07]], [1], \exp), zone),
        [IEnvGen.kr(Env([0.0015, 0.00098], [1], \exp), zone), 0.033, 0.0033, 0.047, 0.0055, 0.3,
         0.0037, 0.0059], \exp), timeScale: time);
    var ring2 = Klank.ar(
        `[[155.06, 398.01, 447.79, 561.57, 634, 736.73, 797.86, 867.07, 951.02, 1074.9, 1220.6,
           1308.2, 1466.7, 1544.9, 1718.2, 1837.3, 1980.5, 2086.2, 2261.9, 2595.3, 2936.7, 3730.1,
           4602.9, 5130.9], ([1, -0.3] ++ [IEnvGen.kr(Env([0.012, 0.015], [1], \lin), zone)] ++
          [0.19] ++ IEnvGen.kr(Env([[-0.05, 0.029], [-0.033, 0.059]], [1], \lin), zone) ++
          [-0.02] ++ [IEnvGen.kr(Env([-0.031, -0.074], [1], \lin), zone)] ++ [0.042, -0.094] ++
          IEnvGen.kr(Env([[-0.062, 0.066, 0.056], [-0.088, 0.099, 0.07]], [1], \lin), zone) ++
          [0.07, -0.037, 0.074, -0.07] ++ IEnvGen.kr(
          Env([[-0.047, 0.042, -0.059, 0.066], [-0.079, 0.062, -0.099, 0.094]], [1], \lin), zone) ++
          [-0.07, 0.12] ++ [IEnvGen.kr(Env([0.047, 0.062], [1], \lin), zone)]),
          [0.3, 0.056, 0.79, 0.28, 0.56, 0.47, 0.47, 0.33, 0.45, 0.37, 0.4, 0.37, 0.28, 0.31, 0.5,
           0.4, 0.37, 0.45, 0.31, 0.37, 0.28, 0.35, 0.2, 0.35]], strike, freqscale: ratio,
        decayscale: time) * EnvGen.ar(Env(
        IEnvGen.kr(Env([[3.6e-05, 0.18, 2.1, 3.4], [0.00073, 0.094, 1.1, 13]], [1], \exp), zone),
        [0.0093, 0.025, IEnvGen.kr(Env([0.00078, 0.0013], [1], \exp), zone)], \exp),
        timeScale: time);
    var tone2 = SinOsc.ar(156.9 * ratio, -2.73) * EnvGen.ar(Env(IEnvGen.kr(Env(
        [[0.083, 3.8, 0.67, 0.042, 0.00041, 0.01, 0.26, 0.22, 0.4, 0.00052],
         [0.21, 6, 4.8, 1.1, 0.0012, 0.12, 0.37, 0.63, 1.8, 0.0031]], [1], \exp), zone), (
        [0.0018, 0.0074, 0.023] ++
        IEnvGen.kr(Env([[0.0052, 0.0066, 0.0016], [0.0062, 0.0035, 0.00069]], [1], \exp), zone) ++
        [0.083, 0.00052, 0.13]), \exp), timeScale: time);
    var ring3 = Klank.ar(
        `[[22.342, 129.19, 236.11, 324.78, 498.57, 679.5, 860.08, 1027.6, 1195.4, 1418.4, 1627.4,
           1698.4, 3075.6, 3830.5], (
          IEnvGen.kr(Env([[-0.018, -0.056, -0.11], [-0.023, -0.079, -0.14]], [1], \lin), zone) ++
          [0.059] ++ [IEnvGen.kr(Env([0.31, 0.53], [1], \lin), zone)] ++ [1] ++ IEnvGen.kr(
          Env([[0.13, -0.45, 0.47, -0.31], [0.2, -0.59, 0.79, -0.47]], [1], \lin), zone) ++
          [-0.47] ++
          IEnvGen.kr(Env([[-0.5, -0.5, 0.094], [-0.28, -0.63, 0.037]], [1], \lin), zone)),
          [1.1, 1.4, 1.1, 0.84, 0.37, 0.19, 0.45, 0.25, 0.21, 0.35, 0.28, 0.24, 0.16, 0.42]],
        strike, freqscale: ratio, decayscale: time) * EnvGen.ar(Env(IEnvGen.kr(Env(
        [[1.5, 0.4, 2, 0.00055, 0.074, 0.056, 0.05], [8, 1.3, 5.3, 0.0078, 1.8, 0.12, 0.12]], [1],
        \exp), zone), ([IEnvGen.kr(Env([0.00065, 0.00092], [1], \exp), zone)] ++ [0.37] ++
        [IEnvGen.kr(Env([0.0041, 0.0033], [1], \exp), zone)] ++ [0.14] ++
        IEnvGen.kr(Env([[0.0018, 0.0044], [0.0037, 0.0028]], [1], \exp), zone)), \exp),
        timeScale: time);
    var ring4 = Klank.ar(
        `[[127.7, 180.81, 327.04, 384.45, 422.17, 486.06, 525.79, 594.28, 643.59, 714.11, 891.44,
           987.98, 1142.8, 1168.1, 1246.2, 1492.3, 1657.7, 2619.4], (
          IEnvGen.kr(Env([[-0.33, -0.4, 0.25], [-0.45, -0.25, 0.11]], [1], \lin), zone) ++
          [-0.12, 0.083, -1] ++ [IEnvGen.kr(Env([-0.24, -0.18], [1], \lin), zone)] ++ [-0.11] ++
          [IEnvGen.kr(Env([-0.31, -0.11], [1], \lin), zone)] ++ [0.05, -0.17, -0.17, -0.22] ++
          IEnvGen.kr(Env([[-0.24, 0.11, -0.14, -0.21], [-0.12, 0.079, -0.18, -0.16]], [1], \lin),
          zone) ++ [-0.18]),
          [0.67, 1.1, 0.37, 0.47, 0.71, 0.16, 0.42, 0.71, 0.53, 0.75, 0.47, 0.42, 0.35, 0.37, 0.59,
           0.4, 0.5, 0.37]], strike, freqscale: ratio, decayscale: time) * EnvGen.ar(Env(
        IEnvGen.kr(Env(
        [[0.0066, 0.2, 0.79, 0.67, 0.4, 0.094, 0.0055], [0.022, 0.25, 3.4, 3.8, 0.84, 3, 0.18]],
        [1], \exp), zone),
        [IEnvGen.kr(Env([0.0017, 0.0012], [1], \exp), zone), 0.07, 0.2, 0.013, 0.15, 0.12], \exp),
        timeScale: time);
    var flat = (noise1 + noise2) * (x3.clip(0, 1) * 2).pow(1) +
        (ring1 + tone1 + ring2 + tone2 + ring3 + ring4);
    var tilted = OnePole.ar(flat, 0.72.pow(ratio).clip(-0.9999, 0.9999).pow(step), -2, flat) *
        (x1 * 2 + -1).clip(-1, 1) + flat;
    var level = (SinOsc.kr(7, 1.57) - 1) * ((x4 - 0.5).clip(0, 0.5) * 10) +
        (Line.kr(0, 1, 0.48 * time) * tail);
    var mix = tilted * level.dbamp;
    var life = EnvGen.kr(Env([0.0942, 0.0942, 0], [0.5547, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "68055aaa7d6a8469")).add;
)

// "/path/to/snaredrum.scd".load;
// Pbind(\instrument, \snaredrum, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 139.44).play;
