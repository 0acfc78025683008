// crack, made with gepsc. Synth(\crack) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of noise1, ring2, noise2; x2: length of noise2; x3: level of ring1, tone1
// x4: length of ring1, tone1
(
SynthDef(\crack, { |out = 0, amp = 0.5, pan = 0, freq = 193.3, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 193.3).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var level1 = x1.clip(0, 1) * 2, length4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.25, 4);
    var time2 = time * length4, level3 = x3.clip(0, 1) * 2;
    var length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4), time3 = time * length2;
    var step = 44100 / SampleRate.ir;
    var bandLoss = step.max(1);
    var ceiling = 20000 / bandLoss;
    var noise1Source = RHPF.ar(BPF.ar(PinkNoise.ar, (2360 * ratio).min(ceiling), 0.746),
        (651 * ratio).min(ceiling), 0.161);
    var noise1Env = EnvGen.ar(
        Env([0, 6.95, 0.219, 0.00974], [0.000785, 0.0587, 0.214], [\lin, \exp, \exp]),
        timeScale: time);
    var noise1 = noise1Source * noise1Env * level1;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(
        `[[194.67, 352.09, 1265.7, 1287.7, 1472, 1494.3, 1704.1, 1844.8, 3195.5, 4342, 4489.7,
           5356.9],
          [1, 0.0255, 0.0828, 0.0141, 0.0442, 0.0568, 0.174, 0.0707, -0.135, -0.0855, -0.118,
           -0.095],
          [0.327, 0.36, 0.699, 0.41, 0.527, 0.798, 0.284, 0.305, 0.389, 0.624, 0.57, 0.493]],
        strike, freqscale: ratio, decayscale: time2);
    var ring1Env = EnvGen.ar(Env([0, 0.733, 10.2, 4.71, 3.48, 9.65, 3.85, 3.15],
        [0.0005, 0.0618, 0.0656, 0.0527, 0.0513, 0.00119, 0.0853],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var ring1 = ring1Source * ring1Env * level3;
    var glide = EnvGen.ar(Env([1.103, 1.174, 0.9833, 0.9051, 0.984, 1.058],
        [0.0185, 0.00378, 0.0216, 0.00366, 0.0656], \exp), timeScale: time2);
    var tone1Source = SinOsc.ar(195.94 * (glide * ratio),
        Line.ar(1, 0, 0.00537 * time2) * -1.88 + -0.539);
    var tone1Env = EnvGen.ar(Env(
        [0, 0.19, 0.452, 3.94, 3.49, 0.0834, 0.000261, 0.00559, 0.036, 0.00299],
        [0.00133, 0.00125, 0.0137, 0.0113, 0.107, 0.0316, 0.0913, 0.11, 0.0105],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone1 = tone1Source * tone1Env * level3;
    var ring2Source = Klank.ar(
        `[[279.41, 666.72, 1477.5, 1593.3, 2172.2, 2293.7, 3798.1, 5041.1],
          [1, -0.234, -0.337, -0.356, 0.213, 0.126, 0.234, 0.466],
          [0.262, 0.257, 0.498, 0.542, 0.648, 0.592, 0.57, 0.496]], strike, freqscale: ratio,
        decayscale: time);
    var ring2Env = EnvGen.ar(
        Env([0, 1.78, 1.01, 0.778], [0.0042, 0.0052, 0.134], [\lin, \exp, \exp]), timeScale: time);
    var ring2 = ring2Source * ring2Env * level1;
    var reach = ratio * bandLoss;
    var noise2Source = Klank.ar(
        `[[1544, 4113, 4598, 5999, 13320],
          [-0.388, 0.214, -0.319, reach < 3.24, (reach < 1.29) * -0.103],
          [0.00227, 0.00375, 0.0041, 0.000599, 0.000738]], WhiteNoise.ar, freqscale: ratio);
    var noise2Env = EnvGen.ar(Env([0, 1.17, 2.33, 0.7, 0.43, 0.19, 0.00915],
        [0.0005, 0.0777, 0.0398, 0.062, 0.0676, 0.129], [\lin, \exp, \exp, \exp, \exp, \exp]),
        levelScale: step.pow(0.42), timeScale: time3);
    var noise2 = noise2Source * noise2Env * level1;
    var mix = noise1 + ring1 + tone1 + ring2 + noise2;
    var life = EnvGen.kr(Env([0.165, 0.165, 0], [0.3776, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "770112daf1e7a5fa")).add;
)

// "/path/to/crack.scd".load;
// Pbind(\instrument, \crack, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 193.3).play;
