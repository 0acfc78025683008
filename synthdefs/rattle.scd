// rattle, made with gepsc. Synth(\rattle) plays it; .set(\gate, 0) ends it.
// out: left bus; amp: peak level; pan: left to right; gate: 0 releases
(
SynthDef(\rattle, { |out = 0, amp = 0.5, pan = 0, a = 0.40355, b = 0.97316, c = 4.2722, d = 2.8274,
    e = 0.0076177, f = 0.069695, g = 447.74, h = (-0.63501), i = 20, k = 0.574, l = 0.933, gate = 1|
    var step = 44100 / SampleRate.ir;
    var ceiling = 22000 / step;
    var bandLoss = step.max(1);
    var ceiling2 = 22000 / bandLoss;
    var clip = A2K.kr(LFPar.ar(h.clip(0, ceiling), c.clip(0, 4),
        LFNoise1.ar(g.clip(0.01, ceiling2), f, i),
        LFNoise2.ar(f.clip(0.01, ceiling2), b, d))).clip(0.1, ceiling);
    var ramp = LFSaw.ar(clip, -1) * 0.5;
    var gene1 = b + (VarSaw.ar(l.clip(0, ceiling), i.clip(0, 1), a.clip(0.001, 0.999)) * h) +
        (Select.ar(step < 0.6, [Saw.ar(clip), OnePole.ar(ramp, 0.999.pow(step)) - ramp]) *
        Formant.ar(a.clip(0, ceiling), k.clip(0, ceiling2), f.clip(0, ceiling2), g, e));
    var gene2 = LFSaw.ar(h.clip(0, ceiling), k.clip(-1, 2), LFPulse.ar(l.clip(0, ceiling),
        b.clip(0, 1), A2K.kr(
        Formant.ar(e.clip(0, ceiling), d.clip(0, ceiling2), f.clip(0, ceiling2), f, g)).clip(0.001,
        0.999), a, d), k);
    var linked = LeakDC.ar(gene1 * gene2, 0.995.pow(step));
    var life = EnvGen.kr(Env([0.9, 0.9, 0], [0, 0.05], \lin, releaseNode: 1),
        gate: gate + Impulse.kr(0), levelScale: bandLoss.pow(-0.5), doneAction: 2);
    var finite = Sanitize.ar(
        (linked / PeakFollower.ar(linked, 0.9999.pow(step)).max(1e-05)) * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "8a90c35acdbbbf8c")).add;
)

// "/path/to/rattle.scd".load;
// Pbind(\instrument, \rattle, \dur, 0.5, \amp, 0.3, \pan, Pseq([-0.5, 0, 0.5], 2)).play;
