"""The description of a patch: one sentence that says how its sound is made."""

from gepsc.genomes.layers.layer import Layers
from gepsc.parts.adsr import Contour
from gepsc.parts.interface.parameter import CUTOFF, RATE, SECONDS
from gepsc.parts.interface.part import Modulation, Part

_HEARD_SWELL = 0.04  # seconds
_WORDS = {"freq": "cutoff", "db": "gain", "gain": "resonance", "rq": "resonance", "ratio": "sync"}


def description(layers: Layers) -> str:
    """The layers in words, as in "two saws 9 cents apart, through a low-pass"."""
    return "; and ".join(_words(layer.tree.inputs[0]) for layer in layers)


def _words(part: Part) -> str:
    movements = [_movement(part, each) for each in part.modulations if not each.source.shared_as]
    words = part.described([_words(each) for each in part.inputs])
    return f"{words} {' and '.join(dict.fromkeys(movements))}" if movements else words


def _movement(part: Part, modulation: Modulation) -> str:
    name, source, depth = modulation
    word, pairs = _WORDS.get(name, name), list(zip(source.parameters, source.values, strict=True))
    if rates := [number for parameter, number in pairs if parameter.unit is RATE]:
        return f"whose {word} swings at {rates[0]:.2g} Hz"
    if not (times := [number for parameter, number in pairs if parameter.unit is SECONDS]):
        return f"whose {word} is modulated"
    is_swell = isinstance(source, Contour) and times[0] > _HEARD_SWELL
    rises = (is_swell or source.symbol == "Rise") == (depth > 0)
    seconds = f"in {times[0 if is_swell else -1]:.2g} s"
    if part.parameter(name).unit is CUTOFF and "low-pass" in part.noun:
        return f"that {'opens' if rises else 'closes'} {seconds}"
    return f"whose {word} {'rises' if rises else 'falls'} {seconds}"
