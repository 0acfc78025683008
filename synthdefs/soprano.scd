// soprano, made with gepsc. Synth(\soprano) plays it; .set(\gate, 0) ends it.
// out: left bus; amp: peak level; pan: left to right; freq: transposes; stretch: scales time
// velocity: soft to hard; x1: brightness; x2: decay; x3: noisiness; x4: motion; gate: 0 releases
(
SynthDef(\soprano, { |out = 0, amp = 0.5, pan = 0, freq = 326.09, stretch = 1, velocity = 0.8,
    x1 = 0.5, x2 = 0.5, x3 = 0.5, x4 = 0.5, gate = 1|
    var ratio = (freq / 326.09).clip(0.03125, 16), time = stretch.clip(0.015625, 64);
    var below324 = ratio < 3.24;
    var force = Select.kr(velocity >= 2, [velocity, velocity / 80]).clip(0, 1) - 0.8;
    var tail = LinExp.kr(x2.clip(0, 1), 0, 1, 8, 0.125) * -4 + 4;
    var step = 44100 / SampleRate.ir;
    var bandLoss = step.max(1);
    var reach = ratio * bandLoss;
    var below162 = reach < 1.62;
    var noise1 = Klank.ar(
        `[[559.2, 563.4, 776.2, 1183, 5695, 8809, 10600, 12170],
          [-0.951, 0.167, 1, -0.61, (reach < 3.24) * 0.401, (reach < 2.04) * -0.132,
           below162 * 0.228, below162 * -0.433],
          [0.00743, 0.0308, 0.01, 0.0178, 0.0148, 0.0158, 0.00959, 0.00724]], WhiteNoise.ar,
        freqscale: ratio) * EnvGen.ar(Env(
        [0.00017, 0.00645, 0.006, 0.0456, 0.026, 0.0364, 0.0355, 0.025],
        [0.00182, 0.0005, 0.0618, 0.0005, 0.264, 0.22, 0.0005], \exp), levelScale: step.sqrt,
        timeScale: time);
    var vibrato = (LFNoise1.kr(13) * 0.31) + (SinOsc.kr(6.7, LFNoise1.kr(1) * 3) * 0.61) +
        A2K.kr(EnvGen.ar(Env(
        [-1.4, -0.72, 1.04, 1.3, -0.22, -0.38, -0.2, 0.12, 0.26, -0.34, -0.06, 0.04, -0.14, -0.08],
        [0.01, 0.04, 0.01, 0.07, 0.035, 0.015, 0.035, 0.015, 0.055, 0.015, 0.25, 0.25, 0.44], \lin),
        timeScale: time));
    var wobble = vibrato * (x4.clip(0, 1) * 2);
    var pitch = wobble.midiratio * ratio;
    var fundamental = 327.2 * pitch;
    var colour3 = (LFNoise1.kr(13) * 0.1) + A2K.kr(EnvGen.ar(Env(
        [-7.5, -0.5, 0.5, -0.5, -0.5, 0, 0.5, 0.5], [0.015, 0.015, 0.19, 0.08, 0.25, 0.25, 0.44],
        \lin), timeScale: time));
    var colour2 = (LFNoise1.kr(13) * 2) + A2K.kr(EnvGen.ar(
        Env([-1.5, 3.5, 1, 0.5, 0, -0.5, -1], [0.075, 0.025, 0.2, 0.25, 0.25, 0.44], \lin),
        timeScale: time));
    var colour1 = (LFNoise1.kr(13) * 0.83) + A2K.kr(EnvGen.ar(Env(
        [-4, -8, -3, -1, -3.5, 0, 2, -1, 1, 0.5, -0.5, -0.5],
        [0.005, 0.01, 0.015, 0.045, 0.03, 0.165, 0.025, 0.005, 0.25, 0.25, 0.44], \lin),
        timeScale: time));
    var loudness = (LFNoise1.kr(13) * 1.7) + A2K.kr(EnvGen.ar(Env(
        [-31.5, -2.5, 0.5, -2.5, -4, -1.5, -3.5, -3, -3, -4, -4],
        [0.05, 0.025, 0.025, 0.08, 0.03, 0.02, 0.07, 0.25, 0.25, 0.44], \lin), timeScale: time));
    var partials1 = below324 * (SinOsc.ar(
        fundamental * [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]) * (
        [-5.5, -0.5, 0, -7, -26.5, -37.5, -37.5, -33, -30.5, -23, -18, -19.5, -16, -26.5, -33.5] +
        (wobble * [-1, 0.5, 0, -1.9, -2.7, -4.5, 0.2, 2.2, 2, 8.4, -4.1, 6.7, -4.9, -7.5, -5.7]) +
        (colour1 * [0.2, -0.1, 0, 1.1, 0.3, -0.4, 0.8, 1.2, 0.4, -0.1, 1.5, 1.3, 3.1, 1.5, 0.7]) +
        (colour2 *
        [-0.7, -0.7, 0.7, -0.8, -0.2, 0.6, 0.8, 0.1, -0.4, -1.2, 1.6, 0.8, -0.2, 0.9, 0.3]) +
        (colour3 *
        [-1.5, 0.3, 0.2, 1, -0.9, 0.2, 0.2, 0.9, 0.6, 2.2, 0.8, 0.5, 0, 3.2, 2.1])).dbamp).sum *
        loudness.dbamp *
        EnvGen.ar(Env([0.275, 1.98, 1.79, 1.32], [0.00647, 0.0005, 0.0283], \exp), timeScale: time);
    var ceiling = 20000 / bandLoss;
    var flat = MidEQ.ar(MidEQ.ar(MidEQ.ar(MidEQ.ar(
        noise1 * (x3.clip(0, 1) * 2).pow(3.5) + partials1, (900 * ratio).min(ceiling), 1.1, -15),
        900, 0.196, 15), (4100 * ratio).min(ceiling), 1.1, -15), 4100.min(ceiling), 0.202, 15);
    var tilted = OnePole.ar(flat, 0.79.pow(ratio).clip(-0.9999, 0.9999).pow(step), -2, flat) *
        (x1 * 2 + ((force * 0.9) - 1)).clip(-1, 1) + flat;
    var level = Line.kr(0, 1, 0.5 * time) * tail + (force * 25);
    var mix = tilted * level.dbamp;
    var life = EnvGen.kr(Env([0.285, 0.285, 0], [0, 0.08], \lin, releaseNode: 1),
        gate: gate + Impulse.kr(0), timeScale: stretch, doneAction: 2);
    var finite = Sanitize.ar(mix * (life * amp)).clip2(1);
    var safe = (finite - OnePole.ar(finite, 0.9995.pow(step))).clip2(1);
    Out.ar(out, Pan2.ar(safe, pan));
}, metadata: (gepsc: "7b56c472487f3a73")).add;
)

// "/path/to/soprano.scd".load;
// Pbind(\instrument, \soprano, \dur, 0.5, \amp, 0.3, \freq, Pseq([1, 1.25, 1.5], 2) * 326.09).play;
