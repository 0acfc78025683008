// ratchet, made with gepsc. Synth(\ratchet) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: length of tone1
(
SynthDef(\ratchet, { |out = 0, amp = 0.5, pan = 0, freq = 234.31, stretch = 1, x1 = 0.5|
    var ratio = (freq / 234.31).clip(0.03125, 16), signal = 58.587 * ratio;
    var time = stretch.clip(0.015625, 64), length1 = LinExp.kr(x1.clip(0, 1), 0, 1, 0.25, 4);
    var time2 = time * length1;
    var linexp = LinExp.kr(LFSaw.kr(0.13536).min(1), -1, 1, 14.847, 141.9);
    var top = (signal * linexp) / 22050;
    var step = 44100 / SampleRate.ir;
    var tone1Source = Blip.ar(signal, linexp) * (top.max(1) / (top * step).max(1));
    var tone1Env = EnvGen.ar(
        Env([0, 0.156, 0.0309, 1.43e-05], [0.00146, 0.118, 0.318], [\lin, \exp, \exp]),
        timeScale: time2);
    var tone1 = tone1Source * tone1Env;
    var life = EnvGen.kr(Env([7.2, 7.2, 0], [0.437, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(tone1 * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "bdfbabd8295787a6")).add;
)

// "/path/to/ratchet.scd".load;
// Pbind(\instrument, \ratchet, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 234.31).play;
