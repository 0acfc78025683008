// laser, made with gepsc. Synth(\laser) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone1; x2: length of tone1; x3: tuning of tone1; x4: level of ring1
(
SynthDef(\laser, { |out = 0, amp = 0.5, pan = 0, freq = 71.134, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 71.134).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var level4 = x4.clip(0, 1) * 2, length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4);
    var time2 = time * length2, tuning3 = LinExp.kr(x3.clip(0, 1), 0, 1, 0.5, 2);
    var ratio2 = ratio * tuning3, level1 = x1.clip(0, 1) * 2;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(
        `[[72.556, 108.53, 168.4, 180, 201.7, 393.5], [1, 0.583, 0.382, 0.696, 0.266, 0.16],
          [0.135, 0.11, 0.0885, 0.0856, 0.0809, 0.0579]], strike, freqscale: ratio,
        decayscale: time);
    var ring1Env = EnvGen.ar(
        Env([0, 0.463, 0.159, 4.63e-05], [0.00138, 0.0892, 0.361], [\lin, \exp, \exp]),
        timeScale: time);
    var ring1 = ring1Source * ring1Env * level4;
    var glide = EnvGen.ar(Env([7.393, 1], [0.247], \exp), timeScale: time2);
    var step = 44100 / SampleRate.ir;
    var tone1Source = SinOscFB.ar(A2K.kr(280.08 * (glide * ratio2)).min(22000 / step), 0) * 0.51;
    var tone1Env = EnvGen.ar(
        Env([0, 0.339, 0.17, 3.39e-05], [0.00126, 0.229, 0.113], [\lin, \exp, \exp]),
        timeScale: time2);
    var tone1 = tone1Source * tone1Env * level1;
    var mix = ring1 + tone1;
    var life = EnvGen.kr(Env([2.06, 2.06, 0], [0.452, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "a53a98ad0305a0fc")).add;
)

// "/path/to/laser.scd".load;
// Pbind(\instrument, \laser, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 71.13).play;
