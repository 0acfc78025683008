// fold, made with gepsc: a sine, through a wavefolder whose drive falls in 0.75 s. x1 brightness,
// x2 decay, x3 noisiness, x4 motion.
(
SynthDef(\fold, { |out = 0, amp = 0.5, pan = 0, freq = 130.81, att = 0.006, dec = 1, drive = 0.993,
    matt = 0.007, mdec = 0.753, velocity = 1, stretch = 1, x1 = 0.5, x2 = 0.5, x3 = 0.5, x4 = 0.5|
    var force = Select.kr(velocity >= 2, [velocity, velocity / 64]).clip(0, 1) - 1;
    var brighter = 16.pow((x1 - 0.5) + (force * 0.5)), longer = 16.pow(x2 - 0.5);
    var modEnv = Env.perc(matt, mdec * longer, curve: -4.33).ar(timeScale: stretch);
    var driveNow = drive * brighter * (A2K.kr(modEnv) * 25.3).midiratio;
    var folded = Fold.ar(SinOsc.ar(freq) * driveNow, -1, 1);
    var ampEnv = Env.perc(att, dec * longer).ar(doneAction: 2, timeScale: stretch);
    var sound = folded * ampEnv * LFNoise0.ar(3000, (x3 - 0.5).max(0) * 2, 1) *
        (1 - ((SinOsc.kr(5) + 1) * (x4 - 0.5).max(0))) * 16.pow(force);
    Out.ar(out, Pan2.ar(Sanitize.ar(HPF.ar(sound * (0.906 * amp), 10)).clip2(1), pan));
}, metadata: (gepsc: "7ad0e35fe7ea4fae")).add;
)
// x = Synth(\fold, [freq: 130.81]);

// "/path/to/fold.scd".load;
// Pbind(\instrument, \fold, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 130.81).play;
