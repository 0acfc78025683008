"""The strategy of the match recipe: how one generation of layers leads to the next.

The first generation comes from analysis alone. After that each offspring takes its siblings' new
genes that pay, and then spends a quota of effort on moves and on fitting (local_search.py). The
quota is the same for all, so that no worker waits long for another. A first choice of layers is
hard to undo, so several lines of descent compete for a while. In a short search, some of them begin
a generation late, so that there is soon a synth to hear. Offspring are selected by what the
engine plays of their whole voice, and not by the fast models that fitted them.
"""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple, TypeVar, cast

from gepsc.engines.registry import shared_engine
from gepsc.errors import SettingsError
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.layers.layer import LOCAL_IDS, Layer, Layers
from gepsc.genomes.protocol import Genome
from gepsc.match.gradient_fitting import fitted
from gepsc.match.key_tracking import with_tracking
from gepsc.match.local_search import LocalSearch
from gepsc.match.move_odds import adapted_odds
from gepsc.match.moves import MOVES
from gepsc.match.objective import Objective, objective_for
from gepsc.match.profile import profile_for
from gepsc.match.pruning import ever_smaller, without_idle_parts
from gepsc.match.rounding import with_round_numbers
from gepsc.match.shimmering import with_shimmer
from gepsc.match.size import size_of
from gepsc.search.move_account import MoveAccount
from gepsc.search.state import Individual, Population
from gepsc.search.strategy import Turn
from gepsc.search.task_context import SearchContext
from gepsc.search.workers import Workers

T = TypeVar("T")

_ATTEMPTS_AT_SOUND = 8
_LEVELLING_SEED = 2**24 + 101
_MOST_DONORS = 6
_PATCH_LINE, _PATCH_SHARE = -1, 0.25  # the latter is of the time that is left
_EXPLAINED = 0.955  # a score
_POLISHING_HARM = 0.3  # in the loss. Rounding and a tuned note may cost a little.
_URGENT_SECONDS = 45.0
_SECONDS_FOR_LINES = 6.0  # a search with less time has a line for each offspring


class _OffspringTask(NamedTuple):
    family: Sequence[Individual]
    """The parent and then the donors of genes, or nobody for a new line of descent."""
    line: int
    """The opening of a new line of descent, or _PATCH_LINE."""
    sibling: int
    turn: Turn


class _Offspring(NamedTuple):
    loss: float
    individual: Individual | None
    account: MoveAccount


def _genome(member: Individual) -> LayerGenome:
    return cast(LayerGenome, member.genome)


def _layers(objective: Objective, member: Individual) -> Layers:
    return objective.layout.layers(_genome(member))


def _is_urgent(turn: Turn) -> bool:
    """Whether the search is short enough for somebody to be waiting for its first synth."""
    return turn.deadline.left < _URGENT_SECONDS


def _make_offspring(context: SearchContext, task: _OffspringTask) -> _Offspring:
    """The offspring, or its parent if that is still better."""
    generation, rng, deadline, account = task.turn
    is_patch = _genome(task.family[0]).is_patch if task.family else task.line == _PATCH_LINE
    if is_patch and not task.family and objective_for(context).effects:
        return _Offspring(0.0, None, MoveAccount())  # a patch has no effects
    objective = objective_for(context, is_patch, deadline)
    parent, *donors = [_layers(objective, member) for member in task.family] or [()]
    search = LocalSearch(objective, parent, rng)
    if not parent:
        search.initialise(task.line, is_urgent=not generation and _is_urgent(task.turn))
    elif deadline.left:
        odds = {name: move.odds for name, move in MOVES.items()} | {**objective.profile.odds}
        search.improve(donors, adapted_odds(odds, account), generation, task.sibling)
    members = list(task.family[:1])
    if search.layers != parent and objective.fits(
        layers := objective.levelled(search.layers, _LEVELLING_SEED)
    ):
        # A patch among other lines is scored as they are.
        members.insert(0, objective_for(context).replayed(objective.layout.genome(layers)))
    rated = [(objective.loss_at(1 - x.score, _genome(x)), x) for x in members if x.score]
    _, best = min(rated, key=lambda pair: pair[0], default=(0.0, None))
    # Lines of descent are compared at the same prices.
    loss = objective_for(context).loss_at(1 - best.score, _genome(best)) if best else 0.0
    return _Offspring(loss, best, search.account)


def _polished(context: SearchContext, best: Individual) -> Individual:
    objective = objective_for(context, is_patch=True)
    layers = without_idle_parts(objective, _layers(objective, best), _LEVELLING_SEED)
    layers = with_tracking(objective, layers, _LEVELLING_SEED)
    layers = with_round_numbers(objective, layers, _LEVELLING_SEED)
    if not objective.fits(layers):
        return best
    # The fast models play on after the envelope that would free the synth has ended.
    genomes = _genome(best), objective.layout.genome(layers)
    before, after = (objective.loss_at(1 - objective.replayed(x).score, x) for x in genomes)
    return best._replace(genome=genomes[1]) if after < before + _POLISHING_HARM else best


def _shimmering(context: SearchContext, best: Individual) -> Individual:
    zones, engine = objective_for(context).zones, shared_engine(context.engine)
    return best._replace(genome=with_shimmer(_genome(best), context.target, zones, engine))


def _simplified(context: SearchContext, best: Individual) -> Population:
    objective, members = objective_for(context, _genome(best).is_patch), []
    for layers in ever_smaller(objective, _layers(objective, best), _LEVELLING_SEED, 0.5):
        genome = objective.layout.genome(layers)
        score = 1 - objective.distance(layers, _LEVELLING_SEED)
        members.append(Individual(genome, score, size_of(genome).cpu, size_of(genome).depth))
    return tuple(members)


