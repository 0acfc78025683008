// floortom, made with gepsc. Synth(\floortom) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// velocity: soft to hard; x1: brightness; x2: decay; x3: noisiness; x4: motion
(
SynthDef(\floortom, { |out = 0, amp = 0.5, pan = 0, freq = 104.28, stretch = 1, velocity = 1,
    x1 = 0.5, x2 = 0.5, x3 = 0.5, x4 = 0.5|
    var time = stretch.clip(0.015625, 64);
    var zone = Select.kr(velocity >= 2, [velocity, velocity / 64]).clip(0, 1);
    var ratio = (freq / 104.28).clip(0.03125, 16);
    var tail = 32 + (LinExp.kr(x2.clip(0, 1), 0, 1, 4, 0.25) * -19) + (ratio * -13);
    var share2 = IEnvGen.kr(Env([0, 1], [1], \lin), zone);
    var share1 = IEnvGen.kr(Env([1, 0], [1], \lin), zone);
    var loudness = A2K.kr(EnvGen.ar(Env(
        [-10.5, -3, -1, 0, -5.5, -9, -6.5, -7.5, -13, -11.5, -12, -17, -17, -25, -31, -43, -48],
        [0.01, 0.01, 0.035, 0.055, 0.085, 0.045, 0.025, 0.035, 0.025, 0.11, 0.07, 0.07, 0.19, 0.1,
         0.12, 0.015], \lin), timeScale: time) * share2 + (EnvGen.ar(Env(
        [-14.5, -10, -3, 0, -5, -5.5, -9, -13.5, -12, -25.5, -30.5, -35.5, -38, -51, -51],
        [0.005, 0.005, 0.005, 0.055, 0.07, 0.035, 0.08, 0.025, 0.405, 0.09, 0.07, 0.01, 0.015,
         0.13], \lin), timeScale: time) * share1));
    var gain = loudness.dbamp;
    var step = 44100 / SampleRate.ir;
    var rateGain = step.sqrt;
    var breath1 = Klank.ar(
        `[[195, 267, 283, 1020],
          (IEnvGen.kr(Env([[0.42, -0.025, 0.33], [0.71, -0.044, 0.5]], [1], \lin), zone) ++ [-1]),
          [0.012, 0.63, 0.035, 0.0074]], WhiteNoise.ar * gain, freqscale: ratio) * EnvGen.ar(
        Env(IEnvGen.kr(
        Env([[0.011, 0.042, 0.89, 0.088, 0.0046], [0.033, 0.07, 1.2, 0.25, 0.019]], [1], \exp),
        zone), ([0.002] ++
        IEnvGen.kr(Env([[0.0031, 0.0012], [0.0039, 0.00078]], [1], \exp), zone) ++ [0.79]), \exp),
        levelScale: rateGain, timeScale: time);
    var breath2 = Klank.ar(
        `[[152, 357, 683, 1070],
          IEnvGen.kr(Env([[0.11, 0.25, -1, -0.79], [0.053, 0.088, -0.4, -1]], [1], \lin), zone),
          [0.17, 0.07, 0.014, 0.0016]], PinkNoise.ar * gain, freqscale: ratio) * EnvGen.ar(Env(
        IEnvGen.kr(Env(
        [[0.0028, 0.84, 0.074, 0.099, 0.014, 0.00058], [0.017, 11, 0.71, 0.71, 0.074, 0.0046]], [1],
        \exp), zone),
        [0.007, IEnvGen.kr(Env([0.0012, 0.0014], [1], \exp), zone), 0.31, 0.53, 0.037], \exp),
        levelScale: step, timeScale: time);
    var ceiling = 20000 / step.max(1);
    var breath3 = BPF.ar(PinkNoise.ar, (516 * ratio).min(ceiling), 0.12) * gain * EnvGen.ar(Env(
        IEnvGen.kr(Env([[1.4, 18, 16, 2, 0.59], [2.2, 72, 51, 3.8, 1.1]], [1], \exp), zone), (
        IEnvGen.kr(Env([[0.0013, 0.0014, 0.0016], [0.0017, 0.00069, 0.002]], [1], \exp), zone) ++
        [0.11]), \exp), timeScale: time);
    var breath4 = Klank.ar(
        `[[186, 292, 683, 981, 1930], ([0.4] ++
          IEnvGen.kr(Env([[-0.5, -0.24], [-1, -0.63]], [1], \lin), zone) ++ [0.17] ++
          [IEnvGen.kr(Env([-1, -0.71], [1], \lin), zone)]), [0.083, 0.019, 0.023, 0.023, 0.025]],
        WhiteNoise.ar * gain, freqscale: ratio) * EnvGen.ar(Env(IEnvGen.kr(
        Env([[0.013, 0.42, 0.00069, 0.00078], [0.066, 1.7, 0.0025, 0.0041]], [1], \exp), zone),
        [IEnvGen.kr(Env([0.0017, 0.0022], [1], \exp), zone), 0.026, 1], \exp), levelScale: rateGain,
        timeScale: time);
    var breath5 = Klank.ar(
        `[[200, 292, 318, 542, 609, 837, 2020], ([0.31] ++
          [IEnvGen.kr(Env([0.63, 0.47], [1], \lin), zone)] ++ [-0.24] ++
          IEnvGen.kr(Env([[0.71, -1], [1, -0.79]], [1], \lin), zone) ++ [-0.4] ++
          [IEnvGen.kr(Env([0.15, 0.12], [1], \lin), zone)]),
          [0.059, 0.026, 0.05, 0.028, 0.053, 0.088, 0.042]], WhiteNoise.ar * gain, freqscale: ratio) *
        EnvGen.ar(Env(IEnvGen.kr(Env(
        [[0.053, 0.35, 0.07, 0.028, 0.00078, 0.0026, 0.0055],
         [0.24, 1.9, 0.13, 0.083, 0.0026, 0.0062, 0.01]], [1], \exp), zone),
        [0.0012, IEnvGen.kr(Env([0.0012, 0.0013], [1], \exp), zone), 0.056, 0.71, 0.21, 0.0015],
        \exp), levelScale: rateGain, timeScale: time);
    var glide = EnvGen.ar(Env([0.4258, 0.8044, 1.083, 1.128], [0.00401, 0.0521, 0.537], \exp),
        timeScale: time);
    var tone1 = SinOsc.ar(120.02 * (glide * ratio), 0.813) * EnvGen.ar(Env(IEnvGen.kr(
        Env([[0.31, 1.5, 0.21, 0.05, 0.00041], [0.59, 4.5, 0.79, 0.47, 0.0049]], [1], \exp), zone),
        [IEnvGen.kr(Env([0.0088, 0.0098], [1], \exp), zone), 0.0044,
         IEnvGen.kr(Env([0.0029, 0.0017], [1], \exp), zone), 1], \exp), timeScale: time);
    var melody = A2K.kr(EnvGen.ar(Env(
        [1.36, 1.18, 0.98, 0.26, 0.08, 0.48, 0.52, 0.38, -0.5, -0.28, -1.06, -1.16, -1.7, -1.32,
         -2.22, -1.72, -1.74, -1.56, -1.74, -2.1, -2.9, -1.96, -2.58, -2.32, -2.4, -2.92, -2.38,
         -2.72, -2.36, -2.72, -2.44, -2.76, -2.34, -2.88, -2.42, -2.74, -2.5, -2.68, -2.64, -2.74],
        [0.01, 0.005, 0.01, 0.005, 0.015, 0.005, 0.005, 0.015, 0.02, 0.015, 0.035, 0.015, 0.02,
         0.02, 0.015, 0.015, 0.01, 0.035, 0.015, 0.015, 0.035, 0.02, 0.025, 0.09, 0.04, 0.025,
         0.015, 0.02, 0.035, 0.02, 0.015, 0.02, 0.035, 0.02, 0.02, 0.04, 0.01, 0.175, 0.04], \lin),
        timeScale: time) * share2 + (EnvGen.ar(Env(
        [0.22, 0.48, 0.38, -0.46, -0.64, -0.66, -0.92, -0.9, -1.26, -1.08, -1.7, -1.8, -2.06, -1.8,
         -2.56, -2.46, -1.9, -1.88, -2.26, -2.48, -2.36, -2.4, -2.6, -2.42, -2.66, -2.54, -2.68,
         -2.82, -2.52, -3.8, -2.54, -2.34, -1.54, -1.4, -1.54, -1.4],
        [0.02, 0.005, 0.02, 0.005, 0.015, 0.015, 0.01, 0.04, 0.015, 0.02, 0.015, 0.015, 0.02, 0.035,
         0.01, 0.02, 0.005, 0.015, 0.03, 0.015, 0.035, 0.02, 0.045, 0.115, 0.015, 0.24, 0.02, 0.03,
         0.015, 0.01, 0.01, 0.005, 0.02, 0.07, 0.005], \lin), timeScale: time) * share1));
    var pitch = melody.midiratio * ratio;
    var fundamental = 105.02 * pitch;
    var colour1 = A2K.kr(EnvGen.ar(Env([6, 4, -4.5, 1, -1, -5.5, -5, -1, -3.5, 0.5, 5, 14, 17.5],
        [0.005, 0.06, 0.055, 0.08, 0.02, 0.055, 0.025, 0.1, 0.255, 0.17, 0.16, 0.015], \lin),
        timeScale: time) * share2 + (EnvGen.ar(Env(
        [6.5, 0, 1, -3, -2, -6, -3, -5, 1, 6, 13, 19, 18.5],
        [0.01, 0.035, 0.04, 0.025, 0.02, 0.035, 0.17, 0.35, 0.16, 0.02, 0.05, 0.085], \lin),
        timeScale: time) * share1));
    var partials1 = (SinOsc.ar(fundamental * [1, 2, 3, 4]) * (
        ([0] ++ IEnvGen.kr(Env([[-20, -20], [-20.5, -23.5]], [1], \lin), zone) ++ [-27.5]) +
        (melody * IEnvGen.kr(Env([[0.3, 5.9, 5.4, 1.4], [-0.1, 8, 3.3, 1.7]], [1], \lin), zone)) +
        (colour1 *
        IEnvGen.kr(Env([[-0.3, 1.2, 0.5, -0.1], [0, 1, 1.2, 0.6]], [1], \lin), zone))).dbamp).sum *
        gain * EnvGen.ar(Env(
        ([0] ++ IEnvGen.kr(Env([[1.3, 1.3, 1.6], [3.8, 3.8, 3.6]], [1], \exp), zone)),
        [0.0025, 0.31, 0.42], [\lin, \exp, \exp]), timeScale: time);
    var signal = Saw.ar(fundamental.clip(0.1, 22000 / step)) * gain;
    var tone2 = Klank.ar(
        `[[1330, 1850, 2140, 3600, 3870, 4730], (
          IEnvGen.kr(Env([[0.56, -0.89, 1], [0.37, -0.71, 0.84]], [1], \lin), zone) ++
          [-0.75, 0.33] ++ [IEnvGen.kr(Env([-0.59, -1], [1], \lin), zone)]),
          [0.0088, 0.0055, 0.0046, 0.0026, 0.01, 0.00087]], signal, freqscale: ratio) *
        EnvGen.ar(Env(IEnvGen.kr(
        Env([[11, 1.2, 0.33, 0.07, 0.0017], [45, 10, 1.4, 0.5, 0.019]], [1], \exp), zone),
        [IEnvGen.kr(Env([0.0012, 0.00078], [1], \exp), zone), 0.035, 0.17, 0.45], \exp),
        levelScale: step, timeScale: time);
    var strike = Impulse.ar(0);
    var ring1 = Klank.ar(
        `[[105.54, 196.95, 570.73], [-0.94, -0.94, IEnvGen.kr(Env([0.5, 0.26], [1], \lin), zone)],
          [1.3, 1, 1.3]], strike, freqscale: ratio, decayscale: time) * EnvGen.ar(Env(
        IEnvGen.kr(Env([[0.079, 0.47, 0.079, 0.12], [1.4, 6.3, 0.56, 0.71]], [1], \exp), zone),
        [IEnvGen.kr(Env([0.00098, 0.00082], [1], \exp), zone), 0.0093, 0.59], \exp),
        timeScale: time);
    var glide2 = EnvGen.ar(Env([1.043, 0.9697, 0.8662, 0.8498], [0.123, 0.0674, 0.379], \exp),
        timeScale: time);
    var tone3 = SinOsc.ar(263.96 * (glide2 * ratio), -1.75) * EnvGen.ar(Env(IEnvGen.kr(
        Env([[0.12, 0.059, 0.099, 0.023, 0.00019], [2, 0.42, 0.33, 0.13, 0.0011]], [1], \exp),
        zone), [0.0015, 0.0028, 0.2, 0.79], \exp), timeScale: time);
    var tone4 = Klank.ar(`[[296, 566, 1080], [0.75, -1, 0.84], [0.01, 0.039, 0.007]], signal,
        freqscale: ratio) * EnvGen.ar(Env((
        IEnvGen.kr(Env([[0.0083, 0.0041], [0.007, 0.019]], [1], \exp), zone) ++ [0.0031] ++
        IEnvGen.kr(Env([[0.021, 0.0046, 0.00049], [0.11, 0.0055, 0.0026]], [1], \exp), zone)),
        [0.0013, 0.011, 0.13, 0.12, 0.59], \exp), levelScale: step, timeScale: time);
    var flat = MidEQ.ar(MidEQ.ar((breath1 + breath2 + breath3 + breath4 + breath5) *
        (x3.clip(0, 1) * 2).pow(1.5) + (tone1 + partials1 + tone2 + ring1 + tone3 + tone4),
        (3000 * ratio).min(ceiling), 1.1, -6), 3000, 0.559, 6);
    var tilted = OnePole.ar(flat, 0.906.pow(ratio).clip(-0.9999, 0.9999).pow(step), -2, flat) *
        (x1 * 2 + -1).clip(-1, 1) + flat;
    var level = (SinOsc.kr(5, 1.57) - 1) * ((x4 - 0.5).clip(0, 0.5) * 10) +
        (Line.kr(0, 1, time) * tail);
    var mix = tilted * level.dbamp;
    var life = EnvGen.kr(Env([0.148, 0.148, 0], [1.0001, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "69b1b3b836ed8efc")).add;
)

// "/path/to/floortom.scd".load;
// Pbind(\instrument, \floortom, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 104.28).play;
