// flange, made with gepsc. Synth(\flange) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: length of tone1
(
SynthDef(\flange, { |out = 0, amp = 0.5, pan = 0, freq = 96.964, stretch = 1, x1 = 0.5|
    var ratio = (freq / 96.964).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length1 = LinExp.kr(x1.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length1;
    var step = 44100 / SampleRate.ir;
    var tone1Source = LFNoise1.ar((LinExp.kr(LFCub.kr(LinExp.kr(
        Dust2.kr(LinExp.kr(Dust.kr(4770), -1, 1, 31586, 54.331)), -1, 1, 0.14779, 0.14767)), -1, 1,
        150.69, 14931) * ratio).min(22000 / step.max(1)));
    var tone1Env = EnvGen.ar(
        Env([0, 0.222, 0.175, 2.22e-05], [0.0595, 0.755, 0.451], [\lin, \exp, \exp]),
        timeScale: time2);
    var tone1 = tone1Source * tone1Env;
    var life = EnvGen.kr(Env([4.1, 4.1, 0], [1.27, 0.01], \lin), timeScale: stretch, doneAction: 2);
    var finite = Sanitize.ar(tone1 * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "5b99e13cb84d6c2e")).add;
)

// "/path/to/flange.scd".load;
// Pbind(\instrument, \flange, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 96.96).play;
