// The methods and classes of sclang that SynthDefs use, in terms of those in messages.py.
// `Kind:selector` is a method of `this`. A `UGen:` method also serves numbers, and is called for
// each channel of an array. `Class.rate` stands for `ar`, `kr` and `new`, and has that as `rate`.
// An entry begins a line. Its other lines are indented, but for the closing brace.

Object:dup = { |n = 2| n.collect(if(this.isFunction) { this } { { this } }) };
Object:isNil = { this == nil };
Object:notNil = { this != nil };
Object:? = { |other| if(this == nil) { other } { this } };
Object:?? = { |other| if(this == nil) { other.value } { this } };
Object:!? = { |function| if(this != nil) { function.value(this) } };
Object:postln, Object:poll, Object:scope, Object:debug, Object:asUGenInput = { |a, b, c, d| this };
Object:copy = { if(this.isArray) { this ++ [] } { this } };
Object:add = { |item| this ++ [item] };
Object:sum = { |function| if(function == nil) { this } { this.collect(function).sum } };
Object:flat = { this };

Boolean:not = { if(this, false, true) };
Boolean:and, Boolean:&& = { |other| if(this) { other.value } { false } };
Boolean:or, Boolean:|| = { |other| if(this) { true } { other.value } };
Boolean:asInteger, Boolean:binaryValue = { if(this, 1, 0) };

Number:series = { |second, last|
    var step = (second ?? { this + if(last < this, -1, 1) }) - this;
    Array.series(((last - this) / step + 1.001).floor, this, step)
};
Number:for = { |last, function| (this..last).do(function) };
Number:even = { this % 2 == 0 };
Number:odd = { this % 2 != 0 };
Number:coin = { 0.drawn < this };
// Integers are not told from floats, so these give any number in the range.
Number:rand = { 0.drawn * this };
Number:rand2 = { this.neg.rrand(this) };
Number:rrand = { |high| if(high.isNumber) { 0.drawn * (high - this) + this } { this.rrandUpToASignal } };
Number:exprand = { |high| if(high.isNumber) { high / this ** 0.drawn * this } { this.exprandUpToASignal } };

UGen:asFloat = { this };
UGen:asInteger = { this.abs.floor * this.sign };
UGen:binaryValue = { this.sign.max(0) };
UGen:if = { |whenTrue, whenFalse| this * (whenTrue - whenFalse) + whenFalse };
UGen:madd = { |mul = 1, add = 0| MulAdd(this, mul, add) };
UGen:degrad = { this * (pi / 180) };
UGen:minNyquist = { this.min(SampleRate.ir / 2) };
UGen:sanitize = { Sanitize.perform(this.methodSelectorForRate, this) };

UGen:clip = { |lo = 0, hi = 1| if(this.isNumber) { this.max(lo).min(hi) } { this.through(Clip, lo, hi) } };
UGen:fold = { |lo = 0, hi = 0| this.through(Fold, lo, hi) };
UGen:wrap = { |lo = 0, hi = 1| this.through(Wrap, lo, hi) };
UGen:through = { |ugen, a, b| ugen.perform(this.methodSelectorForRate, this, a, b) };
UGen:smoothed = { |ugen, a, b| if(this.isNumber) { this } { this.through(ugen, a, b) } };
UGen:lag = { |t1 = 0.1, t2| this.smoothed(if(t2.isNil) { Lag } { LagUD }, t1, t2) };
UGen:lag2 = { |t1 = 0.1, t2| this.smoothed(if(t2.isNil) { Lag2 } { Lag2UD }, t1, t2) };
UGen:lag3 = { |t1 = 0.1, t2| this.smoothed(if(t2.isNil) { Lag3 } { Lag3UD }, t1, t2) };
UGen:lagud = { |lagTimeU = 0.1, lagTimeD = 0.1| this.lag(lagTimeU, lagTimeD) };
UGen:slew = { |up = 1, down = 1| this.smoothed(Slew, up, down) };
UGen:varlag = { |time = 0.1, curvature = 0, warp = 5, start|
    var rate = this.methodSelectorForRate;
    var shape = if(warp.isSymbol) { warp.shapeNumber } { warp };
    if(this.isNumber) { this } {
        var moved = Changed.perform(rate, this) + Impulse.perform(rate, 0);
        if(time.isNumber.not) { moved = moved + Changed.kr(time) };
        EnvGen.perform(rate, [start ? this, 1, -99, -99, this, time, shape, curvature], moved)
    }
};

