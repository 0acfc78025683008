// flute, made with gepsc. Synth(\flute) plays it; .set(\gate, 0) ends it.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// velocity: soft to hard; x1: brightness; x2: decay; x3: noisiness; x4: motion; gate: 0 releases
(
SynthDef(\flute, { |out = 0, amp = 0.5, pan = 0, freq = 659.18, stretch = 1, velocity = 0.8,
    x1 = 0.5, x2 = 0.5, x3 = 0.5, x4 = 0.5, gate = 1|
    var ratio = (freq / 659.18).clip(0.03125, 16), zone = ratio.ratiomidi - -16.03;
    var time = stretch.clip(0.015625, 64), key = zone - -6;
    var force = Select.kr(velocity >= 2, [velocity, velocity / 80]).clip(0, 1) - 0.8;
    var tail = LinExp.kr(x2.clip(0, 1), 0, 1, 8, 0.125) * -4 + 4;
    var step = 44100 / SampleRate.ir;
    var share4 = IEnvGen.kr(Env([0, 0, 0, 1], [9, 7, 8], \lin), zone);
    var share3 = IEnvGen.kr(Env([0, 0, 1, 0], [9, 7, 8], \lin), zone);
    var share2 = IEnvGen.kr(Env([0, 1, 0, 0], [9, 7, 8], \lin), zone);
    var share1 = IEnvGen.kr(Env([1, 0, 0, 0], [9, 7, 8], \lin), zone);
    var vibrato = SinOsc.kr(5.3 * IEnvGen.kr(Env([0.904, 0.93, 1, 0.93], [9, 7, 8], \exp), zone),
        LFNoise1.kr(1) * 3, IEnvGen.kr(Env([0.06, 0.12, 0.07, 0.11], [9, 7, 8], \lin), zone),
        LFNoise1.kr(13, IEnvGen.kr(Env([0.03, 0.05, 0.04, 0.07], [9, 7, 8], \lin), zone),
        A2K.kr((EnvGen.ar(Env([0.3, -0.12, -0.14, 0, 0.04, 0, -0.02, 0, 0, 0],
        [0.045, 0.245, 0.01, 0.25, 0.25, 0.25, 0.25, 0.25, 0.475], \lin), timeScale: time) *
        share1) + (EnvGen.ar(Env(
        [-0.58, -0.36, 0.04, -0.04, -0.26, -0.24, 0.02, -0.02, 0, 0, -0.02, -0.02, -0.02],
        [0.045, 0.025, 0.14, 0.06, 0.025, 0.005, 0.25, 0.25, 0.25, 0.25, 0.25, 0.475], \lin),
        timeScale: time) * share2) + (EnvGen.ar(Env(
        [0.26, -0.06, 0.04, -0.08, 0, 0, 0, 0, -0.02, 0, 0],
        [0.015, 0.13, 0.1, 0.055, 0.25, 0.25, 0.25, 0.25, 0.25, 0.475], \lin), timeScale: time) *
        share3) + (EnvGen.ar(Env(
        [-0.16, 0.28, 0.06, -0.04, 0.04, 0.04, -0.02, -0.02, 0, 0.02, -0.02, 0],
        [0.05, 0.025, 0.035, 0.115, 0.075, 0.25, 0.25, 0.25, 0.25, 0.25, 0.475], \lin),
        timeScale: time) * share4))));
    var wobble = vibrato * (x4.clip(0, 1) * 2);
    var pitch = wobble.midiratio * ratio;
    var fundamental = 659.19 * pitch;
    var colour1 = LFNoise1.kr(13, IEnvGen.kr(Env([5.2, 4, 5, 3], [9, 7, 8], \lin), zone),
        A2K.kr((EnvGen.ar(Env([22, 9, 10, 1, 4, -3, -3, -0.5, 0, -0.5, 0.5, 0],
        [0.01, 0.035, 0.095, 0.08, 0.08, 0.25, 0.25, 0.25, 0.25, 0.25, 0.475], \lin),
        timeScale: time) * share1) + (EnvGen.ar(Env(
        [12, -2.5, -2.5, 1.5, -2, -0.5, 0.5, 0, 0.5, 0, 0.5],
        [0.055, 0.11, 0.05, 0.085, 0.25, 0.25, 0.25, 0.25, 0.25, 0.475], \lin), timeScale: time) *
        share2) + (EnvGen.ar(Env([-5.5, 0.5, -2.5, -1.5, -0.5, 0.5, 0.5, 1, 0.5],
        [0.225, 0.075, 0.25, 0.25, 0.25, 0.25, 0.25, 0.475], \lin), timeScale: time) * share3) +
        (EnvGen.ar(Env([14.5, 1, -3.5, 1, -1, 0, 0, 0, -0.5, 0.5, 0, 0.5],
        [0.06, 0.035, 0.1, 0.085, 0.02, 0.25, 0.25, 0.25, 0.25, 0.25, 0.475], \lin),
        timeScale: time) * share4)));
    var loudness = LFNoise1.kr(13, IEnvGen.kr(Env([4.6, 2, 2.3, 2.6], [9, 7, 8], \lin), zone),
        A2K.kr((EnvGen.ar(Env(
        [-56, -41.5, -35.5, -36.5, -9, -8, -8.5, -5, -3, -2, -2.5, -3, -3.5, -3],
        [0.01, 0.015, 0.03, 0.175, 0.015, 0.045, 0.01, 0.25, 0.25, 0.25, 0.25, 0.25, 0.475], \lin),
        timeScale: time) * share1) + (EnvGen.ar(Env(
        [-55, -42, -38, -31, -8.5, -3.5, -1, 0, -2, -7.5, -2, -3.5, -4.5, -4.5, -5, -4.5, -4.5],
        [0.005, 0.005, 0.03, 0.04, 0.015, 0.015, 0.055, 0.055, 0.07, 0.01, 0.25, 0.25, 0.25, 0.25,
         0.25, 0.475], \lin), timeScale: time) * share2) + (EnvGen.ar(Env(
        [-59.5, -47, -24.5, -17.5, -7.5, -4, -2.5, -3, -2, -2, -1.5, -2, -2, -2, -2],
        [0.025, 0.005, 0.005, 0.02, 0.02, 0.045, 0.09, 0.09, 0.25, 0.25, 0.25, 0.25, 0.25, 0.475],
        \lin), timeScale: time) * share3) + (EnvGen.ar(Env(
        [-57, -47.5, -44, -10.5, -3.5, -5.5, -3, -3.5, -2.5, -2, -2, -2.5, -2.5, -2.5],
        [0.005, 0.02, 0.04, 0.025, 0.115, 0.08, 0.015, 0.25, 0.25, 0.25, 0.25, 0.25, 0.475], \lin),
        timeScale: time) * share4)));
    var gain = loudness.dbamp;
    var partials1 = (SinOsc.ar(fundamental * [1, 2, 3, 4, 5, 6]) * (IEnvGen.kr(Env(
        [[-4.5, -2, -0.5, -2.5, -7, -12], [-4.5, 0, -2, -8.5, -18, -19.5],
         [-1.5, -1.5, -5.5, -12, -14.5, -15], [-0.5, -3, -9.5, -11, -11.5, -17.5],
         [0, -4.5, -13, -7.5, -15.5, -23], [-0.5, -7.5, -11.5, -16, -24, -28],
         [0, -9.5, -16.5, -26, -42.5, -36.5], [-1, -10, -18, -27, -35.5, -36.5],
         [-1, -11, -19, -30, -35.5, -36.5], [0, -12.5, -19.5, -36.5, -33, -47.5],
         [-4.5, -17, -29, -41, -42, -47.5], [-4.5, -17, -29, -41, -42, -47.5],
         [-4.5, -17, -29, -41, -100, -100]], [6, 3, 3, 3, 3.5, 3.5, 2.625, 2.75, 2.625, 6, 8, 10],
        \lin), key) + (wobble * IEnvGen.kr(Env(
        [[-24, -7.1, 32, 45, 44, 29], [4.1, 10, -13, -23, 11, 13], [-7.2, 79, -9.9, 16, 34, 17],
         [-1.7, 27, 27, 40, 54, 20]], [9, 7, 8], \lin), zone)) + (colour1 * IEnvGen.kr(Env(
        [[-0.5, -0.5, 0.4, 1.8, 2.1, 0.1], [0.4, -1.1, -1, 0.7, 1.6, 1.9],
         [-0.2, 1.8, 0.6, 1.4, 0.2, 1], [-0.1, 1.7, 0.2, 1.2, 1.7, 1.6]], [9, 7, 8], \lin),
        zone))).dbamp).sum * gain * EnvGen.ar(Env(([0] ++
        IEnvGen.kr(Env([[0.53, 1.1], [1.6, 1.3], [1.7, 1.6], [1.8, 1.7]], [9, 7, 8], \exp), zone)),
        [0.031, 0.19], [\lin, \exp]), timeScale: time);
    var partials2 = (SinOsc.ar(fundamental * [7, 8, 9, 10, 11]) * IEnvGen.kr(Env(
        [[1, 0.89, 0.84, 0.79, 0.53], [1, 0.56, 0.15, 0.15, 0.12], [0.63, 0.37, 0.26, 0.25, 0.22],
         [0.67, 0.59, 0.47, 0.42, 0.35], [1, 0.84, 0.71, 0.59, 0.25], [1.1, 0.89, 0.56, 0.5, 0.33],
         [1, 0.84, 0.35, 0.4, 0.31], [0.84, 0.59, 0.53, 0.47, 0.4], [0.84, 0.75, 0.56, 0.5, 0.47],
         [1, 0.63, 0.63, 0.53, 0.47], [0.63, 0.5, 0.5, 0.47, 0.47], [0.63, 0.5, 0, 0, 0],
         [0, 0, 0, 0, 0]], [6, 3, 3, 3, 3.5, 3.5, 2.625, 2.75, 2.625, 6, 8, 10], \lin), key)).sum *
        (loudness + (wobble * IEnvGen.kr(Env([25, 10, 16, 21], [9, 7, 8], \lin), zone)) +
        (colour1 * IEnvGen.kr(Env([0.5, 1.6, 0.3, 2.2], [9, 7, 8], \lin), zone))).dbamp *
        EnvGen.ar(Env(([0] ++ IEnvGen.kr(
        Env([[0.12, 0.13], [0.022, 0.035], [0.0052, 0.0088], [0.0059, 0.007]], [9, 7, 8], \exp),
        zone)), [0.0088, 1], [\lin, \exp]), timeScale: time);
    var tone1 = Klank.ar(
        `[[470, 1410, 1410, 1910, 2110, 2400, 5310], IEnvGen.kr(Env(
          [[0.19, 0.25, -0.035, 1, -0.044, 0.18, 0.25],
           [0.0039, 0.18, -0.022, 1, -0.13, 0.12, 0.088],
           [1, 0.79, -0.17, 0.67, -0.59, 0.71, 0.035], [0.18, 0.099, -0.25, 1, -0.25, 0.35, 0.026]],
          [9, 7, 8], \lin), zone), [0.05, 0.022, 0.047, 0.05, 0.0059, 0.05, 0.011]],
        Saw.ar(fundamental.clip(0.1, 22000 / step)) * gain) * EnvGen.ar(Env(IEnvGen.kr(Env(
        [[0.0013, 1.9, 0.002, 1.1, 0.11], [1.7, 0.062, 0.11, 0.14, 0.21],
         [2.4, 0.007, 0.042, 0.044, 0.029], [0.0066, 0.4, 0.033, 0.022, 0.066]], [9, 7, 8], \exp),
        zone), ([IEnvGen.kr(Env([0.0083, 0.0033, 0.0029, 0.0022], [9, 7, 8], \exp), zone)] ++
        [0.16] ++ IEnvGen.kr(Env(
        [[0.018, 0.0012], [0.0074, 0.00049], [0.023, 0.00049], [0.0083, 0.00055]], [9, 7, 8], \exp),
        zone)), \exp), levelScale: step, timeScale: time);
    var rateGain = step.sqrt;
    var breath1 = Klank.ar(
        `[[512, 1800, 2730, 3700, 11300], (IEnvGen.kr(Env(
          [[0.012, -0.25, 0.75], [0.013, -0.63, 0.79], [0.00078, -0.3, 0.63], [0.094, -0.37, 0.89]],
          [9, 7, 8], \lin), zone) ++ [-1] ++
          [IEnvGen.kr(Env([0.2, 0.4, 0.47, 0.67], [9, 7, 8], \lin), zone)]),
          [0.05, 0.0066, 0.0028, 0.0013, 0.00092]], WhiteNoise.ar * gain) * EnvGen.ar(Env(
        IEnvGen.kr(Env(
        [[6.1e-05, 0.037, 1.3, 0.025, 0.01, 0.079, 0.28, 0.074, 0.059, 0.056],
         [4.6e-05, 0.031, 2.5, 0.24, 0.044, 0.033, 0.074, 0.033, 0.039, 0.044],
         [3.6e-06, 0.019, 25, 0.074, 0.026, 0.035, 0.033, 0.023, 0.026, 0.028],
         [0.00027, 2.5, 3.4, 0.5, 0.012, 0.023, 0.012, 0.023, 0.028, 0.031]], [9, 7, 8], \exp),
        zone), (IEnvGen.kr(
        Env([[0.0033, 0.012], [0.0033, 0.012], [0.0044, 0.011], [0.0046, 0.0088]], [9, 7, 8], \exp),
        zone) ++ [0.028, 0.044, 0.056] ++ IEnvGen.kr(Env(
        [[0.002, 0.0017], [0.0025, 0.0013], [0.0022, 0.0012], [0.0022, 0.0012]], [9, 7, 8], \exp),
        zone) ++ [0.71, 0.00049]), \exp), levelScale: rateGain, timeScale: time);
    var noise1 = Klank.ar(
        `[[995, 1600, 2230], IEnvGen.kr(Env(
          [[0.14, -0.47, 1], [0.16, -0.19, 1], [0.3, -0.26, 1], [0.037, -1, 0.31]], [9, 7, 8],
          \lin), zone), [0.05, 0.05, 0.0066]], WhiteNoise.ar) * EnvGen.ar(Env(IEnvGen.kr(Env(
        [[3.6e-05, 0.0031, 0.018, 0.00022, 0.079, 0.0046],
         [2.4e-06, 0.018, 0.0012, 0.0016, 0.014, 0.0025],
         [1e-06, 0.013, 0.0083, 0.0059, 0.029, 0.0078],
         [3.2e-05, 0.002, 0.0037, 0.0062, 0.0062, 0.0059]], [9, 7, 8], \exp), zone), (
        [IEnvGen.kr(Env([0.0059, 0.0046, 0.0066, 0.0028], [9, 7, 8], \exp), zone)] ++
        [0.19, 0.79] ++ IEnvGen.kr(Env(
        [[0.0029, 0.0014], [0.0011, 0.00087], [0.00082, 0.00065], [0.00049, 0.00049]], [9, 7, 8],
        \exp), zone)), \exp), levelScale: rateGain, timeScale: time);
    var flat = (partials1 + partials2 + tone1 + breath1 + noise1) *
        WhiteNoise.ar((x3 - 0.5).clip(0, 0.5) * 1.6 * step.pow(-0.5), 1);
    var tilted = OnePole.ar(flat, 0.82.pow(ratio).clip(-0.9999, 0.9999).pow(step), -2, flat) *
        (x1 * 2 + ((force * 0.9) - 1)).clip(-1, 1) + flat;
    var level = Line.kr(0, 1, 0.5 * time) * tail + (force * 25);
    var mix = tilted * level.dbamp;
    var life = EnvGen.kr(Env([0.323, 0.323, 0], [0, 0.05], \lin, releaseNode: 1),
        gate: gate + Impulse.kr(0), timeScale: stretch, doneAction: 2);
    var signal = mix * (life * amp);
    var finite = Sanitize.ar(Select.ar(step < 1, [signal, LPF.ar(signal, 22000)])).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "4622c69632111ed9")).add;
)

// "/path/to/flute.scd".load;
// Pbind(\instrument, \flute, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 659.18).play;
