// ride, made with gepsc. Synth(\ride) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// velocity: soft to hard; x1: brightness; x2: decay; x3: noisiness; x4: motion
(
SynthDef(\ride, { |out = 0, amp = 0.5, pan = 0, freq = 10039, stretch = 1, velocity = 1, x1 = 0.5,
    x2 = 0.5, x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 10039).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var zone = Select.kr(velocity >= 2, [velocity, velocity / 64]).clip(0, 1);
    var below129 = ratio < 1.29;
    var tail = 32 + (LinExp.kr(x2.clip(0, 1), 0, 1, 4, 0.25) * -19) + (ratio * -13);
    var strike = Impulse.ar(0);
    var step = 44100 / SampleRate.ir;
    var reach = ratio * step.max(1);
    var below257 = reach < 2.57;
    var below204 = reach < 2.04;
    var ring1 = Klank.ar(
        `[[305.49, 373.08, 795.1, 1317.3, 1677, 3169.4, 5036.9, 6817.4, 8144.8, 10039], (
          IEnvGen.kr(Env(
          [[-0.13, 0.044, -0.044, -0.047, -0.026, 0.11, -0.099],
           [-0.25, 0.19, -0.079, -0.083, -0.05, 0.18, -0.18]], [1], \lin), zone) ++
          [below257 * IEnvGen.kr(Env([0.33, 0.53], [1], \lin), zone),
           below257 * IEnvGen.kr(Env([0.28, 0.4], [1], \lin), zone), below204]),
          [1.6, 1.4, 1.5, 1.5, 1.6, 1.2, 1.4, 0.94, 0.79, 0.59]], strike, freqscale: ratio,
        decayscale: time) * EnvGen.ar(Env(
        IEnvGen.kr(Env([[6.5e-05, 0.22, 4.5, 0.56], [0.0023, 4.8, 85, 100]], [1], \exp), zone),
        [0.0046, 0.84, 0.11], \exp), timeScale: time);
    var glide = EnvGen.ar(Env([0.979, 0.9515, 0.9972, 0.8683, 0.881, 0.8914],
        [0.00316, 0.372, 0.0709, 0.0214, 0.214], \exp), timeScale: time);
    var tone1 = SinOsc.ar(2092.4 * (glide * ratio), 3.03) * EnvGen.ar(Env(IEnvGen.kr(Env(
        [[0.0049, 0.00078, 6.1e-06, 0.0016, 0.00069, 0.0033, 2e-05],
         [0.4, 0.022, 0.00049, 0.088, 0.029, 0.099, 0.0044]], [1], \exp), zone), (
        IEnvGen.kr(Env([[0.0018, 0.0046], [0.0015, 0.0035]], [1], \exp), zone) ++
        [0.17, 0.0098, 0.4, 0.79]), \exp), timeScale: time);
    var ring2 = Klank.ar(
        `[[306.55, 367.09, 1317.3, 3691.5], ([IEnvGen.kr(Env([0.037, 0.059], [1], \lin), zone)] ++
          [1] ++ IEnvGen.kr(Env([[0.028, 0.22], [0.07, 0.75]], [1], \lin), zone)),
          [4.5, 0.56, 1, 1.5]], strike, freqscale: ratio, decayscale: time) * EnvGen.ar(Env(
        IEnvGen.kr(Env([[0.0023, 0.088, 0.24, 0.05], [0.0078, 0.79, 2.8, 0.59]], [1], \exp), zone),
        [IEnvGen.kr(Env([0.0021, 0.0025], [1], \exp), zone), 0.4, 0.00078], \exp), timeScale: time);
    var tone2 = SinOsc.ar(327.06 * ratio, 2.08) * EnvGen.ar(Env(IEnvGen.kr(Env(
        [[0.16, 0.00017, 0.083, 0.0041, 0.00058, 0.0046, 2.2e-05],
         [2.2, 0.0026, 1.5, 0.37, 0.053, 0.05, 0.0039]], [1], \exp), zone),
        [0.0035, 0.029, 0.05, 0.00098, 0.84, IEnvGen.kr(Env([0.0026, 0.0013], [1], \exp), zone)],
        \exp), timeScale: time);
    var ring3 = Klank.ar(
        `[[275.33, 361.2, 380.92, 1424.9, 2001.2, 2705.5, 6864.8, 8060.6, 9388.4, 10097], (
          [-0.0088] ++ IEnvGen.kr(
          Env([[0.028, 0.056, 0.099, -0.01, -0.31], [0.062, 0.025, 0.16, -0.02, -0.53]], [1], \lin),
          zone) ++
          [below257 * IEnvGen.kr(Env([0.094, 0.13], [1], \lin), zone),
           below257 * IEnvGen.kr(Env([0.59, 0.84], [1], \lin), zone),
           below204 * IEnvGen.kr(Env([0.75, 0.94], [1], \lin), zone), below204 * -1]),
          [14, 6.3, 4, 1.4, 17, 1.2, 0.4, 0.71, 0.84, 0.53]], strike, freqscale: ratio,
        decayscale: time) * EnvGen.ar(Env(
        IEnvGen.kr(Env([[0.0023, 0.074, 0.71, 0.0028], [0.019, 1.9, 13, 0.42]], [1], \exp), zone),
        [IEnvGen.kr(Env([0.0017, 0.0023], [1], \exp), zone), 0.5, 0.94], \exp), timeScale: time);
    var glide2 = EnvGen.ar(Env([1.019, 1.005, 1.007, 0.9872], [0.0447, 0.0627, 0.237], \exp),
        timeScale: time);
    var tone3 = below129 * SinOsc.ar(13068 * (glide2 * ratio), -2.81) * EnvGen.ar(Env(
        IEnvGen.kr(Env(
        [[0.0031, 0.083, 0.0066, 0.0028, 5.4e-06], [0.039, 0.63, 0.083, 0.066, 0.00022]], [1],
        \exp), zone), [IEnvGen.kr(Env([0.0016, 0.0014], [1], \exp), zone), 0.031, 0.01, 0.63],
        \exp), timeScale: time);
    var below324 = reach < 3.24;
    var rateGain = step.pow(0.44);
    var noise1 = Klank.ar(
        `[[19.9, 1910, 2510, 4040, 4530, 5960, 8310, 9600, 10200], ([0.013] ++
          IEnvGen.kr(Env([[-0.044, 0.013], [-0.056, 0.02]], [1], \lin), zone) ++
          [-0.053, 0.11, below324 * -0.79, below257, below204 * -0.63, below204 * 0.21]),
          [0.002, 0.0049, 0.016, 0.033, 0.0083, 0.00082, 0.0021, 0.0023, 0.0023]], WhiteNoise.ar,
        freqscale: ratio) * EnvGen.ar(Env(IEnvGen.kr(Env(
        [[0.25, 0.00013, 0.15, 0.14, 0.0031, 1.2e-05], [8, 0.007, 4.8, 3.6, 0.099, 0.00044]], [1],
        \exp), zone), [0.0037, 0.0035, 0.012, 0.89, 0.0031], \exp), levelScale: rateGain,
        timeScale: time);
    var below162 = reach < 1.62;
    var noise2 = Klank.ar(
        `[[912, 4220, 7840, 8310, 10900, 11600, 17600], (
          IEnvGen.kr(Env([[0.0093, 0.094], [0.018, 0.28]], [1], \lin), zone) ++
          [below257 * IEnvGen.kr(Env([0.25, 1], [1], \lin), zone),
           below257 * IEnvGen.kr(Env([0.042, 0.12], [1], \lin), zone), below162 * -0.31,
           below162 * -0.94, (reach < 1.02) * -0.25]),
          [0.066, 0.00082, 0.0013, 0.099, 0.0049, 0.00065, 0.00049]], WhiteNoise.ar,
        freqscale: ratio) * EnvGen.ar(Env(IEnvGen.kr(
        Env([[0.094, 0.4, 0.12, 0.019, 4.6e-05], [0.5, 2.8, 1.5, 0.5, 0.0013]], [1], \exp), zone),
        [IEnvGen.kr(Env([0.00078, 0.00087], [1], \exp), zone), 0.035, 0.099, 1.1], \exp),
        levelScale: rateGain, timeScale: time);
    var noise3 = Klank.ar(
        `[[437, 1470, 2540, 3870, 5710, 5960, 7620, 9740],
          [0.4, IEnvGen.kr(Env([-0.14, -0.18], [1], \lin), zone), 0.37, -0.94, below324 * 0.066,
           below324 * -0.059, below257 * 0.94, below204 * -0.18],
          [0.007, 0.014, 0.019, 0.0031, 0.059, 0.099, 0.0012, 0.0037]], WhiteNoise.ar,
        freqscale: ratio) * EnvGen.ar(Env(IEnvGen.kr(Env(
        [[1.1e-05, 0.01, 0.0049, 0.00058, 1.6e-05], [0.00078, 0.35, 0.15, 0.18, 0.0052]], [1],
        \exp), zone), [0.0093, 0.89, IEnvGen.kr(Env([0.001, 0.00049], [1], \exp), zone), 0.56],
        \exp), levelScale: step.sqrt, timeScale: time);
    var flat = (ring1 + tone1 + ring2 + tone2 + ring3 + tone3) * ((1 - x3.clip(0, 1)) * 2).pow(1) +
        (noise1 + noise2 + noise3);
    var tilted = OnePole.ar(flat, 0.32.pow(ratio).clip(-0.9999, 0.9999).pow(step), -2, flat) *
        (x1 * 2 + -1).clip(-1, 1) + flat;
    var level = (SinOsc.kr(5, 1.57) - 1) * ((x4 - 0.5).clip(0, 0.5) * 10) +
        (Line.kr(0, 1, 1.5 * time) * tail);
    var mix = tilted * level.dbamp;
    var life = EnvGen.kr(Env([0.0907, 0.0907, 0], [1.4895, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "eb782903fd14a551")).add;
)

// "/path/to/ride.scd".load;
// Pbind(\instrument, \ride, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 10039).play;