UGen:range = { |lo = 0, hi = 1|
    var lowest = this.lowest, scale = hi - lo * (1 - lowest).reciprocal;
    MulAdd(this, scale, lowest.neg * scale + lo)
};
UGen:exprange = { |lo = 0.01, hi = 1| this.linexp(this.lowest, 1, lo, hi, \none) };
UGen:curverange = { |lo = 0, hi = 1, curve = -4|
    this.lincurve(this.lowest, 1, lo, hi, curve, \none)
};
UGen:unipolar = { |mul = 1| this.range(0, mul) };
UGen:bipolar = { |mul = 1| this.range(mul.neg, mul) };
UGen:prune = { |min, max, type|
    if(type == \minmax) { this.clip(min, max) } {
        if(type == \min) { this.max(min) } { if(type == \max) { this.min(max) } { this } }
    }
};
UGen:linlin = { |inMin, inMax, outMin, outMax, clip = \minmax|
    LinLin.ar(this.prune(inMin, inMax, clip), inMin, inMax, outMin, outMax)
};
UGen:linexp = { |inMin, inMax, outMin, outMax, clip = \minmax|
    var input = this.prune(inMin, inMax, clip);
    LinExp.perform(input.methodSelectorForRate, input, inMin, inMax, outMin, outMax)
};
UGen:explin = { |inMin, inMax, outMin, outMax, clip = \minmax|
    log(this.prune(inMin, inMax, clip) / inMin) / log(inMax / inMin) * (outMax - outMin) + outMin
};
UGen:expexp = { |inMin, inMax, outMin, outMax, clip = \minmax|
    outMax / outMin ** this.explin(inMin, inMax, 0, 1, clip) * outMin
};
UGen:lincurve = { |inMin = 0, inMax = 1, outMin = 0, outMax = 1, curve = -4, clip = \minmax|
    var along = this.linlin(inMin, inMax, 0, 1, clip);
    var bent = { 1 - exp(curve * along) / (1 - exp(curve)) };
    along.unlessStraight(curve, bent) * (outMax - outMin) + outMin
};
Object:unlessStraight = { |curve, bent|
    if(curve.isNumber) { if(curve.abs < 0.125, this, bent) } {
        Select.perform(this.methodSelectorForRate, curve.abs >= 0.125, [this, bent.value])
    }
};
UGen:curvelin = { |inMin = 0, inMax = 1, outMin = 0, outMax = 1, curve = -4, clip = \minmax|
    var along = this.linlin(inMin, inMax, 0, 1, clip);
    var bent = { log(1 - (1 - exp(curve) * along)) / curve };
    along.unlessStraight(curve, bent) * (outMax - outMin) + outMin
};
UGen:blend = { |that, blendFrac = 0.5|
    if(this.methodSelectorForRate == \ar) { XFade2.ar(this, that, blendFrac.linlin(0, 1, -1, 1)) } {
        that - this * blendFrac + this
    }
};

Array:inject = { |start, function| this.do { |item, i| start = function.value(start, item, i) }; start };
Array:sum = { |function| if(function.isNil) { this } { this.collect(function) }.inject(0, _ + _) };
Array:product = { this.inject(1, _ * _) };
Array:mean = { this.sum / this.size };
Array:maxItem = { this.inject(this[0], _.max(_)) };
Array:minItem = { this.inject(this[0], _.min(_)) };
Array:normalizeSum = { this / this.sum };
Array:normalize = { |min = 0, max = 1| this.linlin(this.minItem, this.maxItem, min, max) };
Array:integrate = { var total = 0; this.collect { |item| total = total + item } };
Array:differentiate = { this.collect { |item, i| item - (this[i - 1] ? 0) } };
Array:first = { this[0] };
Array:last = { this[this.size - 1] };
Array:wrapAt = { |index| this[index % this.size] };
Array:clipAt = { |index| this[index.clip(0, this.size - 1)] };
Array:choose = { this[0.drawn * this.size] };
Array:rand = { this.collect(_.rand) };
Array:rand2 = { this.collect(_.rand2) };
Array:scramble = {
    var items = this.copy;
    items.do { |item, i|
        var other = (i + 1).rand;
        items[i] = items[other];
        items[other] = item
    }
};
Array:copyRange = { |start = 0, end|
    ((end ? inf).min(this.size - 1) - start + 1).collect { |i| this[start + i] }
};
Array:keep = { |n| if(n < 0) { this[(this.size + n).max(0)..] } { this[..n - 1] } };
Array:drop = { |n| if(n < 0) { this[..this.size + n - 1] } { this[n..] } };
Array:reverse = { this.collect { |item, i| this[this.size - 1 - i] } };
Array:rotate = { |n = 1| this.collect { |item, i| this.wrapAt(i - n) } };
Array:wrapExtend = { |length| length.collect(this.wrapAt(_)) };
Array:select = { |test| this.inject([]) { |kept, item, i| if(test.(item, i)) { kept.add(item) } { kept } } };
Array:reject = { |test| this.select { |item, i| test.(item, i).not } };
Array:flatten = { this.inject([], _ ++ _) };
Array:flat = { this.collect(_.flat).flatten };
Array:flop = {
    var rows = this.collect { |row| [] ++ row };
    rows.collect(_.size).maxItem.collect { |i| rows.collect(_.wrapAt(i)) }
};
Array:clump = { |size| (this.size / size).ceil.collect { |i| this[i * size..i + 1 * size - 1] } };

