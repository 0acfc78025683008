// reese, made with gepsc: three saws within 44 cents, through a low-pass. x1 brightness, x2 decay,
// x3 noisiness, x4 motion, detune in cents.
(
SynthDef(\reese, { |out = 0, amp = 0.5, pan = 0, freq = 65.406, att = 0.005, cutoff = 600,
    detune = 44, rel = 0.1, gate = 1, velocity = 1, stretch = 1, x1 = 0.5, x2 = 0.5, x3 = 0.5,
    x4 = 0.5|
    var motion = x4 * 2, cents = detune * motion;
    var force = Select.kr(velocity >= 2, [velocity, velocity / 64]).clip(0, 1) - 1;
    var brighter = 16.pow((x1 - 0.5) + (force * 0.5)), longer = 16.pow(x2 - 0.5);
    var stack = Saw.ar(freq * (cents * [0, -0.005455, 0.004545]).midiratio).sum;
    var filtered = LPF.ar(stack,
        (cutoff * brighter * (freq / 65.406)).clip(10, SampleRate.ir * 0.45));
    var ampEnv = Env.asr(att, 1, rel * longer).ar(doneAction: 2, gate: gate + Impulse.kr(0),
        timeScale: stretch);
    var sound = filtered * ampEnv * LFNoise0.ar(3000, (x3 - 0.5).max(0) * 2, 1) * 16.pow(force);
    Out.ar(out, Pan2.ar(Sanitize.ar(HPF.ar(sound * (0.583 * amp), 10)).clip2(1), pan));
}, metadata: (gepsc: "ab1b7da7cdacc039")).add;
)
// x = Synth(\reese, [freq: 65.406]); x.release;

// "/path/to/reese.scd".load;
// Pbind(\instrument, \reese, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 65.41).play;
