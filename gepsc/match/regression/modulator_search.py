"""Symbolic regression: the evolution of a modulator that explains a track.

Terms are evolved one at a time, each against what the others leave, and its weight comes from
least squares. A term stays if it saves more numbers in corners than it has itself.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple

import numpy as np

from gepsc.genomes.gep import operators
from gepsc.genomes.gep.gene import (
    CONSTANT,
    Alphabet,
    Codon,
    Gene,
    best_of_each_shape,
    translate,
)
from gepsc.genomes.layers.modulator import (
    ARITIES,
    GAINS,
    HEAD,
    MAX_TERMS,
    VALUE_SPANS,
    Corner,
    Modulator,
    Term,
)
from gepsc.genomes.layers.modulator_curves import drawn, evaluated
from gepsc.genomes.value_ranges import rounded, to_unit
from gepsc.listening.analysis.stft import fast_size
from gepsc.listening.sample_utilities import Reals
from gepsc.match.regression.corner_fitting import Polyline, fit_polyline, line_basis
from gepsc.match.regression.least_squares import levenberg_marquardt
from gepsc.settings import Rates

# Noise cannot follow a track, so it is not searched for.
_ALPHABET = Alphabet(
    ARITIES, ("SinOsc", "SinOsc", "Line", "XLine", "*", "+"), (CONSTANT,), 0.5, True
)
_POPULATION, _GENERATIONS, _TOURNAMENT, _POLISHED = 60, 8, 3, 3
_RATES = Rates(mutation=0.5, recombination=0.4, gene_recombination=0, gene_transposition=0)
_SHAPING_RATE = 0.1
_PARSIMONY = 0.015  # the share of the error that each codon must explain
_TREND_SECONDS = 0.3  # slower changes than this are left to corners, if there may be many
_FEW_CORNERS = 8
_UNIT_GAIN = to_unit(1, GAINS)
_OVERSHOOT = 60  # times the tolerated error


class Track(NamedTuple):
    """Values at equal steps of time from 0, with how much each matters."""

    step: float
    values: Reals
    weights: Reals

    @property
    def times(self) -> Reals:
        return np.arange(len(self.values)) * self.step


class Tolerance(NamedTuple):
    """How closely a modulator is to follow its track."""

    error: float
    """An error of this size, for a tenth of a second, is worth a corner."""
    resolution: float
    """Corners are multiples of this, so that a synth has few different numbers."""
    most_corners: int


def _column(gene: Gene, times: Reals) -> Reals:
    return evaluated(translate(gene, ARITIES), times) + 0 * times


class _Regression:
    """The error that a gene leaves in a track, beside the `given` columns."""

    def __init__(self, track: Track, given: Reals) -> None:
        self._times, self._scale = track.times, np.sqrt(track.weights)
        self._given = np.linalg.qr(given * self._scale[:, None])[0]
        self.unexplained = self._beyond_given(track.values)
        self._step = track.step

    def _beyond_given(self, values: Reals) -> Reals:
        scaled = values * self._scale
        return np.asarray(scaled - self._given @ (scaled @ self._given))

    def errors(self, gene: Gene) -> Reals:
        whole = _column(gene, self._times)
        column = self._beyond_given(whole)
        # A column that the given ones nearly hold would need a huge weight.
        energy = column @ column + 1e-3 * np.square(whole * self._scale).sum() + 1e-12
        return np.asarray(self.unexplained - column * (column @ self.unexplained / energy))

    def loss(self, gene: Gene) -> float:
        errors = self.errors(gene)
        return math.log(errors @ errors + 1e-12) + _PARSIMONY * len(translate(gene, ARITIES).walk())

    def oscillators(self, count: int) -> list[tuple[Codon, Codon]]:
        """An LFO and its phase for each of the highest peaks of the periodogram."""
        size = fast_size(4 * len(self._times))
        spectrum = np.fft.rfft(self.unexplained * self._scale, size)
        heights = np.abs(spectrum)
        peaks = heights * ((heights >= np.roll(heights, 1)) & (heights > np.roll(heights, -1)))
        return [
            (
                Codon("SinOsc", to_unit(at / size / self._step, VALUE_SPANS["SinOsc"])),
                Codon(CONSTANT, to_unit(np.angle(1j * spectrum[at]), VALUE_SPANS[CONSTANT])),
            )
            for at in np.argsort(-peaks)[:count].tolist()
        ]

    def polished(self, gene: Gene) -> Gene:
        """The gene with its constants at the nearest optimum."""
        for position in _factors(gene):
            gene = gene.with_codon(position, gene.codons[position]._replace(depth=_UNIT_GAIN))
        places = _constants(gene)

        def having(numbers: Reals) -> Gene:
            codons = [list(codon) for codon in gene.codons]
            for (position, field), number in zip(places, numbers.tolist(), strict=True):
                codons[position][field] = number
            return gene.with_codons(tuple(map(Codon._make, codons)))

        start = np.array([gene.codons[position][field] for position, field in places], float)
        (best,) = levenberg_marquardt(
            lambda rows: [self.errors(having(row)) for _, row in rows],
            [start],
            [1e-4 + 0 * start],
            range(6),
        )
        return having(best.round(5))


def _constants(gene: Gene) -> list[tuple[int, int]]:
    """The position and the field of each constant that the gene expresses."""
    nodes = [n for n in translate(gene, ARITIES).walk() if n.codon.symbol in VALUE_SPANS]
    fixed = _factors(gene)
    gains = [n for n in nodes if n.position not in fixed and n.codon.symbol != CONSTANT]
    return [(node.position, 1) for node in nodes] + [(node.position, 2) for node in gains]


def _factors(gene: Gene) -> list[int]:
    """The positions of the root and its factors, whose gains the term's weight stands for."""
    nodes = [translate(gene, ARITIES)]
    for node in nodes:
        nodes += node.children if node.codon.symbol == "*" else []
    return [node.position for node in nodes]


