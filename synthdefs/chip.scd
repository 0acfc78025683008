// chip, made with gepsc: a pulse. x1 brightness, x2 decay, x3 noisiness, x4 motion.
(
SynthDef(\chip, { |out = 0, amp = 0.5, pan = 0, freq = 523.25, att = 0.003, dec = 0.35,
    width = 0.25, velocity = 1, stretch = 1, x1 = 0.5, x2 = 0.5, x3 = 0.5, x4 = 0.5|
    var longer = 16.pow(x2 - 0.5);
    var force = Select.kr(velocity >= 2, [velocity, velocity / 64]).clip(0, 1) - 1;
    var ampEnv = Env.perc(att, dec * longer).ar(doneAction: 2, timeScale: stretch);
    var flat = Pulse.ar(freq, width) * ampEnv;
    var tilted = OnePole.ar(flat, 0.64, -2, flat) * (x1 * 2 + (force - 1)).clip(-1, 1) + flat;
    var sound = tilted * LFNoise0.ar(3000, (x3 - 0.5).max(0) * 2, 1) *
        (1 - ((SinOsc.kr(5) + 1) * (x4 - 0.5).max(0))) * 16.pow(force);
    Out.ar(out, Pan2.ar(Sanitize.ar(HPF.ar(sound * (1.27 * amp), 10)).clip2(1), pan));
}, metadata: (gepsc: "5461d533cf627b6b")).add;
)
// x = Synth(\chip, [freq: 523.25]);

// "/path/to/chip.scd".load;
// Pbind(\instrument, \chip, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 523.25).play;
