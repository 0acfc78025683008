// wire, made with gepsc: a string, plucked with a saw. x1 brightness, x2 decay, x3 noisiness, x4
// motion.
(
SynthDef(\wire, { |out = 0, amp = 0.5, pan = 0, freq = 130.81, ring = 1.36, damping = 0.4,
    velocity = 1, stretch = 1, x1 = 0.5, x2 = 0.5, x3 = 0.5, x4 = 0.5|
    var time = stretch.clip(0.015625, 64), longer = 16.pow(x2 - 0.5), span = time * longer;
    var force = Select.kr(velocity >= 2, [velocity, velocity / 64]).clip(0, 1) - 1;
    var step = 44100 / SampleRate.ir;
    var string = Pluck.ar(Saw.ar(freq), Impulse.ar(0), 0.1, ((1 / freq) - 1.51e-05).clip(0.0001, 2),
        (ring * span).clip(-60, 60), damping.clip(-0.9999, 0.9999).pow(step));
    var ampEnv = EnvGen.ar(Env([1, 0.826, 0.00205], [1.36, 0.01], \exp), timeScale: span,
        doneAction: 2);
    var flat = string * ampEnv;
    var tilted = OnePole.ar(flat, 0.9.pow(step), -2, flat) * (x1 * 2 + (force - 1)).clip(-1, 1) +
        flat;
    var sound = tilted * LFNoise0.ar(3000, (x3 - 0.5).max(0) * 2, 1) *
        (1 - ((SinOsc.kr(5) + 1) * (x4 - 0.5).max(0))) * 16.pow(force);
    Out.ar(out, Pan2.ar(Sanitize.ar(HPF.ar(sound * (1.72 * amp), 10)).clip2(1), pan));
}, metadata: (gepsc: "a04ee19ea36605e1")).add;
)
// x = Synth(\wire, [freq: 130.81]);

// "/path/to/wire.scd".load;
// Pbind(\instrument, \wire, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 130.81).play;
