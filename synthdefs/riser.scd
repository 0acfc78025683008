// riser, made with gepsc. Synth(\riser) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone1; x2: length of noise1, tone1; x3: level of noise1, tone1; x4: length of tone1
(
SynthDef(\riser, { |out = 0, amp = 0.5, pan = 0, freq = 253.27, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 253.27).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length2;
    var level3 = x3.clip(0, 1) * 2, length4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.25, 4);
    var time3 = time2 * length4, level1 = x1.clip(0, 1) * 2;
    var step = 44100 / SampleRate.ir;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(`[[245.73, 630.1, 1109], [1, 0.304, 0.162], [0.549, 0.333, 0.271]],
        strike, freqscale: ratio, decayscale: time);
    var ring1Env = EnvGen.ar(
        Env([0, 0.74, 0.089, 3.5e-05], [1.98, 0.121, 0.0265], [\lin, \exp, \exp]), timeScale: time);
    var ring1 = ring1Source * ring1Env;
    var noise1Source = Pluck.ar(DelayL.ar(WhiteNoise.ar, 0.1, (0.0196 / ratio).min(0.1)), strike,
        0.1, (LinExp.kr((LFNoise0.kr(689) * 1.47).cubed.clip(-1, 1), -1, 1, 0.00043784, 0.00034739) /
        ratio).max(0.0001), 0.00544 * time2,
        A2K.kr(FBSineN.ar(0.695, 1.87, 0.0131, 1.13, 0.5, 0.1, 0.1, -0.891, 0.0117)).clip(-0.9999,
        0.9999).pow(step));
    var noise1Env = EnvGen.ar(
        Env([0, 0.834, 0.0407, 0.000165], [1.98, 0.0156, 0.0582], [\lin, \exp, \exp]),
        levelScale: step.pow(-0.5), timeScale: time2);
    var noise1 = noise1Source * noise1Env * level3;
    var tone1Source = LFSaw.ar((LinExp.kr((LFNoise0.kr(689) * 4.6).distort, -1, 1, 201.18, 309.4) *
        ratio).min(22000 / step));
    var tone1Env = EnvGen.ar(
        Env([0, 0.473, 0.0569, 3.7e-05], [1.98, 0.083, 0.137], [\lin, \exp, \exp]),
        timeScale: time3);
    var tone1 = tone1Source * tone1Env * level1 * level3;
    var mix = ring1 + noise1 + tone1;
    var life = EnvGen.kr(Env([1.91, 1.91, 0], [2.2, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var signal = mix * (life * amp);
    var finite = Sanitize.ar(
        Select.ar(step < 1, [signal, LPF.ar(signal, 22000)]) * step.max(1).pow(-0.5)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "c750a823bc57fc39")).add;
)

// "/path/to/riser.scd".load;
// Pbind(\instrument, \riser, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 253.27).play;