Array.fill = { |size, function| function ! size };
Array.fill2D = { |rows, cols, function| { |row| { |col| function.value(row, col) } ! cols } ! rows };
Array.new = { [] };
Array.newClear = { |size = 0| nil ! size };
Array.series = { |size, start = 0, step = 1| size.collect { |i| i * step + start } };
Array.geom = { |size, start, grow| size.collect { |i| grow ** i * start } };
Array.interpolation = { |size, start = 0, end = 1| Array.series(size, start, end - start / (size - 1).max(1)) };
Array.rand = { |size, minVal = 0, maxVal = 1| { minVal.rrand(maxVal) } ! size };
Array.exprand = { |size, minVal, maxVal| { minVal.exprand(maxVal) } ! size };

Env:ar = { |doneAction = 0, gate = 1, timeScale = 1, levelScale = 1, levelBias = 0|
    EnvGen.ar(this, gate, levelScale, levelBias, timeScale, doneAction)
};
Env:kr = { |doneAction = 0, gate = 1, timeScale = 1, levelScale = 1, levelBias = 0|
    EnvGen.kr(this, gate, levelScale, levelBias, timeScale, doneAction)
};
Env:withLevels = { |levels| Env(levels, this.times, this.curves, this.releaseNode, this.loopNode) };
Env:range = { |lo = 0, hi = 1| this.withLevels(this.levels.normalize(lo, hi)) };
Env:exprange = { |lo = 0.01, hi = 1| this.withLevels(hi / lo ** this.levels.normalize * lo) };
Env:delay = { |delay|
    var count = this.levels.size - 1, later = { |node| node !? { node + 1 } };
    Env([this.levels[0]] ++ this.levels, [delay] ++ this.times.wrapExtend(count),
        [\lin] ++ this.curves.wrapExtend(count), later.(this.releaseNode), later.(this.loopNode))
};
Env.perc = { |attackTime = 0.01, releaseTime = 1, level = 1, curve = -4|
    Env([0, level, 0], [attackTime, releaseTime], curve)
};
Env.linen = { |attackTime = 0.01, sustainTime = 1, releaseTime = 1, level = 1, curve = \lin|
    Env([0, level, level, 0], [attackTime, sustainTime, releaseTime], curve)
};
Env.triangle = { |dur = 1, level = 1| Env([0, level, 0], [dur / 2]) };
Env.sine = { |dur = 1, level = 1| Env([0, level, 0], [dur / 2], \sine) };
Env.asr = { |attackTime = 0.01, sustainLevel = 1, releaseTime = 1, curve = -4|
    Env([0, sustainLevel, 0], [attackTime, releaseTime], curve, 1)
};
Env.adsr = { |attackTime = 0.01, decayTime = 0.3, sustainLevel = 0.5, releaseTime = 1,
        peakLevel = 1, curve = -4, bias = 0|
    var levels = [0, peakLevel, peakLevel * sustainLevel, 0] + bias;
    Env(levels, [attackTime, decayTime, releaseTime], curve, 2)
};
Env.dadsr = { |delayTime = 0.1, attackTime = 0.01, decayTime = 0.3, sustainLevel = 0.5,
        releaseTime = 1, peakLevel = 1, curve = -4, bias = 0|
    Env.adsr(attackTime, decayTime, sustainLevel, releaseTime, peakLevel, curve, bias).delay(delayTime)
};
Env.cutoff = { |releaseTime = 0.1, level = 1, curve = \lin|
    Env([level, if(curve == \exp or: (curve == \exponential), 1e-5, 0)], [releaseTime], curve, 0)
};
Env.step = { |levels = #[0, 1], times = #[1, 1], releaseNode, loopNode|
    Env([levels[0]] ++ levels, times, \step, releaseNode, loopNode)
};
Env.pairs = { |pairs, curve|
    Env(pairs.collect(_[1]), pairs.collect(_[0]).differentiate.drop(1), curve)
};
Env.newClear = { |numSegments = 8| Env(0 ! (numSegments + 1), [1]) };
// The original GES's player sends an envelope in these controls.
EnvControl.rate = { \env.kr(Env.newClear(1).asArray) };
NamedControl.rate = { |name, values| name.asSymbol.kr(values) };
NamedControl.tr = { |name, values| name.asSymbol.tr(values) };

