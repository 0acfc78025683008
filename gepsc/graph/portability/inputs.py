"""Inputs whose meaning depends on the sample rate: frequencies near Nyquist, and poles."""

from gepsc.graph.catalogue import CATALOGUE, Input
from gepsc.graph.model import BLOCK, SAMPLE_RATE, Rate, Source, Wire
from gepsc.graph.portability.editor import GraphEditor

LOWEST_RATE = 8000
_NYQUIST = SAMPLE_RATE / 2
_HIGHEST_CUTOFF = 0.45  # of the sample rate
_FILTERING = ("filter", "resonator")
# The input by which each multiplies its state at every sample.
_POLES = {"OnePole": 1, "LeakDC": 1, "PeakFollower": 1, "Integrator": 1, "TwoPole": 2, "Pluck": 5}


def keep_time_constants(editor: GraphEditor) -> None:
    """Give what counts in samples or blocks the pace that it has at 44.1 kHz."""
    for index in editor.originals:
        node = editor.nodes[index]
        if (place := _POLES.get(node.ugen)) is not None:
            pole = node.inputs[place]
            # A negative pole shapes the top of the band, and is nearest to that as it is.
            if editor.range_of(pole)[1] > 0 and pole != 1 and not editor.is_rate_aware(pole):
                editor.rewire(index, place, editor.add("pow", pole, editor.step()))
        elif node.ugen == "WhiteNoise" and node.rate == Rate.CONTROL:
            # It draws once a block at 44.1 kHz too, but no more often at higher rates.
            editor.substitute(index, "LFNoise0", float(SAMPLE_RATE // BLOCK))


def limit_frequencies(editor: GraphEditor) -> None:
    """Beyond Nyquist filters blow up, Saw divides by zero, and the phases of others run away."""
    for index in editor.originals:
        if (node := editor.nodes[index]).rate == Rate.AUDIO:
            for place, described in enumerate(CATALOGUE[node.ugen].inputs):
                if described.unit in ("pitch", "cutoff") and described.limits:
                    _keep_below_nyquist(editor, index, place, described)


def limit_cutoffs(editor: GraphEditor) -> None:
    """Keep filters below Nyquist, beyond which they blow up. Oscillators only alias there."""
    for index in editor.originals:
        node = editor.nodes[index]
        row = CATALOGUE[node.ugen]
        for place, described in enumerate(row.inputs if row.group in _FILTERING else ()):
            freq = node.inputs[place]
            if described.unit != "cutoff" or not described.limits or editor.is_rate_aware(freq):
                continue
            if editor.range_of(freq)[1] > _HIGHEST_CUTOFF * LOWEST_RATE:
                ceiling = editor.add(
                    "*", editor.add("SampleRate"), _HIGHEST_CUTOFF, label="ceiling"
                )
                if not _lower_clamp(editor, freq, float(described.limits[1]), ceiling):
                    editor.rewire(index, place, editor.add("min", freq, ceiling))


def _keep_below_nyquist(editor: GraphEditor, index: int, place: int, described: Input) -> None:
    assert described.limits
    freq, top = editor.nodes[index].inputs[place], float(described.limits[1])
    highest = editor.range_of(freq)[1]
    # A bank's clamps are all lowered, even idle ones, so that its branches stay alike.
    if highest <= top * LOWEST_RATE / SAMPLE_RATE and not _has_clamp(editor, freq, (top,)):
        return
    if highest > top:  # an import that has no clamp must be as free at 44.1 kHz as it was
        top = _NYQUIST if CATALOGUE[editor.nodes[index].ugen].group == "filter" else 2 * _NYQUIST
    # A pitch may as well rise further where there is room, which saves a UGen.
    divisor = editor.step() if described.unit == "pitch" else editor.band_loss()
    ceiling = editor.add("/", top, divisor, label="ceiling")
    if not _lower_clamp(editor, freq, top, ceiling):
        editor.rewire(index, place, editor.add("min", freq, ceiling))


def _lower_clamp(editor: GraphEditor, freq: Source, top: float, ceiling: Wire) -> bool:
    """Have the clamp that is there already do the work, if there is one."""
    if not (isinstance(freq, Wire) and _has_clamp(editor, freq, (top, ceiling))):
        return False
    editor.rewire(freq.node, len(editor.nodes[freq.node].inputs) - 1, ceiling)
    return True


def _has_clamp(editor: GraphEditor, freq: Source, tops: tuple[Source, ...]) -> bool:
    clamp = editor.node_of(freq)
    return clamp is not None and clamp.ugen in ("min", "Clip") and clamp.inputs[-1] in tops
