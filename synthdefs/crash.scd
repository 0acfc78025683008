// crash, made with gepsc. Synth(\crash) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of noise2, tone1; x2: length of tone1; x3: level of noise1, ring1
// x4: length of noise1, ring1
(
SynthDef(\crash, { |out = 0, amp = 0.5, pan = 0, freq = 3581.1, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 3581.1).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length4;
    var level3 = x3.clip(0, 1) * 2, level1 = x1.clip(0, 1) * 2;
    var length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4), time3 = time * length2;
    var step = 44100 / SampleRate.ir;
    var noise1Source = Klank.ar(
        `[[335.3, 600, 964.5, 1497, 2181, 2892], [0.385, -0.909, 0.627, -0.897, 0.442, -1],
          [0.0476, 0.0116, 0.0289, 0.0152, 0.0255, 0.0283]], WhiteNoise.ar, freqscale: ratio);
    var noise1Env = EnvGen.ar(
        Env([0, 0.167, 0.0172, 0.000988], [0.0005, 1.05, 0.341], [\lin, \exp, \exp]),
        levelScale: step.sqrt, timeScale: time2);
    var noise1 = noise1Source * noise1Env * level3;
    var bandLoss = step.max(1);
    var ceiling = 20000 / bandLoss;
    var noise2Source = RHPF.ar(BPF.ar(WhiteNoise.ar, (4670 * ratio).min(ceiling), 0.132),
        (651 * ratio).min(ceiling), 0.161);
    var noise2Env = EnvGen.ar(Env([0, 0.138, 0.228, 1.06, 2.79, 0.45, 0.0232],
        [0.0005, 0.201, 0.00447, 0.502, 0.296, 0.391], [\lin, \exp, \exp, \exp, \exp, \exp]),
        levelScale: step.pow(-0.5), timeScale: time);
    var noise2 = noise2Source * noise2Env * level1;
    var strike = Impulse.ar(0);
    var reach = ratio * bandLoss;
    var ring1Source = Klank.ar(
        `[[401.22, 580.72, 1462.6, 2115.5, 2562.7, 3199.8, 3581.1, 3947, 4457.8, 6695.4, 12338],
          [0.0987, 0.181, 0.196, -0.288, 0.448, 0.281, 0.981, 0.808, -0.337, reach < 2.57,
           (reach < 1.62) * -0.573],
          [2.53, 3.08, 3.67, 2.76, 2.24, 4.86, 2.83, 0.83, 3.93, 1.16, 1.83]], strike,
        freqscale: ratio, decayscale: time2);
    var ring1Env = EnvGen.ar(Env([0, 0.884, 4.06, 1.16], [0.0208, 0.165, 1.21], [\lin, \exp, \exp]),
        timeScale: time2);
    var ring1 = ring1Source * ring1Env * level3;
    var glide = EnvGen.ar(Env([1.063, 0.9382, 1.07, 1.068, 1.172, 1.079, 0.8565, 0.933],
        [0.0464, 0.0348, 0.0813, 0.0232, 0.0232, 0.627, 0.279], \exp), timeScale: time3);
    var tone1Source = Klank.ar(
        `[[1809, 3519, 3699, 5206, 9740], [-0.00115, -0.0283, 0.117, 0.194, (reach < 2.04) * -1],
          [0.00596, 0.01, 0.00417, 0.00115, 0.00032]], Saw.ar(A2K.kr(
        LinExp.kr(SinOsc.kr(50.774, 1.23), -1, 1, 347.41, 300.99) * (glide * ratio)).min(
        22000 / step)), freqscale: ratio);
    var tone1Env = EnvGen.ar(Env([0, 11.4, 24.5, 39.9, 16.2, 1.11, 0.0877],
        [0.000549, 0.0429, 0.0916, 0.548, 0.481, 0.23], [\lin, \exp, \exp, \exp, \exp, \exp]),
        levelScale: step.pow(0.84), timeScale: time3);
    var tone1 = tone1Source * tone1Env * level1;
    var mix = noise1 + noise2 + ring1 + tone1;
    var life = EnvGen.kr(Env([0.0741, 0.0741, 0], [1.3953, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var signal = mix * (life * amp);
    var finite = Sanitize.ar(
        Select.ar(step < 1, [signal, LPF.ar(signal, 22000)]) * bandLoss.pow(-0.5)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "0df843983a89700b")).add;
)

// "/path/to/crash.scd".load;
// Pbind(\instrument, \crash, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 3581.1).play;
