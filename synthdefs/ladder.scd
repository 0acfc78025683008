// ladder, made with gepsc: two saws 9 cents apart, through a 4-pole low-pass that closes in 0.4 s.
// x1 brightness, x2 decay, x3 noisiness, x4 motion, sweep in semitones, detune in cents.
(
SynthDef(\ladder, { |out = 0, amp = 0.5, pan = 0, freq = 65.406, att = 0.003, dec = 1, cutoff = 200,
    fdec = 0.4, sweep = 42.3, res = 2, detune = 9, velocity = 1, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var motion = x4 * 2, cents = detune * motion;
    var force = Select.kr(velocity >= 2, [velocity, velocity / 64]).clip(0, 1) - 1;
    var brighter = 16.pow((x1 - 0.5) + (force * 0.5)), longer = 16.pow(x2 - 0.5);
    var stack = Saw.ar(freq * (cents * [0, 0.01]).midiratio).sum;
    var filterEnv = Env.perc(0.0005, fdec * longer).ar(timeScale: stretch);
    var cutoffNow = cutoff * brighter * (A2K.kr(filterEnv) * (sweep * motion)).midiratio *
        (freq / 65.406);
    var filtered = MoogFF.ar(stack, cutoffNow.clip(10, SampleRate.ir * 0.45), res.clip(0, 4), 0);
    var ampEnv = Env.perc(att, dec * longer).ar(doneAction: 2, timeScale: stretch);
    var sound = filtered * ampEnv * LFNoise0.ar(3000, (x3 - 0.5).max(0) * 2, 1) * 16.pow(force);
    Out.ar(out, Pan2.ar(Sanitize.ar(HPF.ar(sound * (1.45 * amp), 10)).clip2(1), pan));
}, metadata: (gepsc: "e7f891a9fc2e7922")).add;
)
// x = Synth(\ladder, [freq: 65.406]);

// "/path/to/ladder.scd".load;
// Pbind(\instrument, \ladder, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 65.41).play;
