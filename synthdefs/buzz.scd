// buzz, made with gepsc. Synth(\buzz) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone1; x2: length of tone1; x3: tuning of tone1; x4: level of ring1
(
SynthDef(\buzz, { |out = 0, amp = 0.5, pan = 0, freq = 114.11, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 114.11).clip(0.03125, 16), tuning3 = LinExp.kr(x3.clip(0, 1), 0, 1, 0.5, 2);
    var ratio2 = ratio * tuning3, time = stretch.clip(0.015625, 64);
    var length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length2;
    var level1 = x1.clip(0, 1) * 2, level4 = x4.clip(0, 1) * 2;
    var tone1Source = Saw.ar(114.11 * ratio2);
    var tone1Env = EnvGen.ar(
        Env([0, 0.423, 0.26, 4.09e-05], [0.0574, 0.141, 0.271], [\lin, \exp, \exp]),
        timeScale: time2);
    var tone1 = tone1Source * tone1Env * level1;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(`[[362.39, 2756], [1, 0.139], [0.714, 0.261]], strike,
        freqscale: ratio, decayscale: time);
    var ring1Env = EnvGen.ar(
        Env([0, 0.423, 0.0211, 5.04e-05], [0.0081, 0.0506, 0.094], [\lin, \exp, \exp]),
        timeScale: time);
    var ring1 = ring1Source * ring1Env * level4;
    var mix = tone1 + ring1;
    var life = EnvGen.kr(Env([3.45, 3.45, 0], [0.47, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(44100 / SampleRate.ir))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "d4d7351a007e8a4d")).add;
)

// "/path/to/buzz.scd".load;
// Pbind(\instrument, \buzz, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 114.11).play;
