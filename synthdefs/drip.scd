// drip, made with gepsc. Synth(\drip) plays it; .set(\gate, 0) ends it.
// out: left bus; amp: peak level; pan: left to right; gate: 0 releases
(
SynthDef(\drip, { |out = 0, amp = 0.5, pan = 0, a = 1.4319, b = 0.35415, c = 4.2722, d = 1.0575,
    e = 0.0076177, f = 0.069695, g = 447.74, h = (-0.63501), i = 20, j = 447.91, k = 0.574,
    l = 0.858, gate = 1|
    var clip2 = b.clip(0, 1);
    var step = 44100 / SampleRate.ir;
    var ceiling = 22000 / step;
    var clip = g.clip(0, ceiling);
    var bandLoss = step.max(1);
    var ceiling2 = 22000 / bandLoss;
    var gene1 = LFNoise0.ar(A2K.kr(SyncSaw.ar(j.clip(0, ceiling),
        Impulse.ar(h.clip(0, ceiling), f.clip(0, 1), g, h).clip(0, ceiling),
        SyncSaw.ar(e.clip(0, ceiling), clip, e, h),
        Formant.ar(k.clip(0, ceiling), c.clip(0, ceiling2), b.clip(0, ceiling2), i, k))).clip(0.01,
        ceiling2), d, LFPulse.ar(clip, k.clip(0, 1), k.clip(0.001, 0.999), c, j));
    var clip3 = A2K.kr(LFPulse.ar(SinOsc.ar(h, c, h, f).clip(0, ceiling), clip2,
        A2K.kr(LFNoise0.ar(e.clip(0.01, ceiling2), i, k)).clip(0.001, 0.999),
        LFGauss.ar(j.clip(0.0001, 3600), d.clip(0.001, 100), l.clip(-1, 1), 1, 0), h)).clip(0.1,
        ceiling);
    var ramp = LFSaw.ar(clip3, -1) * 0.5;
    var gene2 = b + (VarSaw.ar(a.clip(0, ceiling), clip2, d.clip(0.001, 0.999)) * g) +
        (Select.ar(step < 0.6, [Saw.ar(clip3), OnePole.ar(ramp, 0.999.pow(step)) - ramp]) * e);
    var linked = LeakDC.ar(gene1 * gene2, 0.995.pow(step));
    var life = EnvGen.kr(Env([0.9, 0.9, 0], [0, 0.05], \lin, releaseNode: 1),
        gate: gate + Impulse.kr(0), levelScale: bandLoss.pow(-0.5), doneAction: 2);
    var finite = Sanitize.ar(
        (linked / PeakFollower.ar(linked, 0.9999.pow(step)).max(1e-05)) * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "4f3494b2258ab622")).add;
)

// "/path/to/drip.scd".load;
// Pbind(\instrument, \drip, \dur, 0.5, \amp, 0.3, \pan, Pseq([-0.5, 0, 0.5], 2)).play;
