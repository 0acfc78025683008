// drawbar, made with gepsc: six drawbars. x1 brightness, x2 decay, x3 noisiness, x4 motion.
(
SynthDef(\drawbar, { |out = 0, amp = 0.5, pan = 0, freq = 261.63, att = 0.008, bar1 = 0.8,
    bar2 = 0.6, bar3 = 1, bar4 = 0.5, bar6 = 0.25, bar9 = 0.15, rel = 0.1, gate = 1, velocity = 1,
    stretch = 1, x1 = 0.5, x2 = 0.5, x3 = 0.5, x4 = 0.5|
    var longer = 16.pow(x2 - 0.5);
    var force = Select.kr(velocity >= 2, [velocity, velocity / 64]).clip(0, 1) - 1;
    var drawbars = (SinOsc.ar(freq * [0.5, 1.5, 1, 2, 4, 8]) *
        [bar1, bar2, bar3, bar4, bar6, bar9]).sum;
    var ampEnv = Env.asr(att, 1, rel * longer, curve: -7).ar(doneAction: 2,
        gate: gate + Impulse.kr(0), timeScale: stretch);
    var flat = drawbars * ampEnv;
    var tilted = OnePole.ar(flat, 0.931, -2, flat) * (x1 * 2 + (force - 1)).clip(-1, 1) + flat;
    var sound = tilted * LFNoise0.ar(3000, (x3 - 0.5).max(0) * 2, 1) *
        (1 - ((SinOsc.kr(5) + 1) * (x4 - 0.5).max(0))) * 16.pow(force);
    Out.ar(out, Pan2.ar(Sanitize.ar(HPF.ar(sound * (0.402 * amp), 10)).clip2(1), pan));
}, metadata: (gepsc: "2675b7bed7a94f24")).add;
)
// x = Synth(\drawbar, [freq: 261.63]); x.release;

// "/path/to/drawbar.scd".load;
// Pbind(\instrument, \drawbar, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 261.63).play;
