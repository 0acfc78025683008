// snare, made with gepsc. Synth(\snare) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of noise1, ring1, noise2; x2: length of noise1, noise2
// x3: level of tone1, tone2, ring2; x4: length of ring1, ring2
(
SynthDef(\snare, { |out = 0, amp = 0.5, pan = 0, freq = 198.76, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 198.76).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length2;
    var level1 = x1.clip(0, 1) * 2, level3 = x3.clip(0, 1) * 2;
    var length4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.25, 4), time3 = time * length4;
    var step = 44100 / SampleRate.ir;
    var bandLoss = step.max(1);
    var noise1Source = RHPF.ar(
        BPF.ar(WhiteNoise.ar, (256 * ratio).max(10).min(20000 / bandLoss), 0.159),
        (98.6 * ratio).max(10), 0.288);
    var noise1Env = EnvGen.ar(Env([0, 52.7, 0.0074, 4.24, 0.117], [0.0005, 0.00676, 0.1, 0.328],
        [\lin, \exp, \exp, \exp]), levelScale: step.pow(-0.5), timeScale: time2);
    var noise1 = noise1Source * noise1Env * level1;
    var tone1Source = SinOsc.ar(226.9 * ratio, -0.313);
    var tone1Env = EnvGen.ar(Env(
        [0, 0.0562, 0.383, 0.698, 2.65e-05, 0.000128, 0.782, 0.0372, 0.285, 4.05e-06, 0.00305],
        [0.00304, 0.0314, 0.037, 0.00509, 0.0523, 0.00436, 0.0166, 0.0388, 0.00558, 0.141],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone1 = tone1Source * tone1Env * level3;
    var tone2Source = SinOsc.ar(198.19 * ratio, Line.ar(1, 0, 0.434 * time) * -0.000628 + -1.13);
    var tone2Env = EnvGen.ar(Env([0, 5.7, 4.02, 0.486, 0.205, 0.012],
        [0.0005, 0.0138, 0.0247, 0.16, 0.0299], [\lin, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone2 = tone2Source * tone2Env * level3;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(
        `[[22.611, 161.32, 170, 296.82, 426.41, 547.43, 689.98, 821.26, 1104.6, 1339.7, 1931.4,
           3249.6, 3756.3],
          [-0.0848, 1, -0.428, 0.416, -0.64, -0.864, 0.554, 0.355, 0.314, 0.377, -0.679, -0.285,
           0.473],
          [1.01, 0.693, 0.68, 0.694, 0.465, 0.817, 0.145, 0.645, 0.251, 0.547, 0.148, 0.533, 0.2]],
        strike, freqscale: ratio, decayscale: time3);
    var ring1Env = EnvGen.ar(Env([0, 1.36, 2.55, 1.5, 1.32, 0.272, 0.475, 0.497],
        [0.00146, 0.0318, 0.000577, 0.0751, 0.104, 0.201, 0.000597],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time3);
    var ring1 = ring1Source * ring1Env * level1;
    var noise2Source = Klank.ar(
        `[[619.3, 970.5, 1141, 1664, 2339, 4084, 15680],
          [0.0817, -0.0365, 0.0495, -0.187, 0.29, -1, ((ratio * bandLoss) < 1.29) * 0.0978],
          [0.00776, 0.0203, 0.0146, 0.0051, 0.00295, 0.000412, 0.000581]], WhiteNoise.ar,
        freqscale: ratio);
    var noise2Env = EnvGen.ar(Env([0, 2.57, 4.3, 1.93, 0.19, 0.000882],
        [0.0005, 0.031, 0.0345, 0.118, 0.167], [\lin, \exp, \exp, \exp, \exp]),
        levelScale: step.pow(0.4), timeScale: time2);
    var noise2 = noise2Source * noise2Env * level1;
    var ring2Source = Klank.ar(
        `[[74.841, 180.16, 219.48, 258.33, 283.69, 378.43, 462.67, 493.26, 512.17, 550.11, 701.69,
           741.41, 981.63, 1073.4],
          [0.0418, -1, 0.416, 0.758, 0.138, 0.375, 0.584, -0.226, -0.0894, 0.0972, 0.202, -0.468,
           0.135, 0.258],
          [1, 0.565, 0.427, 0.133, 0.57, 0.312, 0.245, 0.649, 0.792, 0.696, 0.535, 0.12, 0.515,
           0.379]], strike, freqscale: ratio, decayscale: time3);
    var ring2Env = EnvGen.ar(Env([0, 3.54, 2.54, 3.27, 0.921, 3.8, 0.157, 0.0454, 4.31, 0.0351],
        [0.00342, 0.0869, 0.0676, 0.149, 0.0456, 0.00749, 0.0628, 0.0137, 0.00241],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time3);
    var ring2 = ring2Source * ring2Env * level3;
    var mix = noise1 + tone1 + tone2 + ring1 + noise2 + ring2;
    var life = EnvGen.kr(Env([0.107, 0.107, 0], [0.4449, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var signal = mix * (life * amp);
    var finite = Sanitize.ar(Select.ar(step < 1, [signal, LPF.ar(signal, 22000)])).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "52726d33a38d95ad")).add;
)

// "/path/to/snare.scd".load;
// Pbind(\instrument, \snare, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 198.76).play;
