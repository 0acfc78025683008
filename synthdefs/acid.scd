// acid, made with gepsc: a saw, through a resonant low-pass that closes in 0.33 s, through a
// saturator. x1 brightness, x2 decay, x3 noisiness, x4 motion, sweep in semitones.
(
SynthDef(\acid, { |out = 0, amp = 0.5, pan = 0, freq = 65.406, att = 0.003, dec = 0.6, drive = 2,
    cutoff = 130, fdec = 0.33, sweep = 50, rq = 0.15, velocity = 1, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var force = Select.kr(velocity >= 2, [velocity, velocity / 64]).clip(0, 1) - 1;
    var brighter = 16.pow((x1 - 0.5) + (force * 0.5)), longer = 16.pow(x2 - 0.5), motion = x4 * 2;
    var filterEnv = Env.perc(0.0005, fdec * longer, curve: -4.7).ar(timeScale: stretch);
    var cutoffNow = cutoff * brighter * (A2K.kr(filterEnv) * (sweep * motion)).midiratio *
        (freq / 65.406);
    var filtered = RLPF.ar(Saw.ar(freq), cutoffNow.clip(10, SampleRate.ir * 0.45),
        rq.clip(0.001, 1.1));
    var driven = (filtered * (drive * brighter)).distort;
    var ampEnv = Env.perc(att, dec * longer).ar(doneAction: 2, timeScale: stretch);
    var sound = driven * ampEnv * LFNoise0.ar(3000, (x3 - 0.5).max(0) * 2, 1) * 16.pow(force);
    Out.ar(out, Pan2.ar(Sanitize.ar(HPF.ar(sound * (1.36 * amp), 10)).clip2(1), pan));
}, metadata: (gepsc: "9483da19fed6075f")).add;
)
// x = Synth(\acid, [freq: 65.406]);

// "/path/to/acid.scd".load;
// Pbind(\instrument, \acid, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 65.41).play;
