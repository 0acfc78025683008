// siren, made with gepsc. Synth(\siren) plays it; .set(\gate, 0) ends it.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: length of tone1; gate: 0 releases
(
SynthDef(\siren, { |out = 0, amp = 0.5, pan = 0, freq = 410.92, stretch = 1, x1 = 0.5, gate = 1|
    var ratio = (freq / 410.92).clip(0.03125, 16), below102 = ratio < 1.02;
    var time = stretch.clip(0.015625, 64), length1 = LinExp.kr(x1.clip(0, 1), 0, 1, 0.25, 4);
    var time2 = time * length1;
    var strike = Impulse.kr(0);
    var glide = EnvGen.ar(Env([4.497, 1.141], [0.0647], \exp), timeScale: time2);
    var step = 44100 / SampleRate.ir;
    var tone1Source = below102 * LFTri.ar((LinExp.kr(A2K.kr(CuspL.ar(2.89, 0.916,
        LinExp.kr((strike * 0.523).cubed.clip(-1, 1), -1, 1, 47.259, 0.081289), 0).clip(-1, 1)), -1,
        1, 359.61, 3955.8) * (glide * ratio)).min(22000 / step));
    var tone1Env = EnvGen.ar(Env([0, 1.46], [0.726], \lin), timeScale: time2);
    var tone1 = tone1Source * tone1Env;
    var life = EnvGen.kr(Env([0.616, 0.616, 0], [0, 0.2], \lin, releaseNode: 1),
        gate: gate + Impulse.kr(0), levelScale: step.max(1).pow(-0.5), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(tone1 * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "f205b79aded4ea3f")).add;
)

// "/path/to/siren.scd".load;
// Pbind(\instrument, \siren, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 410.92).play;
