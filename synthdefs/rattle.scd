// rattle, made with gepsc. Synth(\rattle) plays it; .set(\gate, 0) ends it.
// out: the first of two output buses; amp: peak level; pan: left to right; gate: 0 releases
(
SynthDef(\rattle, {
    |out = 0, amp = 0.5, pan = 0, a = 0.40355, b = 0.97316, c = 4.2722, d = 2.8274,
        e = 0.0076177, f = 0.069695, g = 447.74, h = (-0.63501), i = 20, k = 0.574, l = 0.933,
        gate = 1|
    var gene1 = Saw.ar(A2K.kr(LFPar.ar(h.clip(0, 22000), c.clip(0, 4),
        LFNoise1.ar(g.clip(0.01, 22000), f, i), LFNoise2.ar(f.clip(0.01, 22000), b, d))).clip(
        0.1, 22000), Formant.ar(a.clip(0, 22000), k.clip(0, 22000), f.clip(0, 22000), g, e),
        VarSaw.ar(l.clip(0, 22000), i.clip(0, 1), a.clip(0.001, 0.999), h, b));
    var gene2 = LFSaw.ar(h.clip(0, 22000), k.clip(-1, 2), LFPulse.ar(l.clip(0, 22000),
        b.clip(0, 1),
        A2K.kr(Formant.ar(e.clip(0, 22000), d.clip(0, 22000), f.clip(0, 22000), f, g)).clip(
        0.001, 0.999), a, d), k);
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

// "/path/to/rattle.scd".load;
// Pbind(\instrument, \rattle, \dur, 0.5, \amp, 0.3, \pan, Pseq([-0.5, 0, 0.5], 2)).play;
