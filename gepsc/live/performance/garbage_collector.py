"""Full garbage collections at moments that the clock chooses, since one stops every thread."""

import gc
import sys
import time

_INTERVAL = 60.0
_MARGIN = 3.0  # times what the last collection cost
_LONGEST_LEAD = 1.0
_NEVER = 2**30


class GarbageCollector:
    """The only maker of full collections until it is closed. Young objects are left to Python."""

    def __init__(self) -> None:
        self.lead = 0.2
        """The seconds by which the clock should run ahead before the next collection."""
        self._thresholds, self._modules, self._last = gc.get_threshold(), 0, time.monotonic()
        gc.set_threshold(*self._thresholds[:2], _NEVER)

    @property
    def is_due(self) -> bool:
        return time.monotonic() - self._last >= _INTERVAL

    def skip_imports(self) -> None:
        """Leave newly imported modules out of all collections, which they would prolong 0.1 s."""
        if self._modules < len(sys.modules):
            self._modules = len(sys.modules)
            gc.freeze()

    def collect(self) -> None:
        began = time.monotonic()
        gc.collect()
        self._last = time.monotonic()
        self.lead = min(_MARGIN * (self._last - began), _LONGEST_LEAD)

    def close(self) -> None:
        gc.set_threshold(*self._thresholds)
