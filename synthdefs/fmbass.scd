// fmbass, made with gepsc: a sine, frequency-modulated by a sine at 1 times its pitch that fades.
// x1 brightness, x2 decay, x3 noisiness, x4 motion.
(
SynthDef(\fmbass, { |out = 0, amp = 0.5, pan = 0, freq = 65.406, att = 0.003, dec = 0.9,
    index = 4.94, ratio = 1, mdec = 0.4, velocity = 1, stretch = 1, x1 = 0.5, x2 = 0.5, x3 = 0.5,
    x4 = 0.5|
    var longer = 16.pow(x2 - 0.5);
    var force = Select.kr(velocity >= 2, [velocity, velocity / 64]).clip(0, 1) - 1;
    var brighter = 16.pow((x1 - 0.5) + (force * 0.5));
    var modEnv = Env.perc(0.002, mdec * longer).ar(timeScale: stretch);
    var operator = SinOsc.ar(freq, SinOsc.ar(freq * ratio) * modEnv * (index * brighter));
    var ampEnv = Env.perc(att, dec * longer).ar(doneAction: 2, timeScale: stretch);
    var sound = operator * ampEnv * LFNoise0.ar(3000, (x3 - 0.5).max(0) * 2, 1) *
        (1 - ((SinOsc.kr(5) + 1) * (x4 - 0.5).max(0))) * 16.pow(force);
    Out.ar(out, Pan2.ar(Sanitize.ar(HPF.ar(sound * (0.915 * amp), 10)).clip2(1), pan));
}, metadata: (gepsc: "ad29e0b6c2bb29d8")).add;
)
// x = Synth(\fmbass, [freq: 65.406]);

// "/path/to/fmbass.scd".load;
// Pbind(\instrument, \fmbass, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 65.41).play;
