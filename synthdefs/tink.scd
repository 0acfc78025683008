// tink, made with gepsc. Synth(\tink) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: length of ring1
(
SynthDef(\tink, { |out = 0, amp = 0.5, pan = 0, freq = 1835.7, stretch = 1, x1 = 0.5|
    var ratio = (freq / 1835.7).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length1 = LinExp.kr(x1.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length1;
    var strike = Impulse.ar(0);
    var step = 44100 / SampleRate.ir;
    var reach = ratio * step.max(1);
    var ring1Source = Klank.ar(
        `[[1835.7, 3005.8, 4118.7, 7713, 12180, 14400],
          [1, 0.959, 0.558, (reach < 2.57) * 0.172, (reach < 1.62) * 0.111, (reach < 1.29) * 0.186],
          [0.255, 0.199, 0.17, 0.124, 0.0988, 0.0909]], strike, freqscale: ratio,
        decayscale: time2);
    var ring1Env = EnvGen.ar(
        Env([0, 0.157, 0.0281, 1.57e-05], [0.00887, 0.124, 0.197], [\lin, \exp, \exp]),
        timeScale: time2);
    var ring1 = ring1Source * ring1Env;
    var life = EnvGen.kr(Env([7.51, 7.51, 0], [0.33, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(ring1 * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "8e39a0e328d46bb2")).add;
)

// "/path/to/tink.scd".load;
// Pbind(\instrument, \tink, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 1835.7).play;
