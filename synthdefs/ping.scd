// ping, made with gepsc. Synth(\ping) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of tone1, ring2; x2: length of ring1, ring2; x3: tuning of ring1, ring2
// x4: level of ring2
(
SynthDef(\ping, { |out = 0, amp = 0.5, pan = 0, freq = 442.25, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 442.25).clip(0.03125, 16), tuning3 = LinExp.kr(x3.clip(0, 1), 0, 1, 0.5, 2);
    var ratio2 = ratio * tuning3, time = stretch.clip(0.015625, 64);
    var length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length2;
    var level1 = x1.clip(0, 1) * 2, level4 = x4.clip(0, 1) * 2;
    var strike = Impulse.ar(0);
    var step = 44100 / SampleRate.ir;
    var bandLoss = step.max(1);
    var reach = ratio2 * bandLoss;
    var ring1Source = Klank.ar(
        `[[1104, 2041.8, 2487.3, 2929.6, 3371.9, 3814.1, 6298.7, 7186.8],
          [-0.514, 0.0297, 0.0626, (reach < 7.52) * 0.987, (reach < 6.53) * 0.381, reach < 5.78,
           (reach < 3.24) * 0.0708, (reach < 2.57) * 0.104],
          [0.0363, 0.643, 0.372, 0.875, 3.44, 0.88, 0.953, 0.953]], strike, freqscale: ratio2,
        decayscale: time2);
    var ring1Env = EnvGen.ar(Env([0, 0.287, 0.229, 0.266, 0.255, 0.182],
        [0.0005, 0.0149, 0.0102, 0.0161, 0.383], [\lin, \exp, \exp, \exp, \exp]), timeScale: time2);
    var ring1 = ring1Source * ring1Env;
    var glide = EnvGen.ar(Env([0.9964, 1.017, 0.9894], [0.058, 0.186], \exp), timeScale: time);
    var min = A2K.kr(424.87 * (glide * ratio)).min(22000 / step);
    var top = (min * 0.00517).min(22050);
    var tone1Source = Klank.ar(
        `[[36.962, 555.5, 725.1], [0.931, -1, 0.335], [0.618, 0.00992, 0.026]],
        Blip.ar(min, 114) * (top.max(1) / (top * step).max(1)), freqscale: ratio);
    var tone1Env = EnvGen.ar(Env([0, 1.05, 0.274, 0.00481, 0.00692, 0.00644],
        [0.00205, 0.0114, 0.023, 0.0726, 0.00188], [\lin, \exp, \exp, \exp, \exp]),
        levelScale: step, timeScale: time);
    var tone1 = tone1Source * tone1Env * level1;
    var noise1Source = Klank.ar(
        `[[20, 324.7, 9934], [0.258, -1, ((ratio * bandLoss) < 2.04) * 0.765],
          [1.46, 0.0083, 0.00379]], WhiteNoise.ar, freqscale: ratio);
    var noise1Env = EnvGen.ar(Env([0, 0.00878, 0.00275, 0.00201, 0.000324],
        [0.000699, 0.205, 0.133, 0.0719], [\lin, \exp, \exp, \exp]), levelScale: step.sqrt,
        timeScale: time);
    var noise1 = noise1Source * noise1Env;
    var ring2Source = Klank.ar(
        `[[75.675, 273.13, 442.3, 517.32, 885.41, 1332.4],
          [0.00388, 0.00393, -1, 0.00425, 0.0238, 0.0147],
          [2.31, 1.07, 0.772, 0.847, 0.412, 0.385]], strike, freqscale: ratio2, decayscale: time2);
    var ring2Env = EnvGen.ar(
        Env([0, 7.5, 7.62, 8.44, 4.09], [0.00133, 0.0366, 0.319, 0.0674], [\lin, \exp, \exp, \exp]),
        timeScale: time2);
    var ring2 = ring2Source * ring2Env * level1 * level4;
    var mix = ring1 + tone1 + noise1 + ring2;
    var life = EnvGen.kr(Env([0.223, 0.223, 0], [0.4245, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "8a7506a9a3e8357a")).add;
)

// "/path/to/ping.scd".load;
// Pbind(\instrument, \ping, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 442.25).play;
