// supersaw, made with gepsc: five saws within 36 cents. x1 brightness, x2 decay, x3 noisiness, x4
// motion, detune in cents.
(
SynthDef(\supersaw, { |out = 0, amp = 0.5, pan = 0, freq = 261.63, att = 0.15, detune = 36,
    rel = 0.1, gate = 1, velocity = 1, stretch = 1, x1 = 0.5, x2 = 0.5, x3 = 0.5, x4 = 0.5|
    var motion = x4 * 2, cents = detune * motion, longer = 16.pow(x2 - 0.5);
    var force = Select.kr(velocity >= 2, [velocity, velocity / 64]).clip(0, 1) - 1;
    var stack = Saw.ar(
        freq * (cents * [0, 0.004722, -0.002222, 0.001944, -0.005278]).midiratio).sum;
    var ampEnv = Env.asr(att, 1, rel * longer).ar(doneAction: 2, gate: gate + Impulse.kr(0),
        timeScale: stretch);
    var flat = stack * ampEnv;
    var tilted = OnePole.ar(flat, 0.66, -2, flat) * (x1 * 2 + (force - 1)).clip(-1, 1) + flat;
    var sound = tilted * LFNoise0.ar(3000, (x3 - 0.5).max(0) * 2, 1) * 16.pow(force);
    Out.ar(out, Pan2.ar(Sanitize.ar(HPF.ar(sound * (0.449 * amp), 10)).clip2(1), pan));
}, metadata: (gepsc: "92e1276cbbfbdba3")).add;
)
// x = Synth(\supersaw, [freq: 261.63]); x.release;

// "/path/to/supersaw.scd".load;
// Pbind(\instrument, \supersaw, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 261.63).play;
