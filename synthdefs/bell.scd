// bell, made with gepsc. Synth(\bell) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone2, tone3, noise1, tone7, tone8, tone9
// x2: length of tone1, tone2, tone3, tone4, tone5, tone6, tone7, tone8, tone9, tone10
// x3: level of tone9
// x4: tuning of tone1, tone2, tone3, tone4, tone5, tone6, tone7, tone8, tone9, tone10
(
SynthDef(\bell, { |out = 0, amp = 0.5, pan = 0, freq = 843.34, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 843.34).clip(0.03125, 16), tuning4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.5, 2);
    var ratio2 = ratio * tuning4, time = stretch.clip(0.015625, 64);
    var length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length2;
    var level1 = x1.clip(0, 1) * 2, level3 = x3.clip(0, 1) * 2;
    var tone1Source = SinOsc.ar(1316.5 * ratio2, 2.02);
    var tone1Env = EnvGen.ar(Env(
        [0, 0.34, 0.408, 0.256, 0.592, 0.254, 0.722, 0.264, 0.35, 0.112, 0.001],
        [0.00178, 0.0236, 0.0178, 0.0268, 0.0189, 0.0226, 0.0265, 0.0117, 0.555, 1.05],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone1 = tone1Source * tone1Env;
    var tone2Source = SinOsc.ar(550.57 * ratio2, -0.138);
    var tone2Env = EnvGen.ar(Env([0, 0.277, 0.296, 0.0436, 0.0992, 0.0289, 6.23e-05],
        [0.000505, 0.172, 0.388, 0.00716, 0.00644, 0.269], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var tone2 = tone2Source * tone2Env * level1;
    var tone3Source = SinOsc.ar(167.5 * ratio2, 2.06);
    var tone3Env = EnvGen.ar(Env([0, 0.0275, 0.0623, 0.00105, 0.306, 0.0117, 0.0084, 0.000593],
        [0.00582, 0.042, 0.00212, 0.00284, 0.00163, 0.478, 1.36],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone3 = tone3Source * tone3Env * level1;
    var tone4Source = SinOsc.ar(1865.5 * ratio2, 2);
    var tone4Env = EnvGen.ar(Env(
        [0, 0.1, 0.158, 0.125, 0.103, 0.0285, 0.00167, 0.00324, 1.66e-05, 1.98e-06],
        [0.0013, 0.0122, 0.0136, 0.117, 0.185, 0.267, 0.109, 0.016, 0.00352],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone4 = tone4Source * tone4Env;
    var step = 44100 / SampleRate.ir;
    var noise1Source = Klank.ar(
        `[[370.5, 584.6, 709.9, 724.9, 746.8, 1184, 1512, 2015, 2092],
          [0.242, -0.147, -0.169, 0.208, -0.858, 1, -0.0606, 0.0432, -0.244],
          [0.0142, 0.0557, 0.0114, 0.0954, 0.0276, 0.00843, 0.0607, 0.0255, 0.00293]],
        WhiteNoise.ar * WhiteNoise.ar(0.481 * step.pow(-0.5), 0.519), freqscale: ratio);
    var rateGain = step.sqrt;
    var noise1Env = EnvGen.ar(Env([0, 0.00549, 0.144, 0.0825, 0.00037],
        [0.00366, 0.0153, 0.0812, 1.62], [\lin, \exp, \exp, \exp]), levelScale: rateGain,
        timeScale: time);
    var noise1 = noise1Source * noise1Env * level1;
    var tone5Source = SinOsc.ar(1293.6 * ratio2, 0.174);
    var tone5Env = EnvGen.ar(Env(
        [0, 0.0125, 0.421, 0.234, 0.0403, 0.00666, 0.012, 0.00189, 0.000315, 0.00245, 0.000102],
        [0.00105, 0.0117, 0.0786, 0.274, 0.0478, 0.253, 0.123, 0.0252, 0.021, 0.298],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone5 = tone5Source * tone5Env;
    var tone6Source = SinOsc.ar(1172.7 * ratio2, -0.216);
    var tone6Env = EnvGen.ar(Env(
        [0, 0.000593, 0.0908, 0.00052, 0.0326, 0.0611, 0.0667, 0.000446, 0.00568, 0.041, 0.00727,
         0.000302, 6.19e-05],
        [0.000729, 0.0246, 0.0716, 0.0221, 0.0279, 0.0202, 0.0197, 0.0283, 0.141, 0.335, 0.0301,
         0.164], [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var tone6 = tone6Source * tone6Env;
    var tone7Source = SinOsc.ar(396.5 * ratio2, 0.378);
    var tone7Env = EnvGen.ar(Env([0, 0.0247, 0.156, 0.0154, 0.000377, 0.0328, 0.000983, 6.98e-05],
        [0.000511, 0.0166, 0.11, 0.046, 0.126, 0.0801, 1.12],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone7 = tone7Source * tone7Env * level1;
    var tone8Source = SinOsc.ar(
        LinExp.kr(Line.kr(1, 0, 0.0101 * time2), -1, 1, 480.06, 426.56) * ratio2, -1.63);
    var tone8Env = EnvGen.ar(Env(
        [0, 0.0418, 0.0768, 0.218, 0.0391, 0.015, 0.0134, 0.0344, 0.00594, 0.00072],
        [0.000813, 0.0219, 0.000523, 0.192, 0.131, 0.35, 0.412, 0.477, 0.332],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time2);
    var tone8 = tone8Source * tone8Env * level1;
    var glide = EnvGen.ar(Env([1, 1, 1], [0.611, 0.45], \exp), timeScale: time2);
    var tone9Source = SinOsc.ar(843.36 * (glide * ratio2), 0.918);
    var tone9Env = EnvGen.ar(Env([0, 2.67, 4.14, 4.26, 1.28, 1.96, 0.0185],
        [0.0005, 0.00358, 0.053, 0.179, 0.364, 1.31], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var tone9 = tone9Source * tone9Env * level1 * level3;
    var noise2Source = Klank.ar(
        `[[373.22, 849.8, 889.6, 1688, 2160], [-0.363, 0.45, -0.978, 1, -0.653],
          [0.284, 0.079, 0.0427, 0.0656, 0.0884]], WhiteNoise.ar, freqscale: ratio);
    var noise2Env = EnvGen.ar(Env([0, 0.011, 0.0258, 0.00213, 1.25e-05],
        [0.00318, 0.0666, 0.0605, 0.00257], [\lin, \exp, \exp, \exp]), levelScale: rateGain,
        timeScale: time);
    var noise2 = noise2Source * noise2Env;
    var glide2 = EnvGen.ar(
        Env([0.8786, 1.001, 0.9978, 0.9769, 0.9952], [0.0057, 0.104, 0.033, 0.813], \exp),
        timeScale: time2);
    var tone10Source = SinOsc.ar(2531.4 * (glide2 * ratio2), 1.65);
    var tone10Env = EnvGen.ar(Env([0, 0.222, 0.455, 0.159, 1.75e-06],
        [0.00228, 0.00829, 0.0887, 0.0128], [\lin, \exp, \exp, \exp]), timeScale: time2);
    var tone10 = tone10Source * tone10Env;
    var mix = tone1 + tone2 + tone3 + tone4 + noise1 + tone5 + tone6 + tone7 + tone8 + tone9 +
        noise2 + tone10;
    var life = EnvGen.kr(Env([0.181, 0.181, 0], [1.9246, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "b458e7ec8f8cd37e")).add;
)

// "/path/to/bell.scd".load;
// Pbind(\instrument, \bell, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 843.34).play;
