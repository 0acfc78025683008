// pipe, made with gepsc. Synth(\pipe) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of ring1; x2: length of ring1; x3: tuning of ring1
(
SynthDef(\pipe, { |out = 0, amp = 0.5, pan = 0, freq = 221.94, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5|
    var ratio = (freq / 221.94).clip(0.03125, 16), tuning3 = LinExp.kr(x3.clip(0, 1), 0, 1, 0.5, 2);
    var ratio2 = ratio * tuning3, time = stretch.clip(0.015625, 64);
    var length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length2;
    var level1 = x1.clip(0, 1) * 2;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(
        `[[221.93, 272.31, 314.48, 478.67, 843.65, 1212, 1237.3],
          [1, 0.771, 0.586, 0.527, 0.27, 0.212, 0.233],
          [0.751, 0.673, 0.632, 0.51, 0.375, 0.322, 0.317]], strike, freqscale: ratio2,
        decayscale: time2);
    var ring1Env = EnvGen.ar(
        Env([0, 0.304, 0.0647, 2.81e-05], [0.596, 0.0765, 0.0536], [\lin, \exp, \exp]),
        timeScale: time2);
    var ring1 = ring1Source * ring1Env * level1;
    var ring2Source = Klank.ar(`[[613.45, 2040, 2465], [1, 0.545, 0.443], [0.183, 0.102, 0.0906]],
        strike, freqscale: ratio, decayscale: time);
    var ring2Env = EnvGen.ar(
        Env([0, 0.0856, 0.00474, 8.65e-06], [0.596, 0.00589, 0.0461], [\lin, \exp, \exp]),
        timeScale: time);
    var ring2 = ring2Source * ring2Env;
    var mix = ring1 + ring2;
    var life = EnvGen.kr(Env([37.8, 37.8, 0], [0.727, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(44100 / SampleRate.ir))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "b76ee7caf7f6975f")).add;
)

// "/path/to/pipe.scd".load;
// Pbind(\instrument, \pipe, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 221.94).play;
