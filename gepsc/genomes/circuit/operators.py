"""Grafting, crossover, the steps of mutation and garbage collection, on lists of elements."""

from collections.abc import Callable
from random import Random

from gepsc.genomes.circuit.genome import (
    INPUTS,
    MAX_ELEMENTS,
    MAX_WEIGHT,
    Element,
    ElementInput,
    Function,
    running_order,
)

Elements = tuple[Element, ...]
FUNCTIONS = tuple(INPUTS)
WAVES = tuple(function for function in INPUTS if "phase" in INPUTS[function])
_ATTENTION = {"frequency": 2.5, "phase": 0.4}  # how often their weights change, against others
_FINEST_STEP, _FINEST_TUNING = 0.03, 0.0003
_DETUNING = 0.1  # of a weight: about a fifth


def _weight(value: float) -> float:
    return round(min(max(value, -MAX_WEIGHT), MAX_WEIGHT), 5)


def random_element(rng: Random, function: Function | None = None) -> Element:
    function = function or rng.choice(FUNCTIONS)
    return Element(
        function, tuple(ElementInput(_weight(rng.uniform(-1, 1))) for _ in INPUTS[function])
    )


def _renumbered(elements: Elements, moved: Callable[[int], int | None]) -> Elements:
    return tuple(
        Element(function, tuple(ElementInput(w, s if s is None else moved(s)) for w, s in inputs))
        for function, inputs in elements
    )


def _ports(elements: Elements) -> list[tuple[int, int]]:
    return [(place, at) for place, each in enumerate(elements) for at in range(len(each.inputs))]


def _with_input(elements: Elements, place: int, at: int, new: ElementInput) -> Elements:
    function, inputs = elements[place]
    changed = Element(function, (*inputs[:at], new, *inputs[at + 1 :]))
    return (*elements[:place], changed, *elements[place + 1 :])


def connect(elements: Elements, place: int, at: int, source: int | None) -> Elements:
    return _with_input(elements, place, at, elements[place].inputs[at]._replace(source=source))


def _insert(elements: Elements, place: int, new: Element, at: int) -> Elements:
    """`new` in `place`, whose element moves to the end and feeds input `at` of `new`."""
    grown = (*elements[:place], new, *elements[place + 1 :], elements[place])
    return _with_input(grown, place, at, ElementInput(1.0, len(elements)))


def _mix_in(elements: Elements, place: int, source: int, rng: Random) -> Elements:
    mixer = Element("add", (ElementInput(1.0), ElementInput(_weight(rng.uniform(-1, 1)), source)))
    return _insert(elements, place, mixer, 0)


def collect_garbage(elements: Elements) -> Elements:
    """Only the elements that reach the output, and of too many, those nearest to it."""
    nearest = [0]
    for place in nearest:
        for _, source in elements[place].inputs:
            if source is not None and source not in nearest and len(nearest) < MAX_ELEMENTS:
                nearest.append(source)
    places = {old: new for new, old in enumerate(sorted(nearest))}
    return _renumbered(tuple(elements[place] for place in places), places.get)


def graft(mother: Elements, father: Elements, rng: Random) -> Elements:
    """Both parents, with part of the father plugged into the mother or mixed with her."""
    scion = len(mother) + rng.choice(running_order(father))
    child = mother + _renumbered(father, lambda source: source + len(mother))
    if (ports := _ports(mother)) and rng.random() < 0.5:
        return connect(child, *rng.choice(ports), scion)
    return _mix_in(child, 0, scion, rng)


def crossover(mother: Elements, father: Elements, rng: Random) -> Elements:
    """Element by element from one parent, changing to the other once on average."""
    copied, other = mother, father
    chance = 1 / max(len(mother), len(father), 2)
    child: list[Element] = []
    while len(child) < len(copied):
        child.append(copied[len(child)])
        if rng.random() < chance:
            copied, other = other, copied
    return _renumbered(tuple(child), lambda source: source if source < len(child) else None)


