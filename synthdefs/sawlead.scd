// sawlead, made with gepsc: two saws 10 cents apart, through a 4-pole low-pass. x1 brightness, x2
// decay, x3 noisiness, x4 motion, detune in cents.
(
SynthDef(\sawlead, { |out = 0, amp = 0.5, pan = 0, freq = 261.63, att = 0.008, cutoff = 4000,
    res = 1.5, detune = 10, rel = 0.1, gate = 1, velocity = 1, stretch = 1, x1 = 0.5, x2 = 0.5,
    x3 = 0.5, x4 = 0.5|
    var motion = x4 * 2, cents = detune * motion;
    var force = Select.kr(velocity >= 2, [velocity, velocity / 64]).clip(0, 1) - 1;
    var brighter = 16.pow((x1 - 0.5) + (force * 0.5)), longer = 16.pow(x2 - 0.5);
    var stack = Saw.ar(freq * (cents * [0, 0.01]).midiratio).sum;
    var filtered = MoogFF.ar(stack,
        (cutoff * brighter * (freq / 261.63)).clip(10, SampleRate.ir * 0.45), res.clip(0, 4), 0);
    var ampEnv = Env.asr(att, 1, rel * longer, curve: -7).ar(doneAction: 2,
        gate: gate + Impulse.kr(0), timeScale: stretch);
    var sound = filtered * ampEnv * LFNoise0.ar(3000, (x3 - 0.5).max(0) * 2, 1) * 16.pow(force);
    Out.ar(out, Pan2.ar(Sanitize.ar(HPF.ar(sound * (1.32 * amp), 10)).clip2(1), pan));
}, metadata: (gepsc: "b41936c74d79c64e")).add;
)
// x = Synth(\sawlead, [freq: 261.63]); x.release;

// "/path/to/sawlead.scd".load;
// Pbind(\instrument, \sawlead, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 261.63).play;
