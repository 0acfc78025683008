// pad, made with gepsc. Synth(\pad) plays it; .set(\gate, 0) ends it.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone1, tone2; x2: level of tone2; x3: tuning of tone1, tone2; x4: length of ring1
// gate: 0 releases
(
SynthDef(\pad, { |out = 0, amp = 0.5, pan = 0, freq = 259.59, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5, gate = 1|
    var ratio = (freq / 259.59).clip(0.03125, 16), tuning3 = LinExp.kr(x3.clip(0, 1), 0, 1, 0.5, 2);
    var ratio2 = ratio * tuning3, time = stretch.clip(0.015625, 64), level1 = x1.clip(0, 1) * 2;
    var level2 = x2.clip(0, 1) * 2, length4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.25, 4);
    var time2 = time * length4;
    var tone1Source = SinOsc.ar(2342.8 * ratio2, -0.263);
    var tone1Env = EnvGen.ar(Env(
        [0, 0.000105, 0.00186, 0.0658, 4.54e-06, 0.0226, 0.154, 0.0265, 0.282, 0.102],
        [0.000749, 0.105, 0.0218, 0.196, 0.00426, 0.0941, 0.00147, 0.00118, 0.000509],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone1 = tone1Source * tone1Env * level1;
    var step = 44100 / SampleRate.ir;
    var min = (259.78 * ratio2).min(22000 / step);
    var top = (min * 0.006984).min(22050);
    var tone2Source = Klank.ar(
        `[[245.1, 528.8, 772.5, 1052, 1298, 1610, 1841, 2055, 2435, 3105],
          [1, -0.392, 0.373, -0.333, 0.278, -0.442, 0.3, -0.311, 0.318,
           ((ratio2 * step.max(1)) < 7.1) * -0.594],
          [0.0631, 0.0492, 0.0353, 0.036, 0.0278, 0.0354, 0.0289, 0.0226, 0.0259, 0.00238]],
        MidEQ.ar(Blip.ar(min, 154) * (top.max(1) / (top * step).max(1)), (61.9 * ratio2).max(10),
        0.589, -16.8), freqscale: ratio2);
    var tone2Env = EnvGen.ar(Env([0, 0.123, 0.42, 1.97, 1.22], [0.00197, 0.0542, 0.277, 0.0919],
        [\lin, \exp, \exp, \exp]), levelScale: step, timeScale: time);
    var tone2 = tone2Source * tone2Env * level1 * level2;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(
        `[[258.43, 524.78, 784.32, 1038.4, 1297.6, 1567.8, 2355.8],
          [-1, 0.0199, 0.125, -0.0463, 0.0699, 0.348, -0.0373],
          [0.242, 0.324, 0.328, 0.334, 0.34, 0.2, 0.3]], strike, freqscale: ratio,
        decayscale: time2);
    var ring1Env = EnvGen.ar(Env(
        [0, 0.192, 0.281, 0.897, 15.5, 514, 1230, 3960, 2620, 1500, 19.9, 6040, 0.082],
        [0.0005, 0.0158, 0.0236, 0.0649, 0.0982, 0.0394, 0.0635, 0.0476, 0.0143, 0.0332, 0.0182,
         0.0056], [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var ring1 = ring1Source * ring1Env;
    var mix = tone1 + tone2 + ring1;
    var life = EnvGen.kr(Env([0.232, 0.232, 0], [0, 0.14], \lin, releaseNode: 1),
        gate: gate + Impulse.kr(0), timeScale: stretch, doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "bc5d281b08ee404e")).add;
)

// "/path/to/pad.scd".load;
// Pbind(\instrument, \pad, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 259.59).play;
