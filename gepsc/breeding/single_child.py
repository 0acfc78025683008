"""A single mutant or cross, bred quickly enough for the next bar."""

from collections.abc import Container, Sequence
from dataclasses import replace
from numbers import Integral, Real
from random import Random

from gepsc.breeding.distinct_offspring import OffspringSampler
from gepsc.breeding.mating import Parents, lineage
from gepsc.engines.registry import shared_engine
from gepsc.errors import EngineError, SettingsError
from gepsc.finishing.macros import with_macros
from gepsc.finishing.synth_building import build_synths
from gepsc.genomes.protocol import Genome
from gepsc.search.seed_genomes import genome_of
from gepsc.synth import Synth

_FIRST_RATE = 0.2


def breed_one(
    synths: Sequence[Synth], amount: float, rng: Random, kept: Container[str] = ()
) -> Synth:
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

    children, _ = OffspringSampler("auto", None).sample(vary, _FIRST_RATE, 1, parents.genomes)
    if not children:
        raise EngineError(f"no child of {synths[0].name} made a sound of its own; try again")
    ids = lineage(synths, kept)
    return replace(children[0].synth, name=synths[0].name, parents=ids, settings=parents.settings)


def finished_child(synths: Sequence[Synth], amount: object, seed: object) -> Synth:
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


def with_fresh_macros(synth: Synth, engine_name: str) -> Synth:
    engine, plain = shared_engine(engine_name), genome_of(synth)
    genome = with_macros(plain, engine)
    if genome == plain:
        return synth
    (built,) = build_synths([genome], engine, synth.name)
    return replace(synth, graph=built.synth.graph, genome=built.synth.genome) if built else synth
