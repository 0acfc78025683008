"""Small trees and layers for tests, and the means to play them."""

import numpy as np

from gepsc.engines.protocol import RenderRequest
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.layers.layer import Layer
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.decoding.target import target_from_samples
from gepsc.match.objective import Objective
from gepsc.parts.adsr import Contour
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.envelope import Envelope
from gepsc.parts.interface.amplifier import Amplifier
from gepsc.parts.interface.numbers import tidied
from gepsc.parts.strike import Strike
from gepsc.parts.struck_modes import StruckModes
from gepsc.search.task_context import SearchContext
from gepsc.settings import make_settings

DECAY = ((0.003, 1), (0.04, 0.2), (0.1, 0.05))
HELD = ((0, 1), (0.1, 1))


def layer(source, rows=DECAY, id=0):
    """A layer of one zone. A source that has no amplifier gets an envelope with these rows."""
    tree = source if isinstance(source, Amplifier) else Envelope.of(source, rows=rows)
    return Layer((tidied(tree),), id)


def modes(*rows, strikes=()):
    return StruckModes.of(Strike.of(rows=strikes), rows=rows)


def table(kind, heads, *inputs):
    """A level table whose rows swell and fall at different times."""
    logs = np.log([[0.1, 1, 0.3], [1, 0.2, 0.05], [0.3, 0.5, 1], [0.01, 0.1, 0.2]])
    return kind.of(*inputs).through(np.array(heads, float), np.array([0, 0.02, 0.07, 0.15]), logs)


def swept(source, decay=0.8):
    """The source through a resonant filter whose cutoff falls by three octaves, to 600 Hz."""
    contour = Contour.of(att=0.001, dec=decay, curve=1)
    return ugen("RLPF", source, freq=600, rq=0.3).modulated("freq", contour, 36)


def played(engine, *layers, seconds=0.6, pitch=220, **controls):
    voice = LayerGenome(layers, seconds, pitch=pitch).develop()
    return engine.render([RenderRequest(voice, 1, controls)], round(seconds * SAMPLE_RATE))[0, 0]


def objective_of(engine, sound, **settings):
    target = target_from_samples(sound / abs(sound).max(), SAMPLE_RATE, "patch")
    return Objective(SearchContext(target, target.digest, make_settings(settings), engine.name))
