// chime, made with gepsc. Synth(\chime) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: length of ring1, ring2, ring3; x2: level of ring1, ring2, ring3
// x3: tuning of ring1, ring3, noise1; x4: length of tone1, ring2
(
SynthDef(\chime, { |out = 0, amp = 0.5, pan = 0, freq = 1589.2, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var time = stretch.clip(0.015625, 64), length4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.25, 4);
    var time2 = time * length4, ratio = (freq / 1589.2).clip(0.03125, 16);
    var tuning3 = LinExp.kr(x3.clip(0, 1), 0, 1, 0.5, 2), ratio2 = ratio * tuning3;
    var length1 = LinExp.kr(x1.clip(0, 1), 0, 1, 0.25, 4), time3 = time * length1;
    var level2 = x2.clip(0, 1) * 2, time4 = time3 * length4;
    var glide = EnvGen.ar(
        Env([0.8861, 0.9149, 1.097, 1.242, 1.298], [0.244, 0.255, 0.0464, 0.43], \exp),
        timeScale: time2);
    var tone1Source = Klank.ar(
        `[[387.8, 809.1, 1994], [0.0532, -0.285, 1], [0.0742, 0.0408, 0.00938]],
        Pulse.ar(A2K.kr(159.19 * (glide * ratio)), 0.363), freqscale: ratio);
    var step = 44100 / SampleRate.ir;
    var tone1Env = EnvGen.ar(Env([0, 0.000812, 1.18, 0.327, 0.000703],
        [0.00878, 0.00539, 0.0061, 1.27], [\lin, \exp, \exp, \exp]), levelScale: step,
        timeScale: time2);
    var tone1 = tone1Source * tone1Env;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(
        `[[436.6, 578.45, 972.75, 1165.5, 1222.7, 1496.9, 1570, 1572.6, 1589.3, 1865.7, 2173.2],
          [0.0368, 0.0928, 0.111, 0.0576, -0.239, 0.64, -0.337, -0.114, -1, 0.471, -0.0876],
          [1.62, 1.46, 1.54, 1.24, 1.39, 1.38, 1.38, 0.798, 1.18, 1.16, 1.2]], strike,
        freqscale: ratio2, decayscale: time3);
    var ring1Env = EnvGen.ar(Env([0, 4.6, 7.27, 33.5], [0.0128, 0.103, 0.695], [\lin, \exp, \exp]),
        timeScale: time3);
    var ring1 = ring1Source * ring1Env * level2;
    var ring2Source = Klank.ar(
        `[[484.2, 1096.1, 1300.7, 1351.8, 1444, 1593.3, 1645.4, 1800.4, 2013.5],
          [0.183, -0.179, -0.178, 0.313, 1, -0.146, 0.591, -0.545, 0.378],
          [1.48, 1.16, 1.36, 1.3, 1.17, 0.633, 1.27, 1.21, 1.28]], strike, freqscale: ratio,
        decayscale: time4);
    var ring2Env = EnvGen.ar(Env([0, 2.96, 0.975, 3.26, 10.3, 25.7],
        [0.000627, 0.0326, 0.0034, 0.436, 0.269], [\lin, \exp, \exp, \exp, \exp]),
        timeScale: time4);
    var ring2 = ring2Source * ring2Env * level2;
    var ring3Source = Klank.ar(
        `[[530.65, 633.13, 686.24, 738.79, 854.35, 1039.2, 1719.9, 1739.6, 1894.9, 1976.2, 2053.5],
          [0.0861, 0.175, 0.169, 0.278, 0.251, -0.236, -0.732, 1, -0.532, -0.351, -0.408],
          [1.55, 1.48, 1.69, 1.58, 1.71, 1.38, 1.46, 1.23, 1.28, 1.42, 1.19]], strike,
        freqscale: ratio2, decayscale: time3);
    var ring3Env = EnvGen.ar(
        Env([0, 1.19, 2.15, 6.98], [0.000805, 0.184, 0.526], [\lin, \exp, \exp]), timeScale: time3);
    var ring3 = ring3Source * ring3Env * level2;
    var reach = ratio2 * step.max(1);
    var noise1Source = Klank.ar(
        `[[208.5, 661.7, 947.3, 1122, 1561, 1610, 1775, 2359, 3583, 4796],
          [0.0866, -0.127, 0.144, -0.217, -1, 0.979, 0.74, -0.0253, (reach < 6.15) * 0.0305,
           (reach < 4.59) * -0.279],
          [0.00966, 0.0569, 0.0872, 0.0444, 0.0652, 0.0191, 0.00805, 0.00997, 0.00459, 0.00405]],
        WhiteNoise.ar, freqscale: ratio2);
    var noise1Env = EnvGen.ar(Env([0, 0.106, 0.303, 0.0916, 0.000152],
        [0.00564, 0.0537, 0.117, 0.116], [\lin, \exp, \exp, \exp]), levelScale: step.sqrt,
        timeScale: time);
    var noise1 = noise1Source * noise1Env;
    var mix = tone1 + ring1 + ring2 + ring3 + noise1;
    var life = EnvGen.kr(Env([0.125, 0.125, 0], [1.4566, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "e536e8d7ad1cf1ec")).add;
)

// "/path/to/chime.scd".load;
// Pbind(\instrument, \chime, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 1589.2).play;
