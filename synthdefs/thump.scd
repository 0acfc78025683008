// thump, made with gepsc. Synth(\thump) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone1, tone2, ring1, tone4, ring2; x2: length of tone1
// x3: level of noise1, tone3, noise2, tone5, noise3
// x4: length of tone1, tone2, ring1, tone4, ring2
(
SynthDef(\thump, { |out = 0, amp = 0.5, pan = 0, freq = 60.747, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 60.747).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4);
    var length4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length2 * length4;
    var level1 = x1.clip(0, 1) * 2, level3 = x3.clip(0, 1) * 2, time3 = time * length4;
    var tone1Source = SinOsc.ar(60.264 * ratio, -0.443);
    var tone1Env = EnvGen.ar(Env([0, 0.271, 4.18, 3.5, 0.436, 0.569, 0.028],
        [0.00194, 0.00927, 0.0157, 0.0546, 0.0347, 0.15], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var tone1 = tone1Source * tone1Env * level1;
    var step = 44100 / SampleRate.ir;
    var bandLoss = step.max(1);
    var reach = ratio * bandLoss;
    var noise1Source = Klank.ar(
        `[[97.32, 99.35, 376.2, 2039, 3722, 4243, 5266, 7192],
          [-0.338, 0.365, 0.204, -0.473, 0.404, -0.3, 1, (reach < 2.57) * -0.156],
          [0.0486, 0.0474, 0.00495, 0.00237, 0.00313, 0.00838, 0.00131, 0.00199]], WhiteNoise.ar,
        freqscale: ratio);
    var noise1Env = EnvGen.ar(Env([0, 0.457, 0.629, 0.054, 0.0035],
        [0.000736, 0.00575, 0.0164, 0.246], [\lin, \exp, \exp, \exp]), levelScale: step.sqrt,
        timeScale: time);
    var noise1 = noise1Source * noise1Env * level3;
    var tone2Source = SinOsc.ar(110.56 * ratio, 0.0027);
    var tone2Env = EnvGen.ar(Env([0, 0.626, 0.0636, 0.0653, 0.00913, 0.0379, 0.0161, 0.000305],
        [0.00192, 0.00754, 0.0122, 0.149, 0.042, 0.0384, 0.00605],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time3);
    var tone2 = tone2Source * tone2Env * level1;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(
        `[[37.74, 95.999, 161.69], [-0.435, 1, -0.285], [0.729, 0.257, 0.109]], strike,
        freqscale: ratio, decayscale: time3);
    var ring1Env = EnvGen.ar(Env([0, 3.99, 6.99, 0.186, 3.01, 2.01, 2.28, 5.38, 0.789],
        [0.00216, 0.0165, 0.00181, 0.00335, 0.0356, 0.0703, 0.047, 0.0837],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time3);
    var ring1 = ring1Source * ring1Env * level1;
    var tone3Source = SinOsc.ar(3100.7 * ratio, 1.42);
    var tone3Env = EnvGen.ar(Env(
        [0, 0.0136, 0.223, 0.0123, 0.00345, 1.34e-05, 0.00321, 0.000461, 2.43e-05],
        [0.00104, 0.0014, 0.0226, 0.0281, 0.0404, 0.00287, 0.105, 0.00257],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone3 = tone3Source * tone3Env * level3;
    var noise2Source = RLPF.ar(strike, (4970 * ratio).min(20000 / bandLoss), 1.04);
    var noise2Env = EnvGen.ar(Env([0, 55.8, 3.03, 0.769, 0.0595], [0.000594, 0.0016, 0.0143, 0.23],
        [\lin, \exp, \exp, \exp]), levelScale: step.reciprocal, timeScale: time);
    var noise2 = noise2Source * noise2Env * level3;
    var glide = EnvGen.ar(Env([1, 1.001], [0.201], \exp), timeScale: time3);
    var tone4Source = SinOsc.ar(52.868 * (glide * ratio), -0.103);
    var tone4Env = EnvGen.ar(Env([0, 0.000666, 0.347, 0.994, 0.000239],
        [0.00224, 0.00714, 0.0206, 0.0081], [\lin, \exp, \exp, \exp]), timeScale: time3);
    var tone4 = tone4Source * tone4Env * level1;
    var glide2 = EnvGen.ar(Env([1.006, 1.001, 0.9748], [0.194, 0.00699], \exp), timeScale: time);
    var tone5Source = SinOsc.ar(2815.9 * (glide2 * ratio), -1.54);
    var tone5Env = EnvGen.ar(Env([0, 0.705, 0.0218, 0.00243, 0.000693, 0.00504, 0.000115],
        [0.000692, 0.00174, 0.0726, 0.00249, 0.0383, 0.0684], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time);
    var tone5 = tone5Source * tone5Env * level3;
    var ring2Source = Klank.ar(
        `[[46.664, 140.44, 210.02, 283.34, 1766.8, 2462.3, 3574.2],
          [-1, -0.201, -0.225, -0.0455, -0.0856, -0.168, 0.159],
          [0.799, 0.393, 0.202, 0.27, 0.178, 0.141, 0.135]], strike, freqscale: ratio,
        decayscale: time3);
    var ring2Env = EnvGen.ar(Env([0, 1.56, 0.621, 2.73, 0.354], [0.00235, 0.0164, 0.135, 0.00687],
        [\lin, \exp, \exp, \exp]), timeScale: time3);
    var ring2 = ring2Source * ring2Env * level1;
    var noise3Source = Klank.ar(
        `[[20, 110.3, 4439, 4841, 10020], [-0.108, 0.0226, -0.0468, 0.204, (reach < 2.04) * -1],
          [0.00696, 0.0576, 0.00295, 0.0208, 0.00121]], PinkNoise.ar, freqscale: ratio);
    var noise3Env = EnvGen.ar(Env([0, 2.61, 1.04, 0.00328, 0.0148, 2.23e-05, 0.00364],
        [0.00309, 0.00162, 0.0375, 0.0324, 0.00357, 0.0646], [\lin, \exp, \exp, \exp, \exp, \exp]),
        levelScale: step, timeScale: time);
    var noise3 = noise3Source * noise3Env * level3;
    var mix = tone1 + noise1 + tone2 + ring1 + tone3 + noise2 + tone4 + tone5 + ring2 + noise3;
    var life = EnvGen.kr(Env([0.182, 0.182, 0], [0.2701, 0.01], \lin),
        levelScale: bandLoss.pow(-0.5), timeScale: stretch, doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "1547cb3ac0e03936")).add;
)

// "/path/to/thump.scd".load;
// Pbind(\instrument, \thump, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 60.75).play;
