// tine, made with gepsc. Synth(\tine) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: length of ring1
(
SynthDef(\tine, { |out = 0, amp = 0.5, pan = 0, freq = 1319, stretch = 1, x1 = 0.5|
    var ratio = (freq / 1319).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length1 = LinExp.kr(x1.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length1;
    var strike = Impulse.ar(0);
    var step = 44100 / SampleRate.ir;
    var reach = ratio * step.max(1);
    var below204 = reach < 2.04;
    var ring1Source = Klank.ar(
        `[[1319, 2143.7, 2888.6, 5455.2, 8749.5, 10197],
          [0.999, 1, 0.583, (reach < 3.24) * 0.163, below204 * 0.114, below204 * 0.178],
          [0.544, 0.425, 0.363, 0.266, 0.212, 0.194]], strike, freqscale: ratio, decayscale: time2);
    var ring1Env = EnvGen.ar(
        Env([0, 0.167, 0.03, 1.65e-05], [0.00967, 0.278, 0.435], [\lin, \exp, \exp]),
        timeScale: time2);
    var ring1 = ring1Source * ring1Env;
    var life = EnvGen.kr(Env([4.95, 4.95, 0], [0.723, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(ring1 * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "a126fbe5abf3eb3b")).add;
)

// "/path/to/tine.scd".load;
// Pbind(\instrument, \tine, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 1319).play;
