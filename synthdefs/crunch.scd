// crunch, made with gepsc. Synth(\crunch) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: length of noise1
(
SynthDef(\crunch, { |out = 0, amp = 0.5, pan = 0, freq = 151.03, stretch = 1, x1 = 0.5|
    var ratio = (freq / 151.03).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length1 = LinExp.kr(x1.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length1;
    var step = 44100 / SampleRate.ir;
    var noise1Source = LFDClipNoise.ar((1310 * ratio).min(22000 / step.max(1)));
    var noise1Env = EnvGen.ar(
        Env([0, 0.246, 0.0259, 2.46e-05], [0.00192, 0.141, 0.102], [\lin, \exp, \exp]),
        timeScale: time2);
    var noise1 = noise1Source * noise1Env;
    var life = EnvGen.kr(Env([3.69, 3.69, 0], [0.245, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(noise1 * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "ba82d31c08ae4dab")).add;
)

// "/path/to/crunch.scd".load;
// Pbind(\instrument, \crunch, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 151.03).play;
