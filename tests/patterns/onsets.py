"""The events of a pattern, and the REPL's words with no session behind them."""

from fractions import Fraction

from gepsc.live.commands.patterns import MAKERS
from gepsc.patterns.playhead import Playhead
from gepsc.patterns.reading import Cursor
from gepsc.patterns.signals import SIGNALS
from gepsc.patterns.values import REST


def onsets(pattern, cycles=4, pieces=1, seed=0):
    """The begin, end and value of each event, with each cycle asked for in `pieces`."""
    playhead = Playhead(pattern, Cursor(seed))
    return [
        (event.begin, event.end, event.value)
        for piece in range(cycles * pieces)
        for event in playhead.onsets(Fraction(piece, pieces), Fraction(piece + 1, pieces))
    ]


def pattern_of(code):
    return eval(code, {maker.__name__: maker for maker in MAKERS} | SIGNALS | {"rest": REST})