Mix.rate = { |array| array.asArray.sum };
Mix.fill, Mix.arFill, Mix.krFill = { |n, function| Mix(function ! n) };
Silent.rate = { |numChannels = 1| if(numChannels == 1) { DC.ar(0) } { DC.ar(0) ! numChannels } };
Changed.rate = { |input, threshold = 0| HPZ1.perform(rate, input).abs > threshold };
LinLin.rate = { |in = 0, srclo = 0, srchi = 1, dstlo = 1, dsthi = 2|
    var scale = dsthi - dstlo / (srchi - srclo);
    MulAdd(in, scale, dstlo - (scale * srclo))
};
VarLag.rate = { |in = 0, time = 0.1, curvature = 0, warp = 5, start, mul = 1, add = 0|
    in.varlag(time, curvature, warp, start).madd(mul, add)
};
Splay.rate = { |inArray, spread = 1, level = 1, center = 0, levelComp = true|
    var count = inArray.size.max(2);
    var positions = Array.interpolation(count, -1, 1) * spread + center;
    if(levelComp) { level = level / if(rate == \ar, count.sqrt, count) };
    Pan2.perform(rate, inArray, positions).sum * level
};
Splay.arFill = { |n, function, spread = 1, level = 1, center = 0, levelComp = true|
    Splay.ar(function ! n, spread, level, center, levelComp)
};
SelectX.rate = { |which, array, wrap|
    var even = Select.perform(rate, which.round(2), array);
    var odd = Select.perform(rate, which.trunc(2) + 1, array);
    XFade2.perform(rate, even, odd, (2 * which - 1).fold2(1))
};
SelectXFocus.rate = { |which, array, focus = 1, wrap = false|
    var apart = { |i| if(wrap) { (which - i).wrap2(array.size / 2).abs } { which.absdif(i) } };
    array.sum { |input, i| max(1 - (apart.(i) * focus), 0) * input }
};
CompanderD.ar = { |in = 0, thresh = 0.5, slopeBelow = 1, slopeAbove = 1, clampTime = 0.01,
        relaxTime = 0.01, mul = 1, add = 0|
    var late = DelayN.ar(in, clampTime, clampTime);
    Compander.ar(late, in, thresh, slopeBelow, slopeAbove, clampTime, relaxTime, mul, add)
};
DynKlank.rate = { |specificationsArrayRef, input, freqscale = 1, freqoffset = 0, decayscale = 1|
    var table = specificationsArrayRef.value;
    var freqs = table[0] ? [440] * freqscale + freqoffset;
    Ringz.perform(rate, input, freqs, table[2] ? [1] * decayscale, table[1] ? [1]).sum
};
DynKlang.rate = { |specificationsArrayRef, freqscale = 1, freqoffset = 0|
    var table = specificationsArrayRef.value;
    SinOsc.perform(rate, table[0] ? [440] * freqscale + freqoffset, table[2] ? [0], table[1] ? [1]).sum
};
BLowPass4.ar = { |in, freq = 1200, rq = 1, mul = 1, add = 0| in.twoSections(freq, rq, 1).madd(mul, add) };
BHiPass4.ar = { |in, freq = 1200, rq = 1, mul = 1, add = 0| in.twoSections(freq, rq, -1).madd(mul, add) };
// Two of the cookbook's low-passes in series, or with `side` at -1, of its high-passes.
UGen:twoSections = { |freq, rq, side|
    var angle = 2pi * freq * SampleDur.ir, cosine = angle.cos, alpha = angle.sin * rq.sqrt / 2;
    var scale = (1 + alpha).reciprocal, outer = 1 - (side * cosine) / 2 * scale;
    var weights = [outer, outer * (2 * side), outer, 2 * cosine * scale, alpha - 1 * scale];
    SOS.ar(SOS.ar(this, *weights), *weights)
};

// sc3-plugins
PulseDPW.ar = { |freq = 440, width = 0.5, mul = 1, add = 0|
    (SawDPW.ar(freq, 0) - SawDPW.ar(freq, (width + width).wrap(-1, 1))).madd(mul, add)
};
AY.freqtotone = { |freq| 109300 / (freq - 3.70727) };

// SuperDirt, in stereo
SuperDirt.numChannels = { 2 };
DirtPan.ar = { |signal, numChannels, pan = 0, mul = 1|
    var channels = signal.asArray, span = \span.ir(1), position = pan.fold(-1, 1);
    if(channels.size > 2) { channels = Splay.ar(channels, span) };
    if(channels.size == 1) { Pan2.ar(channels[0], position, mul) } {
        Balance2.ar(channels[0], channels[1], position, mul)
    }
};
DirtFreqScale.kr = { |speed = 1, accelerate = 0, sustain = 1, speedFreq|
    var glide = Line.kr(speed.abs, accelerate + 1 * speed.abs, sustain);
    glide - 1 * (speedFreq ?? { \speedFreq.ir(1) }) + 1
};
