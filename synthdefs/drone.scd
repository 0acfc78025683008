// drone, made with gepsc. Synth(\drone) plays it; .set(\gate, 0) ends it.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone1; x2: tuning of tone1; x3: level of ring1, noise1; x4: length of tone1
// gate: 0 releases
(
SynthDef(\drone, { |out = 0, amp = 0.5, pan = 0, freq = 266.7, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5, gate = 1|
    var time = stretch.clip(0.015625, 64), length4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.25, 4);
    var time2 = time * length4, ratio = (freq / 266.7).clip(0.03125, 16);
    var tuning2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.5, 2), ratio2 = ratio * tuning2;
    var level1 = x1.clip(0, 1) * 2, level3 = x3.clip(0, 1) * 2;
    var glide = EnvGen.ar(Env([0.9792, 1.002, 0.9931, 1.019, 0.9957, 1.007, 0.9833, 1.002],
        [0.313, 0.151, 0.0697, 0.0232, 0.151, 0.128, 0.453], \exp), timeScale: time2);
    var step = 44100 / SampleRate.ir;
    var tone1Source = Klank.ar(
        `[[229.9, 265.91, 397.45, 520.66, 541.56, 1428], [-0.255, 0.235, 0.477, -1, 0.771, -0.245],
          [0.0507, 0.211, 0.263, 0.138, 0.52, 0.0131]], Saw.ar(A2K.kr(
        LinExp.kr(Line.kr(1, 0, 0.416 * time2), -1, 1, 133.09, 133.09) * (glide * ratio2)).min(
        22000 / step)), freqscale: ratio2);
    var tone1Env = EnvGen.ar(Env([0, 0.000229, 0.00747, 0.0573, 0.0413, 0.0566, 0.0456],
        [0.00453, 0.0489, 0.249, 0.132, 0.211, 0.00515], [\lin, \exp, \exp, \exp, \exp, \exp]),
        levelScale: step, timeScale: time2);
    var tone1 = tone1Source * tone1Env * level1;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(
        `[[253.51, 274.95, 391.57, 409.47, 520.17, 543.85, 678.84, 1303.4],
          [0.139, 0.633, 0.551, -0.383, 1, 0.726, -0.0118, 0.00474],
          [0.52, 0.492, 0.443, 0.52, 0.52, 0.52, 0.52, 0.406]], strike, freqscale: ratio,
        decayscale: time);
    var ring1Env = EnvGen.ar(Env([0, 0.016, 2.2, 30.9, 0.675, 12.9],
        [0.00127, 0.0722, 0.573, 0.00191, 0.00148], [\lin, \exp, \exp, \exp, \exp]),
        timeScale: time);
    var ring1 = ring1Source * ring1Env * level3;
    var noise1Source = Klank.ar(
        `[[105.56, 247.03, 410.7, 548.78, 1066, 1179, 1447],
          [0.0232, -0.353, 1, -0.602, 0.0445, 0.0523, -0.0878],
          [0.245, 0.52, 0.238, 0.52, 0.042, 0.0561, 0.0157]],
        BRF.ar(WhiteNoise.ar, (3800 * ratio).min(20000 / step.max(1)), 0.404), freqscale: ratio);
    var noise1Env = EnvGen.ar(Env([0, 0.00214, 0.0333, 0.0167, 0.0273],
        [0.0024, 0.315, 0.248, 0.0841], [\lin, \exp, \exp, \exp]), levelScale: step.sqrt,
        timeScale: time);
    var noise1 = noise1Source * noise1Env * level3;
    var mix = tone1 + ring1 + noise1;
    var life = EnvGen.kr(Env([0.298, 0.298, 0], [0, 0.3], \lin, releaseNode: 1),
        gate: gate + Impulse.kr(0), timeScale: stretch, doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "1bd4b4cb3b9d5f5a")).add;
)

// "/path/to/drone.scd".load;
// Pbind(\instrument, \drone, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 266.7).play;
