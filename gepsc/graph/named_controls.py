"""The controls that mean the same on every synth that has them, and the words for the macros."""

from gepsc.graph.model import Graph

VELOCITY, VELOCITY_MEANING = "velocity", "soft to hard"
VELOCITY_DECIBELS = 25.0
"""What `velocity` adds from 0 to 1, unless recordings said otherwise."""
MACRO_WORDS = {"brightness": "x1", "decay": "x2", "noisiness": "x3", "motion": "x4"}


def usual_velocity(graph: Graph) -> float | None:
    """The default of `velocity`, if that is gepsc's own. An imported one may mean anything."""
    control = graph.control(VELOCITY)
    return control.default if control and control.meaning == VELOCITY_MEANING else None


def macro_words(graph: Graph) -> dict[str, str]:
    """Each of MACRO_WORDS that is the meaning of the graph's macro, with that macro's name."""
    return {c.meaning: c.name for c in graph.controls if MACRO_WORDS.get(c.meaning) == c.name}


def control_name(graph: Graph, word: str) -> str:
    """The macro that `word` stands for, or else `word`."""
    return macro_words(graph).get(word, word) if word in MACRO_WORDS else word
