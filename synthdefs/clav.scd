// clav, made with gepsc: a pulse, through a resonant low-pass that closes in 0.25 s. x1 brightness,
// x2 decay, x3 noisiness, x4 motion, sweep in semitones.
(
SynthDef(\clav, { |out = 0, amp = 0.5, pan = 0, freq = 130.81, att = 0.003, dec = 0.6, cutoff = 900,
    fdec = 0.25, sweep = 30, rq = 0.4, width = 0.1, velocity = 1, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var force = Select.kr(velocity >= 2, [velocity, velocity / 64]).clip(0, 1) - 1;
    var brighter = 16.pow((x1 - 0.5) + (force * 0.5)), longer = 16.pow(x2 - 0.5), motion = x4 * 2;
    var filterEnv = Env.perc(0.0008, fdec * longer).ar(timeScale: stretch);
    var cutoffNow = cutoff * brighter * (A2K.kr(filterEnv) * (sweep * motion)).midiratio *
        (freq / 130.81);
    var filtered = RLPF.ar(Pulse.ar(freq, width), cutoffNow.clip(10, SampleRate.ir * 0.45),
        rq.clip(0.001, 1.1));
    var ampEnv = Env.perc(att, dec * longer).ar(doneAction: 2, timeScale: stretch);
    var sound = filtered * ampEnv * LFNoise0.ar(3000, (x3 - 0.5).max(0) * 2, 1) * 16.pow(force);
    Out.ar(out, Pan2.ar(Sanitize.ar(HPF.ar(sound * (0.674 * amp), 10)).clip2(1), pan));
}, metadata: (gepsc: "424d703bb81ffe3f")).add;
)
// x = Synth(\clav, [freq: 130.81]);

// "/path/to/clav.scd".load;
// Pbind(\instrument, \clav, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 130.81).play;
