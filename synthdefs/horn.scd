// horn, made with gepsc. Synth(\horn) plays it; .set(\gate, 0) ends it.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: length of tone1; gate: 0 releases
(
SynthDef(\horn, { |out = 0, amp = 0.5, pan = 0, freq = 242.84, stretch = 1, x1 = 0.5, gate = 1|
    var time = stretch.clip(0.015625, 64), length1 = LinExp.kr(x1.clip(0, 1), 0, 1, 0.25, 4);
    var time2 = time * length1, ratio = (freq / 242.84).clip(0.03125, 16);
    var glide = EnvGen.ar(Env([1.422, 1], [0.266], \exp), timeScale: time2);
    var step = 44100 / SampleRate.ir;
    var tone1Source = LFSaw.ar((242.79 * (glide * ratio)).min(22000 / step));
    var tone1Env = EnvGen.ar(Env([0, 0.23], [0.0638], \lin), timeScale: time2);
    var tone1 = tone1Source * tone1Env;
    var life = EnvGen.kr(Env([3.91, 3.91, 0], [0, 0.2], \lin, releaseNode: 1),
        gate: gate + Impulse.kr(0), timeScale: stretch, doneAction: 2);
    var finite = Sanitize.ar(tone1 * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "33ab9d1fb87ee9f3")).add;
)

// "/path/to/horn.scd".load;
// Pbind(\instrument, \horn, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 242.84).play;