def replace_element(elements: Elements, rng: Random) -> Elements:
    """One element changes its function, and keeps the inputs that the new one has room for."""
    place, new = rng.randrange(len(elements)), random_element(rng)
    inherited = elements[place].inputs[: len(new.inputs)]
    new = new._replace(inputs=inherited + new.inputs[len(inherited) :])
    return (*elements[:place], new, *elements[place + 1 :])


def add_element(elements: Elements, rng: Random) -> Elements:
    """A random element: one that takes a signal goes behind another, and the rest feed one."""
    new = random_element(rng)
    place = rng.randrange(len(elements))
    if "signal" in INPUTS[new.function]:
        return _insert(elements, place, new, INPUTS[new.function].index("signal"))
    if not (ports := _ports(elements)) or rng.random() < 0.5:
        return _mix_in((*elements, new), place, len(elements), rng)
    return connect((*elements, new), *rng.choice(ports), len(elements))


def double_element(elements: Elements, rng: Random) -> Elements:
    """An oscillator or a filter is joined by a copy of itself at another frequency."""
    tuned = [at for at, each in enumerate(elements) if "frequency" in INPUTS[each.function]]
    if not tuned:
        return elements
    place, copy = rng.choice(tuned), len(elements)
    weight, source = elements[place].inputs[0]
    detuned = ElementInput(_weight(weight + rng.gauss(0, _DETUNING)), source)
    grown = _with_input((*elements, elements[place]), copy, 0, detuned)
    if rng.random() < 0.5:  # without the phase or Q modulation of the original
        grown = connect(grown, copy, 1, None)
    return _mix_in(grown, rng.choice((0, place)), copy, rng)


def bypass_element(elements: Elements, rng: Random) -> Elements:
    """One of an element's sources takes its place."""
    place = rng.randrange(len(elements))
    sources = [source for _, source in elements[place].inputs if source is not None]
    if not sources:
        return elements
    heir = rng.choice(sources)
    shorter = (*elements[:place], elements[heir], *elements[place + 1 :])
    return _renumbered(shorter, lambda source: place if source == heir else source)


def change_wave(elements: Elements, rng: Random) -> Elements:
    """One oscillator takes another wave, and keeps its pitch."""
    oscillators = [at for at, each in enumerate(elements) if each.function in WAVES]
    if not oscillators:
        return elements
    place = rng.choice(oscillators)
    changed = elements[place]._replace(function=rng.choice(WAVES))
    return (*elements[:place], changed, *elements[place + 1 :])


def move_connection(elements: Elements, rng: Random) -> Elements:
    """One input listens to any element, itself included, or to none."""
    if not (ports := _ports(elements)):
        return elements
    source = rng.randrange(len(elements)) if rng.random() < 0.5 else None
    return connect(elements, *rng.choice(ports), source)


def change_weight(elements: Elements, rng: Random, spread: float = 1.0) -> Elements:
    """One weight takes a step of any size from `spread` down to one that is barely heard."""
    if not (ports := _ports(elements)):
        return elements
    roles = {(place, at): INPUTS[elements[place].function][at] for place, at in ports}
    place, at = rng.choices(ports, [_ATTENTION.get(role, 1) for role in roles.values()])[0]
    finest = _FINEST_TUNING if roles[place, at] == "frequency" else _FINEST_STEP
    weight, source = elements[place].inputs[at]
    step = rng.gauss(0, spread * finest ** rng.random())
    return _with_input(elements, place, at, ElementInput(_weight(weight + step), source))


def mutate(elements: Elements, rng: Random, rate: float) -> Elements:
    """One replacement always, and at a rate of 1, one of each other step."""
    elements = replace_element(elements, rng)
    for _ in range(int(rate + rng.random())):
        elements = add_element(elements, rng)
    for _ in range(int(rate + rng.random())):
        elements = rng.choice((move_connection, change_weight))(elements, rng)
    return elements


def refine(elements: Elements, rng: Random) -> Elements:
    """A single step, without the replacement that undoes most of what a good circuit has won."""
    steps = (
        change_weight,
        double_element,
        bypass_element,
        change_wave,
        add_element,
        move_connection,
    )
    return rng.choices(steps, (9, 5, 3, 2, 1, 2))[0](elements, rng)
