"""Synths that are made without an engine, for filling archives."""

from gepsc.graph import Builder
from gepsc.listening.analysis.features import TIMBRE_SIZE, Features
from gepsc.synth import Synth


def beep(number, name=None, *, ugen="SinOsc", head=4, genes=1, heard=None, **fields):
    """Each `number` is another sound, and lies that far along one axis of timbre."""
    builder = Builder()
    graph = builder.build(builder.ar(ugen, 100 + number), seconds=0.1)
    measures = {"brightness": 1000, "noisiness": 0, "length": 0.1, "attack": 0, "pitch": 440}
    timbre = (number, *[0] * (TIMBRE_SIZE - 1))
    features = Features(**measures | (heard or {}), loudness=-9, timbre=timbre)
    genome = {"kind": "test", "genes": [{"karva": "a " * head + ". a"}] * genes}
    return Synth(
        name or f"beep{number}", graph, **{"features": features, "genome": genome} | fields
    )


def own(archive, **conditions):
    """The names of the synths that are not the starter archive's."""
    return [entry.name for entry in archive.entries(**conditions) if not entry.starter]
