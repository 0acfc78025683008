"""A single mutant or cross, bred quickly enough for the next bar."""

from collections.abc import Callable, Container, Sequence
from dataclasses import replace
from numbers import Integral, Real
from random import Random

from gepsc.engines.registry import shared_engine
from gepsc.errors import EngineError, SettingsError
from gepsc.genomes.protocol import Genome
from gepsc.genomes.registry import with_macros
from gepsc.genomes.voice_building import build_voices
from gepsc.offspring.distinct_offspring import OffspringSampler
from gepsc.offspring.mating import P, Parents, genome_of, lineage

_FIRST_RATE = 0.2


def breed_one(synths: Sequence[P], amount: float, rng: Random, kept: Container[str] = ()) -> P:
    """A mutant of one parent or a child of two, which makes a sound and is audibly its own.

    It has the first one's name. `kept` holds the ids through which its lineage can be traced.
    """
    parents = Parents(synths, "auto")

    def vary(rate: float) -> Genome:
        # The sampler's rate rises to 1 while children sound too like their parents.
        strength = amount + (1 - amount) * (rate - _FIRST_RATE) / (1 - _FIRST_RATE)
        if len(synths) > 1:
            return parents.child(0, 1, rng, strength)
        return parents.mutant(0, rng, strength) if strength else parents.genomes[0]

    children, _ = OffspringSampler("auto").sample(vary, _FIRST_RATE, 1, parents.genomes)
    if not children:
        raise EngineError(f"no child of {synths[0].name} made a sound of its own; try again")
    (graph, genome, features, _), ids = children[0].voice, lineage(synths, kept)
    make: Callable[..., P] = type(synths[0])
    return make(
        synths[0].name, graph, genome, features=features, parents=ids, settings=parents.settings
    )


def finished_child(synths: Sequence[P], amount: object, seed: object) -> P:
    """What `Synth.mutate` and `Synth.cross` give: a child with macros and a name of its own."""
    if not (isinstance(amount, Real) and 0 <= float(amount) <= 1):
        raise SettingsError(f"amount must be between 0 and 1, not {amount!r}")
    if not isinstance(seed, Integral | None):
        raise SettingsError(f"seed must be a whole number, not {seed!r}")
    child = breed_one(synths, float(amount), Random(None if seed is None else int(seed)))
    if "x1" not in child.controls:
        child = with_fresh_macros(child, "auto")
    # Short, since a server cuts names to 31 characters, and two of one name replace each other.
    stem = synths[0].name.removesuffix(f"_{synths[0].id[:6]}")[:24]
    return replace(child, name=f"{stem}_{child.id[:6]}")


def with_fresh_macros(synth: P, engine_name: str) -> P:
    engine, plain = shared_engine(engine_name), genome_of(synth)
    genome = with_macros(plain, engine)
    if genome == plain:
        return synth
    (built,) = build_voices([genome], engine)
    return replace(synth, graph=built.graph, genome=built.genome) if built else synth
