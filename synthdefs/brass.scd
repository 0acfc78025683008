// brass, made with gepsc: two saws 8 cents apart, through a resonant low-pass that opens in 0.059
// s. x1 brightness, x2 decay, x3 noisiness, x4 motion, sweep in semitones, detune in cents.
(
SynthDef(\brass, { |out = 0, amp = 0.5, pan = 0, freq = 130.81, att = 0.03, dec = 0.18, sus = 0.7,
    cutoff = 474, fatt = 0.0591, fdec = 0.25, fsus = 0.506, sweep = 34.2, rq = 0.8, detune = 8,
    hold = 0.473, rel = 0.18, velocity = 1, stretch = 1, x1 = 0.5, x2 = 0.5, x3 = 0.5, x4 = 0.5|
    var motion = x4 * 2, cents = detune * motion;
    var force = Select.kr(velocity >= 2, [velocity, velocity / 64]).clip(0, 1) - 1;
    var brighter = 16.pow((x1 - 0.5) + (force * 0.5)), longer = 16.pow(x2 - 0.5);
    var stack = Saw.ar(freq * (cents * [0, 0.01]).midiratio).sum;
    var filterEnv = EnvGen.ar(Env([0, 1, fsus], [fatt, fdec * longer], -3.15), timeScale: stretch);
    var cutoffNow = cutoff * brighter * (A2K.kr(filterEnv) * (sweep * motion)).midiratio *
        (freq / 130.81);
    var filtered = RLPF.ar(stack, cutoffNow.clip(10, SampleRate.ir * 0.45), rq.clip(0.001, 1.1));
    var ampEnv = Env.adsr(att, dec * longer, sus, rel * longer, curve: -5).ar(doneAction: 2,
        gate: Trig.kr(1, hold * longer * stretch), timeScale: stretch);
    var sound = filtered * ampEnv * LFNoise0.ar(3000, (x3 - 0.5).max(0) * 2, 1) * 16.pow(force);
    Out.ar(out, Pan2.ar(Sanitize.ar(HPF.ar(sound * (0.652 * amp), 10)).clip2(1), pan));
}, metadata: (gepsc: "390a71c255d63261")).add;
)
// x = Synth(\brass, [freq: 130.81]);

// "/path/to/brass.scd".load;
// Pbind(\instrument, \brass, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 130.81).play;
