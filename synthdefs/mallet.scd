// mallet, made with gepsc. Synth(\mallet) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: length of ring1
(
SynthDef(\mallet, { |out = 0, amp = 0.5, pan = 0, freq = 476.4, stretch = 1, x1 = 0.5|
    var ratio = (freq / 476.4).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length1 = LinExp.kr(x1.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length1;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(
        `[[476.4, 766.53, 1050.2, 1964.4, 3183.3, 3698.7], [0.967, 1, 0.531, 0.175, 0.125, 0.192],
          [0.639, 0.501, 0.428, 0.313, 0.25, 0.229]], strike, freqscale: ratio, decayscale: time2);
    var ring1Env = EnvGen.ar(
        Env([0, 0.161, 0.0276, 1.66e-05], [0.00539, 0.32, 0.475], [\lin, \exp, \exp]),
        timeScale: time2);
    var ring1 = ring1Source * ring1Env;
    var life = EnvGen.kr(Env([5.33, 5.33, 0], [0.8, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(ring1 * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(44100 / SampleRate.ir))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "816c4b17a3f77f66")).add;
)

// "/path/to/mallet.scd".load;
// Pbind(\instrument, \mallet, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 476.4).play;