def _evolved(regression: _Regression, rng: Random) -> Gene:
    genes = [_ALPHABET.random_gene(HEAD, rng) for _ in range(_POPULATION)]
    for at, (lfo, phase) in enumerate(regression.oscillators(3)):
        genes[at] = genes[at].with_codon(0, lfo).with_codon(1, phase)
        for other in rng.sample(range(3, _POPULATION), 6):
            genes[other] = genes[other].with_codon(rng.randrange(2), lfo)
    losses: dict[Gene, float] = {}

    def loss(gene: Gene) -> float:
        if gene not in losses:
            losses[gene] = regression.loss(gene)
        return losses[gene]

    def child() -> Gene:
        mother, father = (min(rng.sample(genes, _TOURNAMENT), key=loss) for _ in range(2))
        if rng.random() < _SHAPING_RATE:  # a line at the root leaves the rest of the tree as it was
            line = Codon(rng.choice(("Line", "XLine")), rng.uniform(0.5, 1))
            return operators.insert(mother, 0, (Codon("*"), line))
        (gene,) = operators.breed((mother,), (father,), _ALPHABET, _RATES, rng)
        return operators.mutate_constants(gene, _ALPHABET, rng, rng.choice((0.003, 0.03, 0.2)))

    for _ in range(_GENERATIONS):
        genes = [min(genes, key=loss), *(child() for _ in range(_POPULATION - 1))]
    return min(map(regression.polished, best_of_each_shape(losses, ARITIES)[:_POLISHED]), key=loss)


class _Model(NamedTuple):
    cost: float
    """Its numbers, plus its error in the same unit."""
    modulator: Modulator


