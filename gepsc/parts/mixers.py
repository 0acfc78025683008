"""The two ways in which a tree combines signals: their sum and their product."""

from gepsc.graph.value_ranges import rounded
from gepsc.parts.interface.parameter import AMOUNT, Parameter
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import BandedSignal, Wiring

_SHARE = Parameter("amount", AMOUNT, (0, 1), 1, usual=(0.02, 0.8))


class Sum(Part):
    """The first input, plus the second at some `amount`."""

    symbol, needs, group, input_count, parameters = "+", ("+",), "mixer", 2, (_SHARE,)

    def ugens(self, wiring: Wiring) -> BandedSignal:
        first, second = wiring.input(0), wiring.input(1)
        total = first.signal + second.signal * wiring.value("amount")
        return BandedSignal(total, max(first.top, second.top))


class Product(Part):
    """The first input under a tremolo or a ring modulator, which at an `amount` of 1 is whole."""

    symbol, needs, group, input_count, parameters = "*", ("*",), "mixer", 2, (_SHARE,)

    def ugens(self, wiring: Wiring) -> BandedSignal:
        first, second, amount = wiring.input(0), wiring.input(1), wiring.value("amount")
        top = first.top + second.top if second.top else 0.0
        rest = rounded(1 - amount) if isinstance(amount, float) else 1 - amount
        swing = wiring.builder.mul_add(second.signal, wiring.scope.guarded(amount, top), rest)
        return BandedSignal(first.signal * swing, max(top, first.top))
