// wobble, made with gepsc: a saw, through a resonant low-pass whose cutoff swings at 4 Hz. x1
// brightness, x2 decay, x3 noisiness, x4 motion.
(
SynthDef(\wobble, { |out = 0, amp = 0.5, pan = 0, freq = 65.406, att = 0.003, cutoff = 450,
    lfoRate = 4, lfoDepth = 22, rq = 0.3, rel = 0.1, gate = 1, velocity = 1, stretch = 1, x1 = 0.5,
    x2 = 0.5, x3 = 0.5, x4 = 0.5|
    var force = Select.kr(velocity >= 2, [velocity, velocity / 64]).clip(0, 1) - 1;
    var brighter = 16.pow((x1 - 0.5) + (force * 0.5)), motion = x4 * 2, longer = 16.pow(x2 - 0.5);
    var cutoffNow = cutoff * brighter * (SinOsc.kr(lfoRate) * (lfoDepth * motion)).midiratio *
        (freq / 65.406);
    var filtered = RLPF.ar(Saw.ar(freq), cutoffNow.clip(10, SampleRate.ir * 0.45),
        rq.clip(0.001, 1.1));
    var ampEnv = Env.asr(att, 1, rel * longer, curve: -2).ar(doneAction: 2,
        gate: gate + Impulse.kr(0), timeScale: stretch);
    var sound = filtered * ampEnv * LFNoise0.ar(3000, (x3 - 0.5).max(0) * 2, 1) * 16.pow(force);
    Out.ar(out, Pan2.ar(Sanitize.ar(HPF.ar(sound * (0.784 * amp), 10)).clip2(1), pan));
}, metadata: (gepsc: "bbaa24dcb3d958c7")).add;
)
// x = Synth(\wobble, [freq: 65.406]); x.release;

// "/path/to/wobble.scd".load;
// Pbind(\instrument, \wobble, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 65.41).play;
