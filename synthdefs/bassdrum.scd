// bassdrum, made with gepsc. Synth(\bassdrum) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// velocity: soft to hard; x1: brightness; x2: decay; x3: noisiness; x4: motion
(
SynthDef(\bassdrum, { |out = 0, amp = 0.5, pan = 0, freq = 45.195, stretch = 1, velocity = 1,
    x1 = 0.5, x2 = 0.5, x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 45.195).clip(0.03125, 16);
    var zone = Select.kr(velocity >= 2, [velocity, velocity / 64]).clip(0, 1);
    var time = stretch.clip(0.015625, 64);
    var tail = 32 + (LinExp.kr(x2.clip(0, 1), 0, 1, 4, 0.25) * -19) + (ratio * -13);
    var step = 44100 / SampleRate.ir;
    var rateGain = step.sqrt;
    var noise1 = Klank.ar(
        `[[19.9, 67.8, 164, 209, 252, 1080, 1750, 2690, 4470], (
          IEnvGen.kr(Env([[9.5e-07, 0.4, -0.18], [1.3e-06, 0.71, -0.26]], [1], \lin), zone) ++
          [0.15] ++ [IEnvGen.kr(Env([-0.12, -0.18], [1], \lin), zone)] ++ [1] ++
          IEnvGen.kr(Env([[0.35, -0.0098, -0.33], [0.56, -0.0066, -0.47]], [1], \lin), zone)),
          [0.00031, 0.0088, 0.18, 0.11, 0.12, 0.0031, 0.0023, 0.099, 0.0017]], WhiteNoise.ar,
        freqscale: ratio) * EnvGen.ar(Env(IEnvGen.kr(Env(
        [[0.033, 0.0052, 0.066, 0.0012, 1.8e-05], [0.42, 0.062, 0.67, 0.029, 0.00087]], [1], \exp),
        zone),
        (IEnvGen.kr(Env([[0.0044, 0.0021], [0.0039, 0.0026]], [1], \exp), zone) ++ [0.0055, 0.67]),
        \exp), levelScale: rateGain, timeScale: time);
    var noise2 = HPF.ar(PinkNoise.ar, (176 * ratio).max(10)) * EnvGen.ar(Env(IEnvGen.kr(Env(
        [[0.13, 0.00065, 0.019, 5.8e-05, 2.1e-06], [3.8, 0.017, 0.56, 0.0015, 5.8e-05]], [1], \exp),
        zone), [0.0039, 0.0017, 0.0029, IEnvGen.kr(Env([0.0046, 0.0037], [1], \exp), zone)], \exp),
        timeScale: time);
    var noise3 = Klank.ar(
        `[[136, 168, 260, 264, 275, 279, 813, 912, 1150, 1450, 2270, 2300, 2540, 2620, 3020, 3810,
           4100, 4470, 8310], ([0.35, 0.12, -0.56, -0.059, -0.14, 0.5] ++
          IEnvGen.kr(Env([[-0.074, 0.059], [-0.059, 0.042]], [1], \lin), zone) ++
          [0.044, 0.066, 0.074, 0.079, -0.12, -0.023, 1] ++
          IEnvGen.kr(Env([[0.63, 0.53], [0.5, 0.35]], [1], \lin), zone) ++
          [-0.02, ((ratio * step.max(1)) < 2.57) * -0.79]),
          [0.012, 0.031, 0.026, 0.047, 0.056, 0.023, 0.12, 0.023, 0.0012, 0.0074, 0.053, 0.28, 0.11,
           0.0098, 0.0066, 0.0046, 0.025, 0.01, 0.00087]], WhiteNoise.ar, freqscale: ratio) *
        EnvGen.ar(Env(IEnvGen.kr(Env(
        [[0.056, 0.0037, 0.012, 0.00055, 3e-07], [1.3, 0.059, 0.26, 0.011, 6.4e-06]], [1], \exp),
        zone), [0.0016, 0.0016, 0.025, 0.0037], \exp), levelScale: rateGain, timeScale: time);
    var strike = Impulse.ar(0);
    var ring1 = Klank.ar(
        `[[43.713, 71.012, 132.67, 311.19, 357.88, 402.64, 440.6, 498.57, 543.7, 1586.5, 1843.6],
          [1, IEnvGen.kr(Env([-0.023, -0.028], [1], \lin), zone), 0.07,
           IEnvGen.kr(Env([-0.012, -0.015], [1], \lin), zone), 0.0078, -0.0049, 0.0059,
           IEnvGen.kr(Env([-0.014, -0.028], [1], \lin), zone), 0.0039,
           IEnvGen.kr(Env([-0.014, -0.0098], [1], \lin), zone), 0.00039],
          [0.22, 4.8, 0.3, 0.28, 0.3, 0.26, 0.3, 0.18, 0.28, 0.15, 0.67]], strike, freqscale: ratio,
        decayscale: time) * EnvGen.ar(Env(IEnvGen.kr(
        Env([[0.13, 0.45, 7.1, 0.84, 2.7, 0.037], [4.2, 8, 240, 29, 100, 3.6]], [1], \exp), zone),
        [0.0029, 0.24, 0.022, 0.047, 0.31], \exp), timeScale: time);
    var glide = EnvGen.ar(Env([2.952, 1.105, 1.473, 1.991, 0.5574, 0.7924],
        [0.02, 0.00811, 0.00161, 0.00416, 0.432], \exp), timeScale: time);
    var tone1 = SinOsc.ar(50.933 * (glide * ratio), -0.2) * EnvGen.ar(Env(IEnvGen.kr(
        Env([[0.00029, 0.18, 0.12, 0.0055, 0.0001], [0.0026, 3.8, 1.2, 0.2, 0.01]], [1], \exp),
        zone), [IEnvGen.kr(Env([0.0031, 0.0037], [1], \exp), zone), 0.023, 0.035, 0.59], \exp),
        timeScale: time);
    var ring2 = Klank.ar(
        `[[55.075, 280.14, 427.07, 516.16, 580.71, 667.06, 844.33, 934.68, 1206.5, 1809.9, 2489.5],
          ([-1] ++ [IEnvGen.kr(Env([0.066, 0.16], [1], \lin), zone)] ++ [0.0078] ++
          [IEnvGen.kr(Env([0.0012, 0.0031], [1], \lin), zone)] ++ [-0.015, 0.021] ++ IEnvGen.kr(
          Env([[0.042, 0.031, -0.15, -0.07], [0.053, 0.025, -0.099, -0.05]], [1], \lin), zone) ++
          [-0.0037]), [0.47, 0.17, 0.45, 0.47, 0.31, 0.35, 0.14, 0.15, 0.094, 0.12, 0.53]], strike,
        freqscale: ratio, decayscale: time) * EnvGen.ar(Env(
        IEnvGen.kr(Env([[0.088, 0.16, 0.5, 2], [2.8, 4, 25, 110]], [1], \exp), zone),
        [0.0066, 0.3, 0.035], \exp), timeScale: time);
    var glide2 = EnvGen.ar(Env([1.345, 1.088, 0.09441, 1.036, 0.4196, 1.881],
        [0.0789, 0.00458, 0.00631, 0.09, 0.0817], \exp), timeScale: time);
    var tone2 = SinOsc.ar(60.146 * (glide2 * ratio), 0.515) * EnvGen.ar(Env(IEnvGen.kr(Env(
        [[0.012, 0.066, 0.026, 0.11, 0.094, 0.07, 3.2e-05], [0.4, 1.6, 0.47, 2.5, 2.8, 2.2, 0.002]],
        [1], \exp), zone),
        [IEnvGen.kr(Env([0.0016, 0.0013], [1], \exp), zone), 0.037, 0.02, 0.0033, 0.00049, 0.56],
        \exp), timeScale: time);
    var glide3 = EnvGen.ar(Env([1.334, 0.4978, 1.227, 0.574, 1.044, 0.6459],
        [0.0964, 0.0296, 0.00254, 0.0108, 0.11], \exp), timeScale: time);
    var tone3 = SinOsc.ar(104 * (glide3 * ratio), -1.85) * EnvGen.ar(Env(IEnvGen.kr(Env(
        [[0.0041, 0.028, 0.0015, 9.1e-06, 0.013, 0.00011],
         [0.07, 0.59, 0.094, 0.00035, 0.75, 0.0046]], [1], \exp), zone),
        [IEnvGen.kr(Env([0.00098, 0.0011], [1], \exp), zone), 0.0074, 0.28, 0.12, 0.11], \exp),
        timeScale: time);
    var glide4 = EnvGen.ar(Env([0.6228, 1.7, 0.52, 0.5399, 4.072, 1.75],
        [0.000762, 0.0105, 0.00772, 0.00925, 0.464], \exp), timeScale: time);
    var tone4 = SinOsc.ar(37.51 * (glide4 * ratio), 0.775) * EnvGen.ar(Env(IEnvGen.kr(Env(
        [[0.023, 0.02, 0.013, 0.00026, 0.018, 0.00012, 1.5e-05],
         [0.79, 0.16, 1.1, 0.0044, 0.59, 0.0039, 0.00041]], [1], \exp), zone),
        [IEnvGen.kr(Env([0.00082, 0.0012], [1], \exp), zone), 0.031, 0.079, 0.031, 0.029, 0.21],
        \exp), timeScale: time);
    var glide5 = EnvGen.ar(Env([0.9907, 1.025, 0.9509, 0.9495], [0.0388, 0.000887, 0.00906], \exp),
        timeScale: time);
    var tone5 = SinOsc.ar(139.98 * (glide5 * ratio), -0.051) * EnvGen.ar(Env(IEnvGen.kr(Env(
        [[4.1e-05, 0.0046, 0.028, 0.00024, 6.9e-05], [0.00087, 0.042, 1.8, 0.0017, 0.0028]], [1],
        \exp), zone), [0.0028, 0.023, 0.019, 0.25], \exp), timeScale: time);
    var glide6 = EnvGen.ar(Env([1.57, 0.6621, 0.2634, 0.9064, 0.2756, 1.065],
        [0.0775, 0.297, 0.035, 0.0183, 0.0582], \exp), timeScale: time);
    var tone6 = SinOsc.ar(90.676 * (glide6 * ratio), 0.235) * EnvGen.ar(Env(IEnvGen.kr(Env(
        [[6.4e-06, 3.8e-05, 0.011, 0.017, 0.0001, 0.033, 2.9e-05],
         [0.00033, 0.0015, 0.074, 0.099, 0.0028, 1.1, 0.00062]], [1], \exp), zone),
        [0.0029, 0.0029, 0.022, 0.02, 0.062, 0.0093], \exp), timeScale: time);
    var tone7 = SinOsc.ar(1094.1 * ratio, -2.07) * EnvGen.ar(Env(IEnvGen.kr(Env(
        [[3e-07, 9.6e-06, 0.0083, 0.0022, 8.6e-05, 0.0039, 0.00092, 5.1e-07],
         [8.6e-06, 0.00017, 0.14, 0.11, 0.0022, 0.074, 0.011, 9.6e-06]], [1], \exp), zone),
        [0.0018, 0.0035, 0.00087, 0.0033, 0.0028, 0.0033, 0.0037], \exp), timeScale: time);
    var ring3 = Klank.ar(
        `[[25.136, 735.88, 3893],
          ([1] ++ IEnvGen.kr(Env([[0.088, -0.11], [0.053, -0.047]], [1], \lin), zone)),
          [0.59, 0.79, 2.1]], strike, freqscale: ratio, decayscale: time) * EnvGen.ar(Env(
        IEnvGen.kr(Env([[6.9e-05, 0.00062, 0.0088, 0.0016], [0.0041, 0.16, 0.5, 0.12]], [1], \exp),
        zone), [0.026, 0.15, 0.11], \exp), timeScale: time);
    var flat = (noise1 + noise2 + noise3) * (x3.clip(0, 1) * 2).pow(3) +
        (ring1 + tone1 + ring2 + tone2 + tone3 + tone4 + tone5 + tone6 + tone7 + ring3);
    var tilted = OnePole.ar(flat, 0.943.pow(ratio).clip(-0.9999, 0.9999).pow(step), -2, flat) *
        (x1 * 2 + -1).clip(-1, 1) + flat;
    var level = (SinOsc.kr(6, 1.57) - 1) * ((x4 - 0.5).clip(0, 0.5) * 10) +
        (Line.kr(0, 1, 0.69 * time) * tail);
    var mix = tilted * level.dbamp;
    var life = EnvGen.kr(Env([0.196, 0.196, 0], [0.6949, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "61c8bb920e82eef5")).add;
)

// "/path/to/bassdrum.scd".load;
// Pbind(\instrument, \bassdrum, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 45.2).play;
