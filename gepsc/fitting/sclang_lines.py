"""The lines of sclang that play a fit on the user's own SynthDef."""

import math
import re
from collections.abc import Mapping

from gepsc.fitting.given_synth import GivenSynth
from gepsc.system.printable_text import printable

Value = float | list[float]

# An event sends its own value for a control of one of these names, in place of the default.
_EVENT_VALUES = (
    "amp db pan out freq midinote note degree octave root mtranspose gtranspose ctranspose "
    "harmonic detune stepsPerOctave octaveRatio dur legato stretch sustain velocity trig "
    "frame bufnum bufpos numframes numchannels leaveOpen genflags"
)
# An event takes these as orders, so a Pbind cannot pass them on under their own names.
_EVENT_ORDERS = (
    "lag strum strumEndsTogether timingOffset latency tempo delta type instrument variant group "
    "server addAction id args scale play finish callback msgFunc hasGate sendGate synthLib "
    "detunedFreq filename gencmd genarray midicmd"
)
_PLAIN = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_EVENT_KEY = re.compile(r"(?:[a-z]_)?([a-z][A-Za-z0-9_]*)")  # an event sends `trig` as `t_trig`


def values_by_control(given: GivenSynth, values: Mapping[str, float]) -> dict[str, Value]:
    """`values` as a server takes them, in the SynthDef's order: an array is sent whole."""
    every = {**given.start, **values}
    later = {name for names in given.arrays.values() for name in names[1:]}
    return {
        name: [every[each] for each in given.arrays[name]] if name in given.arrays else value
        for name, value in every.items()
        if name not in later and values.keys() & given.arrays.get(name, (name,))
    }


def synth_line(
    given: GivenSynth, values: Mapping[str, float], release: float | None, is_endless: bool
) -> str:
    """A line that plays one note. `is_endless` says that the SynthDef never falls silent."""
    pairs = _pairs(values_by_control(given, values))
    synth = f"Synth({_symbol(given.name)}{f', [{pairs}]' * bool(pairs)});"
    if release is not None:
        ending = "x.release" if given.gate == "gate" else f"x.set({_symbol(given.gate or '')}, 0)"
        return f"x = {synth} SystemClock.sched({_number(release)}, {{ {ending} }});"
    if is_endless:
        return f"x = {synth} // x.{'release' if given.gate == 'gate' else 'free'} ends it"
    return synth


def pbind_line(
    given: GivenSynth, values: Mapping[str, float], held: float, seconds: float, piles_up: bool
) -> str:
    """A line that plays a note every `seconds`, `held` that long. If notes pile up, only one."""
    keys = {name: (match := _EVENT_KEY.fullmatch(name)) and match[1] for name in given.start}
    overridden = {
        name: value
        for name, value in given.start.items()
        if keys[name] in f"{_EVENT_VALUES} {_EVENT_ORDERS}".split()
        and (value or name not in ("out", "pan"))
    }
    sent = values_by_control(given, overridden | dict(values))
    step = _number(math.ceil(seconds * 20) / 20)
    timing = [f"\\delta, {f'Pseq([{step}])' if piles_up else step}"]
    timing += [f"\\sustain, {_number(round(held, 3))}"] * (given.gate == "gate")
    taken = {*_EVENT_ORDERS.split(), "gate", None, *["sustain"] * (given.gate == "gate")}
    by_key = {keys[name] or "": value for name, value in sent.items()}
    if any(keys[name] in taken for name in sent) or len(by_key) < len(sent):
        controls = _as_message(given, sent)
    else:
        if "dur" not in by_key:
            timing[0] = timing[0].replace("delta", "dur")
        controls = _as_keys(by_key)
    parts = [f"\\instrument, {_symbol(given.name)}", *timing, *controls]
    return f"Pbind({', '.join(parts)}).play;"


def _as_keys(values: Mapping[str, Value]) -> list[str]:
    # An inner array keeps the event from making a chord of it.
    texts = {k: f"[{_number(v)}]" if isinstance(v, list) else _number(v) for k, v in values.items()}
    if "freq" in texts and values.get("detune"):  # the event adds it to `freq`
        texts["freq"] += f" - {texts['detune']}"
    return [f"{_symbol(key)}, {text}" for key, text in texts.items()]


def _as_message(given: GivenSynth, values: Mapping[str, Value]) -> list[str]:
    """A function that makes the message itself, and reads only `freq` from the event."""
    others = {name: value for name, value in values.items() if name != "freq"}
    pairs = [
        f"{_symbol(name)}, {f'[{_number(value)}]' if isinstance(value, list) else _number(value)}"
        for name, value in others.items()
    ]
    keys = ["\\sendGate, false"] * (given.gate != "gate")
    if "freq" not in values:
        return [*keys, f"\\msgFunc, {{ [{', '.join(pairs)}] }}"]
    listed = ", ".join(["\\freq, freq", *pairs])
    return [*keys, *_as_keys({"freq": values["freq"]}), f"\\msgFunc, {{ |freq| [{listed}] }}"]


def _pairs(values: Mapping[str, Value]) -> str:
    return ", ".join(f"{_symbol(name)}, {_number(value)}" for name, value in values.items())


def _symbol(name: str) -> str:
    if _PLAIN.fullmatch(name):
        return f"\\{name}"
    return "'" + re.sub(r"(['\\])", r"\\\1", printable(name)) + "'"


def _number(value: Value) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_number, value))}]"
    return f"{value:.7g}" if not math.isnan(value) else "0"
