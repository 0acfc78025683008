// thwack, made with gepsc. Synth(\thwack) plays it; it frees itself.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of ring1, ring2, tone2, ring3; x2: length of ring1, ring2, ring3; x3: length of ring3
// x4: level of ring1, ring2, ring3
(
SynthDef(\thwack, { |out = 0, amp = 0.5, pan = 0, freq = 34.834, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var ratio = (freq / 34.834).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length2 = LinExp.kr(x2.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length2;
    var level1 = x1.clip(0, 1) * 2, level4 = x4.clip(0, 1) * 2;
    var length3 = LinExp.kr(x3.clip(0, 1), 0, 1, 0.25, 4), time3 = time2 * length3;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(
        `[[20.523, 58.318, 94.759, 223.54, 282.32, 367.4, 435.31, 486.78, 524.72],
          [1, 0.432, 0.556, -0.202, 0.609, -0.402, 0.426, -0.448, -0.346],
          [0.621, 0.683, 0.547, 0.422, 0.33, 0.298, 0.247, 0.207, 0.21]], strike, freqscale: ratio,
        decayscale: time2);
    var ring1Env = EnvGen.ar(
        Env([0, 2.83, 1.11, 4.14], [0.027, 0.0159, 0.00143], [\lin, \exp, \exp]), timeScale: time2);
    var ring1 = ring1Source * ring1Env * level1 * level4;
    var tone1Source = SinOsc.ar(2094.4 * ratio, 2.1);
    var tone1Env = EnvGen.ar(Env([0, 2.97, 0.00715, 0.000973, 0.026, 4.01e-06, 0.000655, 1.16e-05],
        [0.0005, 0.00323, 0.0039, 0.0221, 0.00494, 0.0136, 0.0379],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone1 = tone1Source * tone1Env;
    var ring2Source = Klank.ar(
        `[[34.708, 550.22, 684.9, 867.87], [1, 0.0129, 0.0145, 0.00931],
          [0.83, 0.221, 0.544, 0.739]], strike, freqscale: ratio, decayscale: time2);
    var ring2Env = EnvGen.ar(Env([0, 1.71, 9.08, 0.00633, 11.7, 0.293],
        [0.0005, 0.128, 0.00652, 0.245, 0.00916], [\lin, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var ring2 = ring2Source * ring2Env * level1 * level4;
    var tone2Source = SinOsc.ar(597.07 * ratio, 0.192);
    var tone2Env = EnvGen.ar(Env(
        [0, 3.97, 0.048, 0.000827, 1.05, 7.15e-05, 0.0684, 1.22, 0.000253, 0.478, 0.000434],
        [0.0005, 0.00341, 0.00203, 0.0253, 0.00569, 0.0111, 0.00145, 0.0249, 0.00584, 0.00724],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone2 = tone2Source * tone2Env * level1;
    var tone3Source = SinOsc.ar(773.4 * ratio, 1.39);
    var tone3Env = EnvGen.ar(Env([0, 1.29, 0.0142, 5.29e-05, 2.49, 3.82e-06, 0.029, 0.000965],
        [0.000501, 0.0023, 0.0151, 0.0124, 0.00675, 0.00591, 0.0328],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone3 = tone3Source * tone3Env;
    var step = 44100 / SampleRate.ir;
    var reach = ratio * step.max(1);
    var noise1Source = Klank.ar(
        `[[20, 177.3, 385.2, 484.3, 1334, 3391, 4337, 7286, 9060, 10700],
          [-1, 0.756, 0.439, -0.122, 0.611, -0.713, 0.591, (reach < 2.57) * -0.196,
           (reach < 2.04) * 0.231, (reach < 1.62) * -0.264],
          [0.0201, 0.0306, 0.0365, 0.0212, 0.00604, 0.00589, 0.00228, 0.0035, 0.00498, 0.000804]],
        WhiteNoise.ar, freqscale: ratio);
    var noise1Env = EnvGen.ar(
        Env([0, 1.12, 0.00892, 4.39e-05], [0.00128, 0.00296, 0.168], [\lin, \exp, \exp]),
        levelScale: step.sqrt, timeScale: time);
    var noise1 = noise1Source * noise1Env;
    var ring3Source = Klank.ar(
        `[[25.158, 33.487, 75.732, 117.73, 153.83, 161.38, 196.32, 199.04, 244.57, 319.52, 398.93],
          [0.0457, -0.275, -0.294, 1, 0.782, -0.0721, -0.0806, -0.674, 0.619, 0.536, 0.276],
          [23.7, 1.86, 0.567, 0.255, 0.224, 0.603, 0.425, 0.227, 0.175, 0.145, 0.181]], strike,
        freqscale: ratio, decayscale: time3);
    var ring3Env = EnvGen.ar(Env([0, 1.69, 7.13, 37.6, 5.4, 9.25, 0.43],
        [0.0005, 0.0439, 0.0673, 0.164, 0.00173, 0.222], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time3);
    var ring3 = ring3Source * ring3Env * level1 * level4;
    var tone4Source = SinOsc.ar(882.98 * ratio, 2.07);
    var tone4Env = EnvGen.ar(Env(
        [0, 1.68e-05, 2.36, 1.48e-05, 0.459, 0.00217, 0.0317, 2.07e-08, 0.00683, 3.53e-07],
        [0.0165, 0.00593, 0.0102, 0.0211, 0.00273, 0.0646, 0.00712, 0.062, 0.00494],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone4 = tone4Source * tone4Env;
    var mix = ring1 + tone1 + ring2 + tone2 + tone3 + noise1 + ring3 + tone4;
    var life = EnvGen.kr(Env([0.125, 0.125, 0], [0.5, 0.01], \lin), timeScale: stretch,
        doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "990fa6aab8e89dfa")).add;
)

// "/path/to/thwack.scd".load;
// Pbind(\instrument, \thwack, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 34.83).play;
