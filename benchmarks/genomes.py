"""Measures the circuit genome, the grid genome and breeding by ear.

python benchmarks/genomes.py chord      a major chord of three sines, in several seeds
python benchmarks/genomes.py mutation   a grid mutant's distance from its parent, by rate
python benchmarks/genomes.py breeding   the time to a new generation of 25, for each genome
"""

import argparse
import time
from contextlib import closing
from dataclasses import replace
from random import Random
from statistics import fmean, median

import numpy as np
from scipy.signal import find_peaks

from gepsc.breeding.session import BreedingSession
from gepsc.engines.registry import shared_engine
from gepsc.evolving.island_search import TargetSearch
from gepsc.finishing.synth_building import build_synths
from gepsc.genomes.registry import SPECIES, make_species
from gepsc.graph import SAMPLE_RATE
from gepsc.graph.lowering import unit_count
from gepsc.graph.output_stage import playable
from gepsc.listening.decoding.target import target_from_samples
from gepsc.listening.scorers.mel_distance import MelScorer
from gepsc.search.workers import LocalWorkers
from gepsc.settings import make_settings
from gepsc.synth import read_synth

CHORD = (440.0, 554.37, 659.26)


def loudest_partials(sound):
    """The frequencies of the three highest peaks, and the levels in dB of the four highest."""
    size = 2**19
    spectrum = np.abs(np.fft.rfft(sound * np.blackman(len(sound)), size))
    peaks = find_peaks(spectrum, distance=5 * size // SAMPLE_RATE)[0]
    peaks = peaks[np.argsort(-spectrum[peaks])[:4]]
    return np.sort(peaks[:3]) * SAMPLE_RATE / size, 20 * np.log10(spectrum[peaks] / spectrum.max())


def chord(options, workers):
    moments = np.arange(round(0.25 * SAMPLE_RATE)) / SAMPLE_RATE
    sound = sum(np.sin(2 * np.pi * pitch * moments) for pitch in options.pitches)
    target = target_from_samples(sound, SAMPLE_RATE, "chord")
    found = 0
    for seed in options.seeds:
        search = TargetSearch(target, make_settings({"genome": "circuit", "seed": seed}), workers)
        for _ in range(options.generations):
            search.step()
        best = search.best()
        partials, levels = loudest_partials(best.render(1.0)[:, 0])
        error = np.abs(partials / sorted(options.pitches) - 1).max()
        found += error < 0.01 and levels[2] > -6
        print(
            f"seed {seed}: {partials.round(1)} Hz, worst error {error:.2%}, four loudest partials "
            f"{levels.round()} dB, score {best.scores['score']:.3f}, "
            f"{len(best.genome['elements'])} elements"
        )
    print(f"The three loudest partials are within 1% and 6 dB in {found} of {len(options.seeds)}.")


def mutation(options, _workers):
    species, rng, engine = make_species("grid", 0.5), Random(0), shared_engine()
    genomes = [species.random(rng) for _ in range(options.parents)]
    built = build_synths(genomes, engine, "parent")
    parents = [(g, MelScorer(b.sound)) for g, b in zip(genomes, built, strict=True) if b]
    print("rate  chance a locus  mean distance  median  silent")
    for rate in (0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1.0, None):
        distances = []
        for genome, scorer in parents:
            children = [
                species.mutate(genome, rng, rate) if rate else species.random(rng)
                for _ in range(options.children)
            ]
            distances += [scorer.distance(b.sound) for b in build_synths(children, engine, "") if b]
        silent = 1 - len(distances) / (len(parents) * options.children)
        label = f"{rate:4.2f}  {rate**2:14.2%}" if rate else f"{'unrelated':20}"
        print(f"{label}  {fmean(distances):13.3f}  {median(distances):6.3f}  {silent:6.0%}")


def large_synth(seconds):
    """A layered synth of at least 100 UGens."""
    species, rng = make_species("match", seconds), Random(0)
    genome = species.random(rng)
    while unit_count(playable(genome.develop())) < 100:
        genome = replace(genome, layers=(*genome.layers, species.random_layer(rng, seconds)))
    return build_synths([genome], shared_engine(), "large")[0].synth


def breeding(options, workers):
    def report(label, step):
        times, sizes = [], []
        for turn in range(options.repeats):
            began = time.perf_counter()
            sizes.append(len(step(turn).candidates))
            times.append(time.perf_counter() - began)
        print(f"{label:44} median {median(times):.2f} s, worst {max(times):.2f} s, {min(sizes)}")

    session = BreedingSession(workers, seed=0)
    began = time.perf_counter()
    session.start()
    print(f"The first generation, which starts the workers: {time.perf_counter() - began:.2f} s")
    for kind in SPECIES:
        report(f"{kind}, random", lambda _, kind=kind: session.start(kind))
        report(f"{kind}, mutated at 0.3", lambda turn: session.mutate(turn % 5, 0.3))
        report(f"{kind}, mutated at 0.05", lambda turn: session.mutate(turn % 5, 0.05))
        report(f"{kind}, crossed", lambda turn: session.cross(turn % 5, 5))
    for synth in map(read_synth, options.synths) if options.synths else [large_synth(2.0)]:
        size = f"{unit_count(playable(synth.graph))} UGens, {synth.graph.seconds:.1f} s"
        report(f"{synth.name[:20]} ({size})", lambda _, synth=synth: session.mutate(synth))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--jobs", type=int)
    commands = parser.add_subparsers(required=True)
    parsers = {run: commands.add_parser(run.__name__) for run in (chord, mutation, breeding)}
    for run, each in parsers.items():
        each.set_defaults(run=run)
    parsers[chord].add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3, 4, 5])
    parsers[chord].add_argument("--generations", type=int, default=140)
    parsers[chord].add_argument("--pitches", type=float, nargs=3, default=CHORD)
    parsers[mutation].add_argument("--parents", type=int, default=30)
    parsers[mutation].add_argument("--children", type=int, default=5)
    parsers[breeding].add_argument("--repeats", type=int, default=7)
    parsers[breeding].add_argument("synths", nargs="*", help="JSON files of evolved synths")
    options = parser.parse_args()
    with closing(LocalWorkers(options.jobs)) as workers:
        options.run(options, workers)


if __name__ == "__main__":
    main()
