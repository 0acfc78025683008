// strings, made with gepsc. Synth(\strings) plays it; .set(\gate, 0) ends it.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// x1: level of ring2, tone2, tone3; x2: level of tone2; x3: tuning of tone1, tone2, tone3
// x4: length of ring1, ring2, ring3; gate: 0 releases
(
SynthDef(\strings, { |out = 0, amp = 0.5, pan = 0, freq = 131, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5, gate = 1|
    var ratio = (freq / 131).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var length4 = LinExp.kr(x4.clip(0, 1), 0, 1, 0.25, 4), time2 = time * length4;
    var tuning3 = LinExp.kr(x3.clip(0, 1), 0, 1, 0.5, 2), ratio2 = ratio * tuning3;
    var level1 = x1.clip(0, 1) * 2, level2 = x2.clip(0, 1) * 2;
    var strike = Impulse.ar(0);
    var ring1Source = Klank.ar(
        `[[393.17, 788.07, 1047.2, 1442.1], [0.294, -1, 0.782, -0.21], [0.247, 0.298, 0.34, 0.36]],
        strike, freqscale: ratio, decayscale: time2);
    var ring1Env = EnvGen.ar(Env([0, 0.0166, 3.37, 479, 548, 51.1, 623],
        [0.000506, 0.0827, 0.167, 0.196, 0.00129, 0.0013], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var ring1 = ring1Source * ring1Env;
    var tone1Source = SinOsc.ar(130.96 * ratio2, -0.573);
    var tone1Env = EnvGen.ar(Env(
        [0, 0.00288, 0.00626, 0.00996, 0.0198, 0.0729, 0.0822, 0.109, 0.0769],
        [0.000937, 0.026, 0.0005, 0.0305, 0.172, 0.219, 0.000883, 0.0005],
        [\lin, \exp, \exp, \exp, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone1 = tone1Source * tone1Env;
    var ring2Source = Klank.ar(
        `[[264.36, 391.71, 526.35, 653.72, 783.64, 921.68, 1049.1, 1182.6, 1317],
          [-0.493, 0.184, -0.494, 0.626, 0.214, 0.467, -1, 0.685, -0.334],
          [0.232, 0.328, 0.287, 0.296, 0.36, 0.336, 0.313, 0.349, 0.359]], strike, freqscale: ratio,
        decayscale: time2);
    var ring2Env = EnvGen.ar(Env([0, 0.443, 0.668, 1.9, 14.2, 2200, 13600],
        [0.0315, 0.035, 0.03, 0.0449, 0.21, 0.0941], [\lin, \exp, \exp, \exp, \exp, \exp]),
        timeScale: time2);
    var ring2 = ring2Source * ring2Env * level1;
    var ring3Source = Klank.ar(
        `[[270.23, 393.23, 521.98, 657.07, 785.34, 915.46, 1315.7, 1707],
          [0.0309, 0.0308, 0.122, -0.424, -1, -0.265, 0.138, -0.035],
          [0.206, 0.26, 0.316, 0.263, 0.224, 0.322, 0.296, 0.36]], strike, freqscale: ratio,
        decayscale: time2);
    var ring3Env = EnvGen.ar(
        Env([0, 2.02, 153, 7040, 3350], [0.036, 0.132, 0.166, 0.116], [\lin, \exp, \exp, \exp]),
        timeScale: time2);
    var ring3 = ring3Source * ring3Env;
    var glide = EnvGen.ar(Env([0.9936, 1.001], [0.163], \exp), timeScale: time);
    var step = 44100 / SampleRate.ir;
    var min = A2K.kr(130.88 * (glide * ratio2)).min(22000 / step);
    var top = (min * 0.00907).min(22050);
    var reach = ratio2 * step.max(1);
    var tone2Source = Klank.ar(
        `[[386.1, 471.6, 3209, 5757], [0.0421, 0.519, (reach < 6.87) * -1, (reach < 3.24) * 0.968],
          [0.047, 0.00651, 0.000549, 0.000457]],
        Blip.ar(min, 200) * (top.max(1) / (top * step).max(1)), freqscale: ratio2);
    var tone2Env = EnvGen.ar(Env([0, 0.484, 4.16, 14.2, 15.3, 14.6],
        [0.00315, 0.0555, 0.176, 0.215, 0.0005], [\lin, \exp, \exp, \exp, \exp]), levelScale: step,
        timeScale: time);
    var tone2 = tone2Source * tone2Env * level1 * level2;
    var tone3Source = SinOsc.ar(1440 * ratio2, -0.135);
    var tone3Env = EnvGen.ar(Env([0, 0.000406, 0.0392, 1.25, 0.606, 0.00056],
        [0.0005, 0.286, 0.15, 0.0103, 0.00359], [\lin, \exp, \exp, \exp, \exp]), timeScale: time);
    var tone3 = tone3Source * tone3Env * level1;
    var mix = ring1 + tone1 + ring2 + ring3 + tone2 + tone3;
    var life = EnvGen.kr(Env([0.145, 0.145, 0], [0, 0.3], \lin, releaseNode: 1),
        gate: gate + Impulse.kr(0), timeScale: stretch, doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "748c832dbc7cf0c5")).add;
)

// "/path/to/strings.scd".load;
// Pbind(\instrument, \strings, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 131).play;
