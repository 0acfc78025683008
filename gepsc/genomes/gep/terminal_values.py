"""The paper recipe's second chromosome, each gene of which computes one terminal's value."""

import math
import operator
from collections import deque
from collections.abc import Callable

from gepsc.genomes.gep.gene import Alphabet, Gene, reading_frame

HEAD = 5
CONSTANTS = ("k1", "k2", "k3", "k4")
LARGEST = 20000.0
_BINARY: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: a / b if abs(b) > 1e-9 else 1.0,
}
_MAPPINGS: dict[str, Callable[[float], float]] = {
    "freq": lambda a: 20 * math.pow(1000, a % 1),
    "phase": lambda a: math.tau * (a % 1),
}
ARITIES = dict.fromkeys(_BINARY, 2) | dict.fromkeys(_MAPPINGS, 1)
ALPHABET = Alphabet(ARITIES, tuple(ARITIES), CONSTANTS)


def terminal_value(gene: Gene, constants: tuple[float, ...]) -> float:
    # Read backward, a breadth-first string needs no tree: arguments arrive in a queue.
    values: deque[float] = deque()
    for symbol in reversed(reading_frame(gene, ARITIES)):
        if symbol in _BINARY:
            second = values.popleft()
            values.append(_BINARY[symbol](values.popleft(), second))
        elif symbol in _MAPPINGS:
            values.append(_MAPPINGS[symbol](values.popleft()))
        else:
            values.append(constants[CONSTANTS.index(symbol)])
    (value,) = values
    return float(f"{min(max(value, -LARGEST), LARGEST):.5g}") if math.isfinite(value) else 0.0
