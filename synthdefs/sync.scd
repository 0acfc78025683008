// sync, made with gepsc: a synced saw whose sync falls in 0.84 s. x1 brightness, x2 decay, x3
// noisiness, x4 motion, sweep in semitones.
(
SynthDef(\sync, { |out = 0, amp = 0.5, pan = 0, freq = 130.81, att = 0.003, dec = 1.2, sync = 1.49,
    mdec = 0.84, sweep = 20.1, velocity = 1, stretch = 1, x1 = 0.5, x2 = 0.5, x3 = 0.5, x4 = 0.5|
    var force = Select.kr(velocity >= 2, [velocity, velocity / 64]).clip(0, 1) - 1;
    var brighter = 16.pow((x1 - 0.5) + (force * 0.5)), longer = 16.pow(x2 - 0.5), motion = x4 * 2;
    var modEnv = Env.perc(0.001, mdec * longer, curve: -4.17).ar(timeScale: stretch);
    var syncNow = sync * brighter * (A2K.kr(modEnv) * (sweep * motion)).midiratio;
    var ampEnv = Env.perc(att, dec * longer).ar(doneAction: 2, timeScale: stretch);
    var sound = SyncSaw.ar(freq, freq * syncNow) * ampEnv *
        LFNoise0.ar(3000, (x3 - 0.5).max(0) * 2, 1) * 16.pow(force);
    Out.ar(out, Pan2.ar(Sanitize.ar(HPF.ar(sound * (0.911 * amp), 10)).clip2(1), pan));
}, metadata: (gepsc: "ba6dc7111a7447f4")).add;
)
// x = Synth(\sync, [freq: 130.81]);

// "/path/to/sync.scd".load;
// Pbind(\instrument, \sync, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 130.81).play;
