// wow, made with gepsc. Synth(\wow) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone1; x2: length of tone1; x3: level of tone2; x4: length of tone2
(
SynthDef(\wow, { |out = 0, amp = 0.5, pan = 0, freq = 304.13, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var time = stretch.clip(0.015625, 64), length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4);
    var time2 = time * length2, ratio = (freq / 304.13).clip(0.03125, 16);
    var level1 = x1.clip(0, 1) * 2, length4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.25, 4);
    var time3 = time * length4, level3 = x3.clip(0, 1) * 2;
    var glide = EnvGen.ar(Env([3.403, 1.029], [0.0276], \exp), timeScale: time2);
    var step = 44100 / SampleRate.ir;
    var tone1Source = LFTri.ar((295.44 * (glide * ratio)).min(22000 / step));
    var tone1Env = EnvGen.ar(
        Env([0, 0.882, 0.0612, 9.25e-05], [0.111, 0.0164, 0.0618], [\lin, \exp, \exp]),
        timeScale: time2);
    var tone1 = tone1Source * tone1Env * level1;
    var glide2 = EnvGen.ar(Env([1.434, 0.9771], [0.0471], \exp), timeScale: time3);
    var tone2Source = SinOsc.ar(
        LinExp.kr(Impulse.kr(1.3672), -1, 1, 357.77, 17.902) * (glide2 * ratio));
    var tone2Env = EnvGen.ar(
        Env([0, 0.33, 0.3, 3.57e-05], [0.134, 0.0457, 0.292], [\lin, \exp, \exp]),
        timeScale: time3);
    var tone2 = tone2Source * tone2Env * level3;
    var mix = tone1 + tone2;
    var life = EnvGen.kr(Env([0.791, 0.791, 0], [0.472, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "f22347aeb5a9c167")).add;
)

// "/path/to/wow.scd".load;
// Pbind(\instrument, \wow, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 304.13).play;
