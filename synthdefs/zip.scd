// zip, made with gepsc. Synth(\zip) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: length of tone1; x2: level of tone1; x3: length of noise1; x4: level of noise1
(
SynthDef(\zip, { |out = 0, amp = 0.5, pan = 0, freq = 513.13, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 513.13).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length1 = LinExp.kr(x1.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length1;
    var level2 = x2.clip(0, 1) * 2, length3 = LinExp.kr(x3.clip(0, 1), 0, 1, 0.25, 4);
    var time3 = time * length3, level4 = x4.clip(0, 1) * 2;
    var step = 44100 / SampleRate.ir;
    var tone1Source = LFSaw.ar((513.1 * ratio).min(22000 / step));
    var tone1Env = EnvGen.ar(
        Env([0, 0.249, 0.0145, 2.49e-05], [0.00844, 0.248, 0.492], [\lin, \exp, \exp]),
        timeScale: time2);
    var tone1 = tone1Source * tone1Env * level2;
    var noise1Source = BPF.ar(WhiteNoise.ar, (8120 * ratio).min(20000 / step.max(1)), 0.526);
    var noise1Env = EnvGen.ar(
        Env([0, 0.313, 0.188, 3.13e-05], [0.00912, 0.0861, 0.0997], [\lin, \exp, \exp]),
        levelScale: step.pow(-0.5), timeScale: time3);
    var noise1 = noise1Source * noise1Env * level4;
    var mix = tone1 + noise1;
    var life = EnvGen.kr(Env([2.17, 2.17, 0], [0.749, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var signal = mix * (life * amp);
    var finite = Sanitize.ar(Select.ar(step < 1, [signal, LPF.ar(signal, 22000)])).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "8650472146defd60")).add;
)

// "/path/to/zip.scd".load;
// Pbind(\instrument, \zip, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 513.13).play;
