// quack, made with gepsc. Synth(\quack) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of noise1, ring1; x2: length of ring1, ring2; x3: length of noise1
// x4: tuning of noise1, ring1
(
SynthDef(\quack, { |out = 0, amp = 0.5, pan = 0, freq = 868.64, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 868.64).clip(0.03125, 16), tuning4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.5, 2);
    var ratio2 = ratio * tuning4, time = stretch.clip(0.015625, 64);
    var length3 = LinExp.kr(x3.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length3;
    var level1 = x1.clip(0, 1) * 2, length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4);
    var time3 = time * length2;
    var strike = Impulse.kr(0);
    var noise1Source = LFGauss.ar(0.00351 / ratio2, LinExp.kr(strike, -1, 1, 0.039615, 0.039585), 0,
        1, 0);
    var noise1Env = EnvGen.ar(
        Env([0, 0.478, 0.132, 4.78e-05], [0.0991, 0.0709, 0.479], [\lin, \exp, \exp]),
        timeScale: time2);
    var noise1 = noise1Source * noise1Env * level1;
    var strike2 = Impulse.ar(0);
    var step = 44100 / SampleRate.ir;
    var reach = ratio2 * step.max(1);
    var ring1Source = Klank.ar(
        `[[868.64, 1466.8, 1580.5, 2434.7, 3682.6, 4095.2],
          [1, 0.385, 0.43, 0.185, (reach < 5.98) * 0.243, (reach < 5.38) * 0.107],
          [2.87, 2.2, 2.12, 1.7, 1.39, 1.31]], strike2, freqscale: ratio2, decayscale: time3);
    var ring1Env = EnvGen.ar(
        Env([0, 0.416, 0.24, 4.16e-05], [0.0991, 0.276, 0.87], [\lin, \exp, \exp]),
        timeScale: time3);
    var ring1 = ring1Source * ring1Env * level1;
    var ring2Source = Klank.ar(`[[250.73, 437.64], [1, 0.683], [1.85, 1.4]], strike2,
        freqscale: ratio, decayscale: time3);
    var ring2Env = EnvGen.ar(
        Env([0, 0.0931, 0.00495, 9.31e-06], [0.0991, 0.464, 0.485], [\lin, \exp, \exp]),
        timeScale: time3);
    var ring2 = ring2Source * ring2Env;
    var mix = noise1 + ring1 + ring2;
    var life = EnvGen.kr(Env([1.38, 1.38, 0], [1.25, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "15754a8721ac19d3")).add;
)

// "/path/to/quack.scd".load;
// Pbind(\instrument, \quack, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 868.64).play;
