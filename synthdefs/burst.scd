// burst, made with gepsc. Synth(\burst) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of noise1, noise2; x2: length of noise1; x3: level of noise1
// x4: length of noise1, noise2
(
SynthDef(\burst, { |out = 0, amp = 0.5, pan = 0, freq = 670.08, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 670.08).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4);
    var length4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length2 * length4;
    var level1 = x1.clip(0, 1) * 2, level3 = x3.clip(0, 1) * 2, time3 = time * length4;
    var step = 44100 / SampleRate.ir;
    var strike = Impulse.kr(0);
    var noise1Source = LFNoise1.ar(
        (LinExp.kr((strike * 4.15).tanh, -1, 1, 11716, 15098) * ratio).min(22000 / step.max(1)));
    var noise1Env = EnvGen.ar(
        Env([0, 0.959, 0.0924, 9.59e-05], [0.00611, 0.194, 0.463], [\lin, \exp, \exp]),
        timeScale: time2);
    var noise1 = noise1Source * noise1Env * level1 * level3;
    var noise2Source = Dust2.ar(
        LinExp.kr(LFNoise0.kr(689) * LFNoise0.kr(689, 0.25, 0.75), -1, 1, 27.899, 46.97));
    var noise2Env = EnvGen.ar(
        Env([0, 0.318, 0.0329, 3.18e-05], [0.126, 0.356, 0.318], [\lin, \exp, \exp]),
        levelScale: step.reciprocal, timeScale: time3);
    var noise2 = noise2Source * noise2Env * level1;
    var strike2 = Impulse.ar(0);
    var ring1Source = Klank.ar(
        `[[670.36, 1438.1, 2420.4, 2422.4, 4783.3], [1, 0.516, 0.157, 0.201, 0.143],
          [1.95, 1.34, 1.03, 1.03, 0.731]], strike2, freqscale: ratio, decayscale: time);
    var ring1Env = EnvGen.ar(
        Env([0, 0.374, 0.0294, 3.74e-05], [0.0278, 0.51, 0.248], [\lin, \exp, \exp]),
        timeScale: time);
    var ring1 = ring1Source * ring1Env;
    var mix = noise1 + noise2 + ring1;
    var life = EnvGen.kr(Env([0.952, 0.952, 0], [0.8, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var signal = mix * (life * amp);
    var finite = Sanitize.ar(Select.ar(step < 1, [signal, LPF.ar(signal, 22000)])).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "273905d28bc2d18b")).add;
)

// "/path/to/burst.scd".load;
// Pbind(\instrument, \burst, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 670.08).play;
