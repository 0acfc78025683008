// surge, made with gepsc. Synth(\surge) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone1; x2: length of tone1; x3: tuning of tone1
(
SynthDef(\surge, { |out = 0, amp = 0.5, pan = 0, freq = 92.57, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5|
    var ratio = (freq / 92.57).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var tuning3 = LinExp.kr(x3.clip(0, 1), 0, 1, 0.5, 2), ratio2 = ratio * tuning3;
    var length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length2;
    var level1 = x1.clip(0, 1) * 2;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(
        `[[115.2, 184.1, 321.3, 583.5], [1, 0.832, 0.655, 0.368], [0.0286, 0.0231, 0.0176, 0.0129]],
        strike, freqscale: ratio, decayscale: time);
    var ring1Env = EnvGen.ar(
        Env([0, 0.0428, 0.0342, 6.36e-06], [0.975, 0.0245, 0.0362], [\lin, \exp, \exp]),
        timeScale: time);
    var ring1 = ring1Source * ring1Env;
    var strike2 = Impulse.kr(0);
    var tone1Source = Decay2.ar(LFTri.ar(LinExp.kr(
        LFDNoise3.kr(LinExp.kr(strike2, -1, 1, 0.31819, 0.22237)).clip(-1, 1), -1, 1, 92.734,
        92.093) * ratio2), 0.0593 * time2, 0.0492 * time2);
    var step = 44100 / SampleRate.ir;
    var tone1Env = EnvGen.ar(
        Env([0, 0.263, 0.0898, 3.01e-05], [1.06, 0.00724, 0.0178], [\lin, \exp, \exp]),
        levelScale: step, timeScale: time2);
    var tone1 = tone1Source * tone1Env * level1;
    var mix = ring1 + tone1;
    var life = EnvGen.kr(Env([1.42, 1.42, 0], [1.09, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "164ff4c0ff1d8a62")).add;
)

// "/path/to/surge.scd".load;
// Pbind(\instrument, \surge, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 92.57).play;
