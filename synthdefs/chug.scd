// chug, made with gepsc. Synth(\chug) plays it; .set(\gate, 0) ends it.
// out: left bus; amp: peak level; pan: left to right; gate: 0 releases
(
SynthDef(\chug, { |out = 0, amp = 0.5, pan = 0, a = 0, b = 0.013487, c = 52.81, d = 3707.1,
    e = 27.812, f = (-0.44163), g = 4.2605, h = (-1.1019), j = 28.949, k = 4.8883, l = 0.29617,
    gate = 1|
    var step = 44100 / SampleRate.ir;
    var ceiling = 22000 / step;
    var clip = h.clip(0.1, ceiling);
    var ramp = LFSaw.ar(clip, -1) * 0.5;
    var bandLoss = step.max(1);
    var ceiling2 = 22000 / bandLoss;
    var gene1 = LFNoise2.ar(A2K.kr(VarSaw.ar((Select.ar(step < 0.6,
        [Saw.ar(clip), OnePole.ar(ramp, 0.999.pow(step)) - ramp]) * l + j).clip(0, ceiling),
        f.clip(0, 1), f.clip(0.001, 0.999), LFClipNoise.ar(d.clip(0.01, ceiling2), c, j), c)).clip(
        0.01, ceiling2), SinOsc.ar(g, j, k, k), h);
    var gene2 = LFNoise2.ar(A2K.kr(LFPulse.ar(
        LFClipNoise.ar(h.clip(0.01, ceiling2), e, e).clip(0, ceiling), j.clip(0, 1),
        j.clip(0.001, 0.999), LFNoise2.ar(a.clip(0.01, ceiling2), b, d), c)).clip(0.01, ceiling2),
        LFGauss.ar(a.clip(0.0001, 3600), d.clip(0.001, 100), a.clip(-1, 1), 1, 0),
        SinOsc.ar(b, SinOsc.ar(k, k) * b, l, l));
    var linked = LeakDC.ar(gene1 * gene2, 0.995.pow(step));
    var life = EnvGen.kr(Env([0.9, 0.9, 0], [0, 0.05], \lin, releaseNode: 1),
        gate: gate + Impulse.kr(0), levelScale: bandLoss.pow(-0.5), doneAction: 2);
    var finite = Sanitize.ar(
        (linked / PeakFollower.ar(linked, 0.9999.pow(step)).max(1e-05)) * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "e803891338f4ea90")).add;
)

// "/path/to/chug.scd".load;
// Pbind(\instrument, \chug, \dur, 0.5, \amp, 0.3, \pan, Pseq([-0.5, 0, 0.5], 2)).play;
