// bowl, made with gepsc. Synth(\bowl) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: length of ring1
(
SynthDef(\bowl, { |out = 0, amp = 0.5, pan = 0, freq = 698.35, stretch = 1, x1 = 0.5|
    var ratio = (freq / 698.35).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length1 = LinExp.kr(x1.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length1;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(
        `[[698.35, 1464.4, 3621, 4292.4], [1, 0.53, 0.333, 0.428], [4.37, 3.01, 1.91, 1.77]],
        strike, freqscale: ratio, decayscale: time2);
    var ring1Env = EnvGen.ar(
        Env([0, 0.314, 0.307, 3.14e-05], [0.0141, 0.457, 2.03], [\lin, \exp, \exp]),
        timeScale: time2);
    var ring1 = ring1Source * ring1Env;
    var life = EnvGen.kr(Env([2.75, 2.75, 0], [2.5, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(ring1 * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(44100 / SampleRate.ir))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "b1b08a0c717edba9")).add;
)

// "/path/to/bowl.scd".load;
// Pbind(\instrument, \bowl, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 698.35).play;
