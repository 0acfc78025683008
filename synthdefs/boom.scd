// boom, made with gepsc. Synth(\boom) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone1, tone2; x2: length of tone2; x3: length of ring1; x4: level of tone2
(
SynthDef(\boom, { |out = 0, amp = 0.5, pan = 0, freq = 47.928, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var time = stretch.clip(0.015625, 64), ratio = (freq / 47.928).clip(0.03125, 16);
    var level1 = x1.clip(0, 1) * 2, length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4);
    var time2 = time * length2, level4 = x4.clip(0, 1) * 2;
    var length3 = LinExp.kr(x3.clip(0, 1), 0, 1, 0.25, 4), time3 = time * length3;
    var glide = EnvGen.ar(Env([1.434, 1.462, 0.9127, 1.556, 0.5615, 1.267],
        [0.0225, 0.00603, 0.0228, 0.00799, 0.246], \exp), timeScale: time);
    var tone1Source = SinOsc.ar(36.357 * (glide * ratio), 0.461);
    var tone1Env = EnvGen.ar(Env(
        [0, 1.26, 0.216, 0.379, 0.00929, 0.0831, 0.316, 0.399, 0.000879, 0.000676, 0.00156],
        [0.00186, 0.0133, 0.0449, 0.0185, 0.00808, 0.00391, 0.00772, 0.0703, 0.0208, 0.246],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone1 = tone1Source * tone1Env * level1;
    var glide2 = EnvGen.ar(Env([0.9615, 0.5368, 1.756, 0.7006, 0.9656, 1.2, 1.067, 0.9631],
        [0.00837, 0.00325, 0.00521, 0.000729, 0.00233, 0.0407, 0.0155], \exp), timeScale: time2);
    var tone2Source = SinOsc.ar(45.011 * (glide2 * ratio), 0.368);
    var tone2Env = EnvGen.ar(Env(
        [0, 4.31, 5.43, 0.718, 0.348, 0.0911, 0.0424, 0.234, 0.0766, 0.0306],
        [0.00101, 0.00146, 0.0731, 0.0113, 0.00634, 0.00824, 0.031, 0.119, 0.214],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone2 = tone2Source * tone2Env * level1 * level4;
    var strike = Impulse.ar(0);
    var step = 44100 / SampleRate.ir;
    var ring1Source = Klank.ar(
        `[[58.264, 134.34, 174.71, 223.19, 301.22, 904.41, 1353.3, 18133],
          [-1, -0.147, -0.121, 0.0799, 0.127, -0.00553, 0.000779,
           ((ratio * step.max(1)) < 1.02) * 0.000529],
          [1.99, 1.59, 1.13, 0.606, 0.286, 0.193, 5.65, 22]], strike, freqscale: ratio,
        decayscale: time3);
    var ring1Env = EnvGen.ar(Env([0, 3.37, 0.483, 0.422, 0.291, 0.248, 0.287],
        [0.00101, 0.0143, 0.143, 0.066, 0.125, 0.116], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time3);
    var ring1 = ring1Source * ring1Env;
    var mix = tone1 + tone2 + ring1;
    var life = EnvGen.kr(Env([0.146, 0.146, 0], [0.4665, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "468471c100cddd2a")).add;
)

// "/path/to/boom.scd".load;
// Pbind(\instrument, \boom, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 47.93).play;