def _founder(context: SearchContext, genome: Genome) -> Individual | None:
    """A stored genome as its defaults play it, at the target's level and within the limits."""
    objective = objective_for(context, cast(LayerGenome, genome).is_patch)
    layers = tuple(Layer((layer.tree,), layer.id) for layer in cast(LayerGenome, genome).layers)
    while layers and not objective.fits(layers):
        layers = layers[:-1]
    if not layers:
        return None
    layers = fitted(objective, objective.levelled(layers, 0), (), (0,), 0, 0)
    return objective_for(context).replayed(objective.layout.genome(layers))


class MatchStrategy:
    """The IslandStrategy of the match recipe. A population is the last offspring, best first."""

    scores_are_replays = True

    def __init__(self, context: SearchContext, workers: Workers) -> None:
        self._context, self._workers, self._settings = context, workers, context.settings
        self._profile = profile_for(context.target, context.settings)
        # A held note needs modulators that go on moving, and an instrument a tree for each zone.
        is_other = self._profile.is_patch or context.target.recordings or self._settings.sustain
        self._tries_patch = self._settings.evolve_trees and not is_other

    def first(self, founders: Sequence[Genome], turn: Turn) -> Population:
        parents = self._workers.map(_founder, self._context, founders)
        families = [[parent] for parent in parents if parent]
        lines = min(len(self._profile.openings), self._profile.first_lines)
        lines = lines if turn.deadline.left > _SECONDS_FOR_LINES else 1
        for _ in range(_ATTEMPTS_AT_SOUND):
            further = [] if families or _is_urgent(turn) else self._further_lines(turn)
            if population := self._generation(families or [[]] * lines, turn, further):
                return self._without_poor_patch(population)
            families = []
        raise SettingsError("no gene made a sound; choose another palette, or a larger max_ugens")

    def next(self, population: Population, turn: Turn) -> Population:
        if self._settings.neighbours:  # every place keeps its line, and mates nearby
            families = [sorted(near, key=lambda m: -m.score) for near in self._nearby(population)]
            return self._generation(families[: self._settings.population], turn) or population
        halvings = turn.generation // self._profile.generations_per_halving
        most = max(self._settings.population, len(self._profile.openings))
        lines = population[: max(1, most >> halvings)]
        families = [list(population), *([line] for line in lines[1:])]
        has_founders = any(x.id >= LOCAL_IDS for each in population for x in _genome(each).layers)
        if turn.generation == 1 and _is_urgent(turn) and not has_founders:
            further = self._further_lines(turn)
            return self._without_poor_patch(self._generation(families, turn, further))
        return self._generation(families, turn) or population

    def admit_migrant(self, population: Population, migrant: Individual) -> Population:
        place = sum(member.score >= migrant.score for member in population)
        return (*population[:place], migrant, *population[place:])

    def polished(self, best: Individual) -> Individual:
        if _genome(best).is_patch:
            return self._workers.map(_polished, self._context, [best])[0]
        if self._settings.sustain:
            return self._workers.map(_shimmering, self._context, [best])[0]
        return best

    def simplified(self, best: Individual) -> Population:
        return self._workers.map(_simplified, self._context, [best])[0]

    def _further_lines(self, turn: Turn) -> list[int]:
        """The lines of descent beyond the first few, if there is time for them."""
        profile, left = self._profile, turn.deadline.left
        if left < _SECONDS_FOR_LINES * (0.1 + 0.4 * self._context.target.seconds):
            return []
        lines = range(max(profile.first_lines, self._settings.population), len(profile.openings))
        return [*[_PATCH_LINE] * (self._tries_patch and left > _SECONDS_FOR_LINES), *lines]

    def _without_poor_patch(self, population: Population) -> Population:
        """A generation less its new patch, unless that leads and explains the sound.

        Other lines begin further from the target than they end, and a patch is slow to improve.
        """
        best, others = population[0], tuple(x for x in population if not _genome(x).is_patch)
        if not (self._tries_patch and others) or (best not in others and best.score > _EXPLAINED):
            return population
        return others

    def _nearby(self, ring: Sequence[T]) -> list[list[T]]:
        """Each place's own occupant, then its neighbours from the nearest on."""
        reach = min(self._settings.neighbours, len(ring) // 2)
        steps = sorted(range(-reach, reach + 1), key=abs)
        return [[ring[(place + step) % len(ring)] for step in steps] for place in range(len(ring))]

    def _generation(
        self, families: list[list[Individual]], turn: Turn, new_lines: Sequence[int] = ()
    ) -> Population:
        """The offspring of `new_lines`, and of families: each a parent and the donors of genes."""

        def task(family: list[Individual], line: int, sibling: int) -> _OffspringTask:
            own = turn._replace(rng=Random(turn.rng.getrandbits(64)))
            if line == _PATCH_LINE:
                own = own._replace(deadline=turn.deadline.part(_PATCH_SHARE))
            return _OffspringTask(family[: 1 + _MOST_DONORS], line, sibling, own)

        count, places = len(families), range(max(self._settings.population, len(families)))
        tasks = [task([], line, 0) for line in new_lines]
        tasks += [task(families[at % count], at, at // count) for at in places]
        offspring = self._workers.map(_make_offspring, self._context, tasks)
        for each in offspring:
            turn.account.enter(each.account)
        rated = [(loss, member) for loss, member, _ in offspring if member]
        ranked = sorted(dict.fromkeys(rated), key=lambda pair: pair[0])
        if ranked and self._settings.neighbours:
            best = rated.index(ranked[0])
            ranked = rated[best:] + rated[:best]
        return tuple(member for _, member in ranked)
