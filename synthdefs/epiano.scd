// epiano, made with gepsc: a sine, frequency-modulated by a sine at 1 times its pitch that fades.
// x1 brightness, x2 decay, x3 noisiness, x4 motion.
(
SynthDef(\epiano, { |out = 0, amp = 0.5, pan = 0, freq = 261.63, att = 0.003, dec = 1.45, index = 2,
    ratio = 1, mdec = 1, velocity = 1, stretch = 1, x1 = 0.5, x2 = 0.5, x3 = 0.5, x4 = 0.5|
    var longer = 16.pow(x2 - 0.5);
    var force = Select.kr(velocity >= 2, [velocity, velocity / 64]).clip(0, 1) - 1;
    var brighter = 16.pow((x1 - 0.5) + (force * 0.5));
    var modEnv = Env.perc(0.001, mdec * longer).ar(timeScale: stretch);
    var operator = SinOsc.ar(freq, SinOsc.ar(freq * ratio) * modEnv * (index * brighter));
    var ampEnv = Env.perc(att, dec * longer).ar(doneAction: 2, timeScale: stretch);
    var sound = operator * ampEnv * LFNoise0.ar(3000, (x3 - 0.5).max(0) * 2, 1) *
        (1 - ((SinOsc.kr(5) + 1) * (x4 - 0.5).max(0))) * 16.pow(force);
    Out.ar(out, Pan2.ar(Sanitize.ar(HPF.ar(sound * (0.901 * amp), 10)).clip2(1), pan));
}, metadata: (gepsc: "d4a0a6f167ef0265")).add;
)
// x = Synth(\epiano, [freq: 261.63]);

// "/path/to/epiano.scd".load;
// Pbind(\instrument, \epiano, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 261.63).play;
