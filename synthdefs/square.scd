// square, made with gepsc: a pulse, through a resonant low-pass, with a 5.5 Hz vibrato. x1
// brightness, x2 decay, x3 noisiness, x4 motion, vibDepth in semitones.
(
SynthDef(\square, { |out = 0, amp = 0.5, pan = 0, freq = 261.63, att = 0.004, vibRate = 5.5,
    vibDepth = 0.15, cutoff = 2800, rq = 0.6, width = 0.5, rel = 0.1, gate = 1, velocity = 1,
    stretch = 1, x1 = 0.5, x2 = 0.5, x3 = 0.5, x4 = 0.5|
    var motion = x4 * 2, force = Select.kr(velocity >= 2, [velocity, velocity / 64]).clip(0, 1) - 1;
    var brighter = 16.pow((x1 - 0.5) + (force * 0.5)), longer = 16.pow(x2 - 0.5);
    var pitch = freq * (SinOsc.kr(vibRate) * (vibDepth * motion)).midiratio;
    var filtered = RLPF.ar(Pulse.ar(pitch, width),
        (cutoff * brighter * (freq / 261.63)).clip(10, SampleRate.ir * 0.45), rq.clip(0.001, 1.1));
    var ampEnv = Env.asr(att, 1, rel * longer, curve: -3).ar(doneAction: 2,
        gate: gate + Impulse.kr(0), timeScale: stretch);
    var sound = filtered * ampEnv * LFNoise0.ar(3000, (x3 - 0.5).max(0) * 2, 1) * 16.pow(force);
    Out.ar(out, Pan2.ar(Sanitize.ar(HPF.ar(sound * (0.643 * amp), 10)).clip2(1), pan));
}, metadata: (gepsc: "19a83915f53c9e19")).add;
)
// x = Synth(\square, [freq: 261.63]); x.release;

// "/path/to/square.scd".load;
// Pbind(\instrument, \square, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 261.63).play;
