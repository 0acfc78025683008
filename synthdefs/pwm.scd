// pwm, made with gepsc: a pulse whose width swings at 1.5 Hz, through a low-pass. x1 brightness, x2
// decay, x3 noisiness, x4 motion.
(
SynthDef(\pwm, { |out = 0, amp = 0.5, pan = 0, freq = 130.81, att = 0.37, cutoff = 3000,
    width = 0.5, lfoRate = 1.5, pwm = 0.3, rel = 0.1, gate = 1, velocity = 1, stretch = 1, x1 = 0.5,
    x2 = 0.5, x3 = 0.5, x4 = 0.5|
    var motion = x4 * 2, force = Select.kr(velocity >= 2, [velocity, velocity / 64]).clip(0, 1) - 1;
    var brighter = 16.pow((x1 - 0.5) + (force * 0.5)), longer = 16.pow(x2 - 0.5);
    var widthNow = SinOsc.kr(lfoRate, 0, pwm * motion, width);
    var filtered = LPF.ar(Pulse.ar(freq, widthNow),
        (cutoff * brighter * (freq / 130.81)).clip(10, SampleRate.ir * 0.45));
    var ampEnv = Env.asr(att, 1, rel * longer, curve: -8).ar(doneAction: 2,
        gate: gate + Impulse.kr(0), timeScale: stretch);
    var sound = filtered * ampEnv * LFNoise0.ar(3000, (x3 - 0.5).max(0) * 2, 1) * 16.pow(force);
    Out.ar(out, Pan2.ar(Sanitize.ar(HPF.ar(sound * (1.03 * amp), 10)).clip2(1), pan));
}, metadata: (gepsc: "809fe80c6814fd3b")).add;
)
// x = Synth(\pwm, [freq: 130.81]); x.release;

// "/path/to/pwm.scd".load;
// Pbind(\instrument, \pwm, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 130.81).play;