def _model(track: Track, genes: Sequence[Gene], trend: Reals, tolerance: Tolerance) -> _Model:
    """These genes at their best weights, with corners for the rest."""
    scale, count = np.sqrt(track.weights), len(track.values)
    price = tolerance.error**2 * 0.1 / track.step
    columns = np.column_stack([*(_column(gene, track.times) for gene in genes), trend])
    weights = np.linalg.lstsq(columns * scale[:, None], track.values * scale)[0][: len(genes)]
    terms = tuple(Term(g, rounded(w)) for g, w in zip(genes, weights.clip(-200, 200), strict=True))
    rest = track.values - columns[:, : len(genes)] @ [term.weight for term in terms]
    mean = np.average(rest, weights=track.weights)
    polylines = [Polyline([0], np.array([mean]), float(track.weights @ np.square(rest - mean)))]
    if tolerance.most_corners > 1 and count > 2:
        polylines.append(fit_polyline(rest, track.weights, price, tolerance.most_corners))
    cost, polyline = min(
        ((2 * (each.error / price + len(each.frames)), each) for each in polylines),
        key=lambda pair: pair[0],
    )
    values = (polyline.values / tolerance.resolution).round() * tolerance.resolution
    seconds = np.diff(polyline.frames, prepend=0) * track.step
    corners = map(Corner, seconds.round(4).tolist(), (values.clip(-200, 200).round(4) + 0).tolist())
    numbers = sum(1 + len(_constants(gene)) for gene in genes)
    return _Model(cost + numbers, Modulator("", terms, tuple(corners)))


def _drift(modulator: Modulator, times: Reals) -> float:
    """How far the mean of its terms moves after the last of `times`."""
    terms, seconds = replace(modulator, corners=()), float(times[-1])
    late, later = np.linspace(seconds / 2, seconds, 500), np.linspace(seconds, seconds + 30, 5000)
    return abs(float(drawn(terms, later).mean() - drawn(terms, late).mean()))


def _settled(modulator: Modulator, times: Reals, resolution: float) -> Modulator:
    """The modulator with its last corner at their usual value, not where the track broke off."""
    if len(modulator.corners) < 2:
        return modulator
    usual = np.median(drawn(replace(modulator, terms=()), times[len(times) // 2 :]))
    last = modulator.corners[-1]._replace(value=round(round(usual / resolution) * resolution, 4))
    return replace(modulator, corners=(*modulator.corners[:-1], last))


def _models(
    track: Track, tolerance: Tolerance, rng: Random | None, held: bool = False
) -> Iterator[_Model]:
    """Corners alone, and then with one more term each time, for as long as that is safe."""
    track = track._replace(weights=track.weights / track.weights.mean() + 1e-6)
    count, genes = len(track.values), list[Gene]()
    knots = min(round(count * track.step / _TREND_SECONDS) + 1, count // 4, 40)
    trend: Reals = np.ones((count, 1))
    if tolerance.most_corners > _FEW_CORNERS and knots > 1:
        trend = line_basis(np.linspace(0, count - 1, knots).round().tolist(), count)
    # Terms that cancel each other within the track might not do so after it.
    ceiling = track.values.max() + min(np.ptp(track.values), _OVERSHOOT * tolerance.error)
    yield (model := _model(track, genes, trend, tolerance))
    while rng and len(genes) < MAX_TERMS and model.cost > 8:
        given = np.column_stack([*(_column(gene, track.times) for gene in genes), trend])
        genes.append(_evolved(_Regression(track, given), rng))
        model = _model(track, genes, trend, tolerance)
        if model.modulator.highest > ceiling:
            return
        if held and _drift(model.modulator, track.times) > 3 * tolerance.error:
            return
        yield model


def fit_modulator(
    name: str, track: Track, tolerance: Tolerance, rng: Random | None, held: bool = False
) -> Modulator:
    """The shortest description of `track` that was found. Without `rng` it is corners alone.

    One that is `held` stays around the track's usual value for ever after.
    """
    models = _models(track, tolerance, rng, held)
    best = next(models)
    for richer in models:
        if richer.cost >= best.cost:
            break
        best = richer
    modulator = replace(best.modulator, name=name)
    return _settled(modulator, track.times, tolerance.resolution) if held else modulator


def modulator_versions(
    name: str, track: Track, tolerance: Tolerance, rng: Random | None
) -> list[Modulator]:
    """Descriptions of `track` with ever more terms, each with corners and without."""
    versions = []
    for _, modulator in _models(track, tolerance, rng):
        rest = track.values - drawn(replace(modulator, corners=()), track.times)
        mean = round(np.average(rest, weights=track.weights) / tolerance.resolution)
        offset = (Corner(0.0, round(mean * tolerance.resolution, 4)),) * bool(mean)
        versions += [Modulator(name, modulator.terms, each) for each in (offset, modulator.corners)]
    return list(dict.fromkeys(versions))
