// twang, made with gepsc. Synth(\twang) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: length of noise1
(
SynthDef(\twang, { |out = 0, amp = 0.5, pan = 0, freq = 180.23, stretch = 1, x1 = 0.5|
    var ratio = (freq / 180.23).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length1 = LinExp.kr(x1.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length1;
    var step = 44100 / SampleRate.ir;
    var bandLoss = step.max(1);
    var strike = Impulse.kr(0);
    var noise1Source = Klank.ar(
        `[[180.23, 354.36, 370.67, 387.01, 451.6, 534.84], [1, 0.304, 0.579, 0.847, 0.112, 0.284],
          [1.44, 1.05, 1.01, 1.01, 0.923, 0.877]], HenonL.ar((7800 * ratio).min(22050 / bandLoss),
        LinExp.kr(strike, -1, 1, 0.49591, 2.7604), 0.0833, 0, 0), freqscale: ratio);
    var noise1Env = EnvGen.ar(
        Env([0, 0.375, 0.334, 4.58e-05], [0.035, 0.325, 0.21], [\lin, \exp, \exp]),
        levelScale: bandLoss.pow(-0.5), timeScale: time2);
    var noise1 = noise1Source * noise1Env;
    var life = EnvGen.kr(Env([0.225, 0.225, 0], [0.571, 0.01], \lin), levelScale: step,
        timeScale: stretch, doneAction: 2);
    var finite = Sanitize.ar(noise1 * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "576cf58787e5b9a7")).add;
)

// "/path/to/twang.scd".load;
// Pbind(\instrument, \twang, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 180.23).play;
