// mains, made with gepsc. Synth(\mains) plays it; .set(\gate, 0) ends it.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone2; x2: level of tone1; x3: length of tone1; x4: tuning of tone2
// gate: 0 releases
(
SynthDef(\mains, { |out = 0, amp = 0.5, pan = 0, freq = 51.647, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5, gate = 1|
    var ratio = (freq / 51.647).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length3 = LinExp.kr(x3.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length3;
    var level2 = x2.clip(0, 1) * 2, tuning4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.5, 2);
    var ratio2 = ratio * tuning4, level1 = x1.clip(0, 1) * 2;
    var step = 44100 / SampleRate.ir;
    var tone1Source = Impulse.ar((2469.6 * ratio).min(22000 / step));
    var tone1Env = EnvGen.ar(Env([0, 0.303], [0.802], \lin), levelScale: step.reciprocal,
        timeScale: time2);
    var tone1 = tone1Source * tone1Env * level2;
    var glide = EnvGen.ar(Env([1.402, 1], [0.0562], \exp), timeScale: time);
    var tone2Source = SinOsc.ar(LinExp.kr(
        SinOsc.kr(9.0907, SinOsc.kr(LinExp.kr(LFNoise0.kr(689), -1, 1, 44.381, 45.611)) * 3.5), -1,
        1, 23.057, 116.53) * (glide * ratio2));
    var tone2Env = EnvGen.ar(Env([0, 0.396], [0.00201], \lin), timeScale: time);
    var tone2 = tone2Source * tone2Env * level1;
    var mix = tone1 + tone2;
    var life = EnvGen.kr(Env([1.29, 1.29, 0], [0, 0.2], \lin, releaseNode: 1),
        gate: gate + Impulse.kr(0), timeScale: stretch, doneAction: 2);
    var signal = mix * (life * amp);
    var finite = Sanitize.ar(Select.ar(step < 1, [signal, LPF.ar(signal, 22000)])).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "39f191c7e0b32a91")).add;
)

// "/path/to/mains.scd".load;
// Pbind(\instrument, \mains, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 51.65).play;
