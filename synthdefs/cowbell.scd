// cowbell, made with gepsc. Synth(\cowbell) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone2, ring1, tone4, ring3, ring4; x2: length of ring3
// x3: length of tone1, tone3, ring2, noise1, tone5; x4: level of ring3
(
SynthDef(\cowbell, { |out = 0, amp = 0.5, pan = 0, freq = 1610.2, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 1610.2).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length3 = LinExp.kr(x3.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length3;
    var level1 = x1.clip(0, 1) * 2, below257 = ratio < 2.57;
    var length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4), time3 = time * length2;
    var level4 = x4.clip(0, 1) * 2;
    var tone1Source = SinOsc.ar(3470.4 * ratio, -1.42);
    var tone1Env = EnvGen.ar(Env(
        [0, 0.421, 0.593, 0.0657, 2.35e-05, 0.672, 0.0263, 0.0454, 0.0953, 0.0035, 0.0104,
         9.79e-05],
        [0.0005, 0.00355, 0.00962, 0.0149, 0.00903, 0.00199, 0.0106, 0.0854, 0.115, 0.000565,
         0.0607], [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var tone1 = tone1Source * tone1Env;
    var tone2Source = SinOsc.ar(2045.6 * ratio, 0.416);
    var tone2Env = EnvGen.ar(Env(
        [0, 0.00949, 0.292, 0.0852, 0.0301, 0.00094, 0.0115, 0.061, 0.00124],
        [0.00191, 0.00171, 0.0251, 0.0111, 0.00251, 0.00888, 0.000836, 0.287],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone2 = tone2Source * tone2Env * level1;
    var tone3Source = below257 * SinOsc.ar(7343.5 * ratio, 0.594);
    var tone3Env = EnvGen.ar(Env([0, 0.00585, 0.118, 0.312, 0.0134, 0.0537, 0.000133],
        [0.00139, 0.00445, 0.0196, 0.0774, 0.0193, 0.0988], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var tone3 = tone3Source * tone3Env;
    var strike = Impulse.ar(0);
    var step = 44100 / SampleRate.ir;
    var bandLoss = step.max(1);
    var reach = ratio * bandLoss;
    var below324 = reach < 3.24;
    var below257_2 = reach < 2.57;
    var ring1Source = Klank.ar(
        `[[632.01, 875.15, 1614.3, 2924.6, 3559.7, 4764.8, 5736.5, 8129.5],
          [0.161, 0.194, 1, -0.253, 0.159, -0.307, below324 * -0.0491, below257_2 * -0.269],
          [0.728, 0.209, 0.566, 0.616, 1.4, 0.302, 0.547, 0.424]], strike, freqscale: ratio,
        decayscale: time);
    var ring1Env = EnvGen.ar(Env([0, 2.42, 0.239, 2.38, 0.783, 0.787, 0.796, 0.0559],
        [0.00185, 0.0793, 0.00115, 0.0621, 0.0619, 0.0763, 0.0646],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var ring1 = ring1Source * ring1Env * level1;
    var glide = EnvGen.ar(Env([0.977, 1.035, 1.048], [0.0267, 0.113], \exp), timeScale: time);
    var tone4Source = SinOsc.ar(704.87 * (glide * ratio), -2.99);
    var tone4Env = EnvGen.ar(Env(
        [0, 0.617, 0.527, 0.0182, 0.0505, 0.00408, 0.00212, 0.00168, 0.000117],
        [0.00267, 0.0005, 0.0468, 0.0352, 0.0184, 0.00119, 0.192, 0.00468],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone4 = tone4Source * tone4Env * level1;
    var below204 = reach < 2.04;
    var ring2Source = Klank.ar(
        `[[1631.2, 2556.4, 3325.9, 3509.9, 4251.9, 5230.2, 5750.8, 5869.8, 6340.1, 7096.9, 7861,
           9759.8],
          [-0.474, 0.685, 0.326, -0.222, 0.0739, 0.168, below324 * 0.393, below324 * -0.351,
           below324, below257_2 * 0.355, below257_2 * -0.304, below204 * -0.534],
          [0.34, 0.71, 0.507, 0.413, 0.875, 0.65, 0.536, 0.596, 0.152, 0.51, 0.499, 0.171]], strike,
        freqscale: ratio, decayscale: time2);
    var ring2Env = EnvGen.ar(Env([0, 0.56, 1.1, 0.338, 0.543, 0.146],
        [0.00222, 0.0798, 0.0149, 0.119, 0.0992], [\lin, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var ring2 = ring2Source * ring2Env;
    var noise1Source = Klank.ar(
        `[[136.9, 704.1, 1631, 2481, 2963, 7258, 9434, 9602],
          [-0.122, 0.0403, -0.167, 0.227, -1, below257_2 * 0.605, below204 * -0.183,
           below204 * 0.335],
          [0.00457, 0.0434, 0.0078, 0.0183, 0.00136, 0.00142, 0.00727, 0.000984]], WhiteNoise.ar,
        freqscale: ratio);
    var noise1Env = EnvGen.ar(Env([0, 0.0239, 0.29, 0.944, 0.1, 0.073, 0.0377, 0.00601, 0.000469],
        [0.00176, 0.0155, 0.0045, 0.0559, 0.0469, 0.0388, 0.183, 0.00128],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), levelScale: step.pow(0.46),
        timeScale: time2);
    var noise1 = noise1Source * noise1Env;
    var ring3Source = Klank.ar(
        `[[645.15, 1165.6, 1610.1, 2141.1, 2755.3, 3929.5, 4086.3, 4716.5, 5684.5, 6026.5],
          [-0.15, 0.00911, -1, -0.0642, -0.0494, -0.189, 0.284, 0.027, below324 * 0.0326,
           below324 * -0.0874],
          [1.15, 2.45, 0.681, 0.241, 0.643, 0.383, 0.36, 0.477, 0.581, 0.397]], strike,
        freqscale: ratio, decayscale: time3);
    var ring3Env = EnvGen.ar(Env([0, 5.75, 6.19, 7.72, 6.52, 7.71, 8.15, 7.35, 2.44, 0.782],
        [0.00166, 0.00529, 0.00237, 0.0223, 0.00957, 0.176, 0.0551, 0.0586, 0.0182],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time3);
    var ring3 = ring3Source * ring3Env * level1 * level4;
    var glide2 = EnvGen.ar(Env([1.002, 1.003], [0.251], \exp), timeScale: time2);
    var min = A2K.kr(321.02 * (glide2 * ratio)).min(22000 / step);
    var top = (min * 0.006984).min(22050);
    var tone5Source = Klank.ar(
        `[[500.2, 1664, 3344, 3552, 4049, 4838, 7156.2, 9387],
          [0.0953, -1, -0.105, 0.0422, -0.116, 0.0311, below257_2 * 0.0391, below204 * -0.119],
          [0.0487, 0.0003, 0.00366, 0.0644, 0.0457, 0.0764, 0.193, 0.00413]],
        Blip.ar(min, 154) * (top.max(1) / (top * step).max(1)), freqscale: ratio);
    var tone5Env = EnvGen.ar(
        Env([0, 19.8, 7.49, 0.0299], [0.00186, 0.00376, 0.153], [\lin, \exp, \exp]),
        levelScale: step, timeScale: time2);
    var tone5 = tone5Source * tone5Env;
    var ring4Source = Klank.ar(
        `[[651.32, 1527, 2168, 3502.1, 5062.1], [-0.819, 0.465, -0.147, 1, -0.569],
          [0.428, 0.345, 0.731, 0.439, 0.262]], strike, freqscale: ratio, decayscale: time);
    var ring4Env = EnvGen.ar(
        Env([0, 0.691, 0.598, 0.187], [0.000535, 0.283, 0.0441], [\lin, \exp, \exp]),
        timeScale: time);
    var ring4 = ring4Source * ring4Env * level1;
    var mix = tone1 + tone2 + tone3 + ring1 + tone4 + ring2 + noise1 + ring3 + tone5 + ring4;
    var life = EnvGen.kr(Env([0.136, 0.136, 0], [0.3499, 0.01], \lin),
        levelScale: bandLoss.pow(-0.5), timeScale: stretch, doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "5b76fc3ecaddc64e")).add;
)

// "/path/to/cowbell.scd".load;
// Pbind(\instrument, \cowbell, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 1610.2).play;
