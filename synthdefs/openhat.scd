// openhat, made with gepsc. Synth(\openhat) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone1, noise1, noise2; x2: length of tone1, noise1, noise2
// x3: level of ring1, ring2; x4: length of ring1, ring2
(
SynthDef(\openhat, { |out = 0, amp = 0.5, pan = 0, freq = 5079, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var time = stretch.clip(0.015625, 64), length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4);
    var time2 = time * length2, ratio = (freq / 5079).clip(0.03125, 16), level1 = x1.clip(0, 1) * 2;
    var length4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.25, 4), time3 = time * length4;
    var level3 = x3.clip(0, 1) * 2;
    var glide = EnvGen.ar(Env([0.99, 0.9837, 1.066, 1.066, 1.157, 1.144, 1.276, 1.153],
        [0.186, 0.0232, 0.0232, 0.0116, 0.058, 0.0348, 0.209], \exp), timeScale: time2);
    var step = 44100 / SampleRate.ir;
    var bandLoss = step.max(1);
    var reach = ratio * bandLoss;
    var below324 = reach < 3.24;
    var below204 = reach < 2.04;
    var below129 = reach < 1.29;
    var tone1Source = Klank.ar(
        `[[424.7, 3637, 3739, 5831, 9255, 13760],
          [0.000304, -0.00186, 0.0325, below324 * -0.00802, below204 * 0.247, below129 * -1],
          [0.00316, 0.00159, 0.00177, 0.00159, 0.00132, 0.0003]],
        Saw.ar(A2K.kr(433.1 * (glide * ratio)).min(22000 / step)), freqscale: ratio);
    var tone1Env = EnvGen.ar(Env([0, 44, 52.9, 3.97, 6.09, 0.383, 0.0905],
        [0.00174, 0.0327, 0.265, 0.106, 0.325, 0.162], [\lin, \exp, \exp, \exp, \exp, \exp]),
        levelScale: step.pow(0.7), timeScale: time2);
    var tone1 = tone1Source * tone1Env * level1;
    var below257 = reach < 2.57;
    var below162 = reach < 1.62;
    var noise1Source = Klank.ar(
        `[[522.9, 1014, 2658, 4843, 7098, 8858, 11300, 12560, 13820, 18670],
          [0.064, -0.0178, 0.171, -0.341, below257 * 0.257, below204 * -0.89, below162,
           below162 * -0.591, below129 * 0.466, (reach < 1.02) * -0.124],
          [0.0585, 0.0685, 0.00917, 0.00716, 0.0158, 0.00333, 0.00342, 0.0048, 0.00327, 0.00304]],
        WhiteNoise.ar, freqscale: ratio);
    var rateGain = step.sqrt;
    var noise1Env = EnvGen.ar(Env([0, 0.566, 1.23, 0.108, 0.00727], [0.00418, 0.0247, 0.549, 0.32],
        [\lin, \exp, \exp, \exp]), levelScale: rateGain, timeScale: time2);
    var noise1 = noise1Source * noise1Env * level1;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(
        `[[434.68, 2652.2, 2965.8, 3785.9, 5079, 9669.1, 10553],
          [1, -0.0736, -0.0678, 0.183, 0.28, below204 * -0.256, below162 * -0.128],
          [0.333, 1.77, 1.44, 1.37, 1.01, 1.15, 1.33]], strike, freqscale: ratio,
        decayscale: time3);
    var ring1Env = EnvGen.ar(
        Env([0, 8.1, 1.21, 7.75], [0.0221, 0.0106, 0.0667], [\lin, \exp, \exp]), timeScale: time3);
    var ring1 = ring1Source * ring1Env * level3;
    var ring2Source = Klank.ar(
        `[[439.05, 449.71, 1089, 1485.5, 1787.6, 2707.6, 2716.1, 2897.1, 3531.9, 4456.2, 5365.1,
           5841.5, 8200.2, 11777],
          [0.519, -0.41, 0.229, -0.531, 0.309, 0.023, 0.532, 0.557, 0.704, 0.351, 0.936,
           below324 * -0.65, below257 * 0.987, below162 * -1],
          [1.88, 1.12, 2.16, 1.82, 2.37, 1.81, 2.32, 1.71, 2.04, 2.12, 1.44, 1.53, 1.33, 0.852]],
        strike, freqscale: ratio, decayscale: time3);
    var ring2Env = EnvGen.ar(Env([0, 0.922, 1.93, 1.67, 2.37, 0.786, 0.126],
        [0.0127, 0.129, 0.183, 0.23, 0.255, 0.0876], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time3);
    var ring2 = ring2Source * ring2Env * level3;
    var noise2Source = Klank.ar(
        `[[481.7, 1010, 1753, 3992, 5019, 7260],
          [0.0307, -0.0449, 0.161, -0.234, 0.265, below257 * -1],
          [0.0869, 0.0349, 0.00881, 0.00619, 0.0147, 0.00207]], WhiteNoise.ar, freqscale: ratio);
    var noise2Env = EnvGen.ar(Env([0, 0.928, 1.08, 0.276, 0.0698, 0.00727],
        [0.0005, 0.0443, 0.429, 0.269, 0.149], [\lin, \exp, \exp, \exp, \exp]),
        levelScale: rateGain, timeScale: time2);
    var noise2 = noise2Source * noise2Env * level1;
    var mix = tone1 + noise1 + ring1 + ring2 + noise2;
    var life = EnvGen.kr(Env([0.0717, 0.0717, 0], [0.8978, 0.01], \lin),
        levelScale: bandLoss.pow(-0.5), timeScale: stretch, doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "0e5689da23bb368e")).add;
)

// "/path/to/openhat.scd".load;
// Pbind(\instrument, \openhat, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 5079).play;
