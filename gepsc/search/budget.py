"""How long a search may go on."""

import math
from typing import NamedTuple

from gepsc.errors import SettingsError


class Budget(NamedTuple):
    """The totals at which a run ends, whichever comes first."""

    seconds: float | None
    generations: int | None


def check_budget(seconds: float | None, generations: int | None) -> None:
    if seconds is not None and not 0 < seconds < math.inf:
        raise SettingsError(f"seconds must be a positive number, not {seconds}")
    if generations is not None and generations < 1:
        raise SettingsError(f"generations must be at least 1, not {generations}")
