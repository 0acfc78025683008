// rave, made with gepsc: three saws within 30 cents, through a resonant low-pass that closes in
// 0.25 s. x1 brightness, x2 decay, x3 noisiness, x4 motion, sweep in semitones, detune in cents.
(
SynthDef(\rave, { |out = 0, amp = 0.5, pan = 0, freq = 261.63, att = 0.003, dec = 0.4, cutoff = 500,
    fdec = 0.25, sweep = 47.4, rq = 0.3, detune = 30, velocity = 1, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var motion = x4 * 2, cents = detune * motion;
    var force = Select.kr(velocity >= 2, [velocity, velocity / 64]).clip(0, 1) - 1;
    var brighter = 16.pow((x1 - 0.5) + (force * 0.5)), longer = 16.pow(x2 - 0.5);
    var stack = Saw.ar(freq * (cents * [0, -0.005333, 0.004667]).midiratio).sum;
    var filterEnv = Env.perc(0.0018, fdec * longer, curve: -3.99).ar(timeScale: stretch);
    var cutoffNow = cutoff * brighter * (A2K.kr(filterEnv) * (sweep * motion)).midiratio *
        (freq / 261.63);
    var filtered = RLPF.ar(stack, cutoffNow.clip(10, SampleRate.ir * 0.45), rq.clip(0.001, 1.1));
    var ampEnv = Env.perc(att, dec * longer).ar(doneAction: 2, timeScale: stretch);
    var sound = filtered * ampEnv * LFNoise0.ar(3000, (x3 - 0.5).max(0) * 2, 1) * 16.pow(force);
    Out.ar(out, Pan2.ar(Sanitize.ar(HPF.ar(sound * (0.436 * amp), 10)).clip2(1), pan));
}, metadata: (gepsc: "92f4645b73f03bb4")).add;
)
// x = Synth(\rave, [freq: 261.63]);

// "/path/to/rave.scd".load;
// Pbind(\instrument, \rave, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 261.63).play;
