// reverse, made with gepsc. Synth(\reverse) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: length of noise1
(
SynthDef(\reverse, { |out = 0, amp = 0.5, pan = 0, freq = 1625.2, stretch = 1, x1 = 0.5|
    var ratio = (freq / 1625.2).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length1 = LinExp.kr(x1.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length1;
    var strike = Impulse.kr(0);
    var step = 44100 / SampleRate.ir;
    var noise1Source = LFDNoise3.ar(
        (LinExp.kr(strike, -1, 1, 8451.1, 11156) * ratio).min(22000 / step.max(1)));
    var noise1Env = EnvGen.ar(
        Env([0, 0.492, 0.276, 4.75e-05], [0.242, 0.00665, 0.0379], [\lin, \exp, \exp]),
        timeScale: time2);
    var noise1 = noise1Source * noise1Env;
    var life = EnvGen.kr(Env([2.08, 2.08, 0], [0.287, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(noise1 * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "de5fe38776847dbc")).add;
)

// "/path/to/reverse.scd".load;
// Pbind(\instrument, \reverse, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 1625.2).play;
