// drip, made with gepsc. Synth(\drip) plays it; .set(\gate, 0) ends it.
// out: the first of two output buses; amp: peak level; pan: left to right; gate: 0 releases
(
SynthDef(\drip, {
    |out = 0, amp = 0.5, pan = 0, a = 1.4319, b = 0.35415, c = 4.2722, d = 1.0575,
        e = 0.0076177, f = 0.069695, g = 447.74, h = (-0.63501), i = 20, j = 447.91, k = 0.574,
        l = 0.858, gate = 1|
    var clip = g.clip(0, 22000);
    var clip2 = b.clip(0, 1);
    var gene1 = LFNoise0.ar(A2K.kr(SyncSaw.ar(j.clip(0, 22000),
        Impulse.ar(h.clip(0, 22000), f.clip(0, 1), g, h).clip(0, 22000),
        SyncSaw.ar(e.clip(0, 22000), clip, e, h),
        Formant.ar(k.clip(0, 22000), c.clip(0, 22000), b.clip(0, 22000), i, k))).clip(0.01,
        22000), d, LFPulse.ar(clip, k.clip(0, 1), k.clip(0.001, 0.999), c, j));
    var gene2 = Saw.ar(A2K.kr(LFPulse.ar(SinOsc.ar(h, c, h, f).clip(0, 22000), clip2,
        A2K.kr(LFNoise0.ar(e.clip(0.01, 22000), i, k)).clip(0.001, 0.999),
        LFGauss.ar(j.clip(0.0001, 3600), d.clip(0.001, 100), l.clip(-1, 1), 1, 0), h)).clip(0.1,
        22000), e, VarSaw.ar(a.clip(0, 22000), clip2, d.clip(0.001, 0.999), g, b));
    var linked = LeakDC.ar(gene1 * gene2, 0.995);
    var life = EnvGen.kr(Env([0.9, 0.9, 0], [0, 0.05], \lin, releaseNode: 1), gate: gate,
        doneAction: 2);
    var finite = Sanitize.ar(
        (linked / PeakFollower.ar(linked, 0.9999).max(1e-05)) * (life * amp), 0).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995)).clip2(1);
    var stereo = Pan2.ar(safe, pan, 1);
    Out.ar(out, stereo);
}).add;
)

// "/path/to/drip.scd".load;
// Pbind(\instrument, \drip, \dur, 0.5, \amp, 0.3, \pan, Pseq([-0.5, 0, 0.5], 2)).play;
