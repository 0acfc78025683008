// warm, made with gepsc: three saws within 16 cents, through a resonant low-pass. x1 brightness, x2
// decay, x3 noisiness, x4 motion, detune in cents.
(
SynthDef(\warm, { |out = 0, amp = 0.5, pan = 0, freq = 130.81, att = 0.7, cutoff = 800, rq = 0.8,
    detune = 16, rel = 0.1, gate = 1, velocity = 1, stretch = 1, x1 = 0.5, x2 = 0.5, x3 = 0.5,
    x4 = 0.5|
    var motion = x4 * 2, cents = detune * motion;
    var force = Select.kr(velocity >= 2, [velocity, velocity / 64]).clip(0, 1) - 1;
    var brighter = 16.pow((x1 - 0.5) + (force * 0.5)), longer = 16.pow(x2 - 0.5);
    var stack = Saw.ar(freq * (cents * [0, -0.005625, 0.004375]).midiratio).sum;
    var filtered = RLPF.ar(stack,
        (cutoff * brighter * (freq / 130.81)).clip(10, SampleRate.ir * 0.45), rq.clip(0.001, 1.1));
    var ampEnv = Env.asr(att, 1, rel * longer, curve: -7.3).ar(doneAction: 2,
        gate: gate + Impulse.kr(0), timeScale: stretch);
    var sound = filtered * ampEnv * LFNoise0.ar(3000, (x3 - 0.5).max(0) * 2, 1) * 16.pow(force);
    Out.ar(out, Pan2.ar(Sanitize.ar(HPF.ar(sound * (0.704 * amp), 10)).clip2(1), pan));
}, metadata: (gepsc: "4db0cacd5c129ecc")).add;
)
// x = Synth(\warm, [freq: 130.81]); x.release;

// "/path/to/warm.scd".load;
// Pbind(\instrument, \warm, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 130.81).play;
