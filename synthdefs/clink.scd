// clink, made with gepsc. Synth(\clink) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of noise1, noise2; x2: length of ring1; x3: length of noise1, noise2
// x4: level of ring1
(
SynthDef(\clink, { |out = 0, amp = 0.5, pan = 0, freq = 3820.9, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 3820.9).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length3 = LinExp.kr(x3.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length3;
    var level1 = x1.clip(0, 1) * 2, length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4);
    var time3 = time * length2, level4 = x4.clip(0, 1) * 2;
    var step = 44100 / SampleRate.ir;
    var strike = Impulse.ar(0);
    var bandLoss = step.max(1);
    var ceiling = 20000 / bandLoss;
    var reach = ratio * bandLoss;
    var noise1Source = Klank.ar(
        `[[3820.9, 10692, 19500], [1, (reach < 1.62) * 0.149, (reach < 1.02) * 0.0611],
          [0.942, 0.537, 0.403]], BPF.ar(strike, (3570 * ratio).min(ceiling), 0.177),
        freqscale: ratio);
    var noise1Env = EnvGen.ar(
        Env([0, 0.25, 0.0707, 2.98e-05], [0.00567, 0.0903, 0.146], [\lin, \exp, \exp]),
        timeScale: time2);
    var noise1 = noise1Source * noise1Env * level1;
    var noise2Source = BPF.ar(WhiteNoise.ar,
        (LinExp.kr(Dust2.kr(2.1), -1, 1, 8585.5, 8199) * ratio).min(ceiling),
        LinExp.kr(Dust2.kr(149), -1, 1, 0.011209, 0.011191));
    var noise2Env = EnvGen.ar(
        Env([0, 0.452, 0.0805, 4.23e-05], [0.00604, 0.194, 0.179], [\lin, \exp, \exp]),
        levelScale: step.pow(-0.5), timeScale: time2);
    var noise2 = noise2Source * noise2Env * level1;
    var ring1Source = Klank.ar(
        `[[560.68, 752.72, 800.4, 804.27, 1153.5, 1540.8, 1872],
          [1, 0.417, 0.538, 0.267, 0.251, 0.343, 0.591],
          [0.409, 0.35, 0.342, 0.344, 0.278, 0.248, 0.226]], strike, freqscale: ratio,
        decayscale: time3);
    var ring1Env = EnvGen.ar(
        Env([0, 0.141, 0.131, 2.75e-05], [0.00643, 0.0401, 0.0498], [\lin, \exp, \exp]),
        timeScale: time3);
    var ring1 = ring1Source * ring1Env * level4;
    var mix = noise1 + noise2 + ring1;
    var life = EnvGen.kr(Env([3.2, 3.2, 0], [0.379, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var signal = mix * (life * amp);
    var finite = Sanitize.ar(Select.ar(step < 1, [signal, LPF.ar(signal, 22000)])).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "9ea2e64ac2678805")).add;
)

// "/path/to/clink.scd".load;
// Pbind(\instrument, \clink, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 3820.9).play;
