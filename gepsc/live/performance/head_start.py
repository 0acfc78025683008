"""The head start that the clock takes on a bar line, where patterns are read a bar at a time."""

_LONGEST = 0.12  # seconds. A command that is typed within them waits for the bar after.
_MARGIN = 3.0  # times what a bar line has lately cost, since a busy machine is that much slower
_FORGETTING = 0.9  # for each bar
_JUST_PAST = 1e-3


class HeadStart:
    """A record of what bar lines cost, which is next to nothing unless players have transforms."""

    def __init__(self) -> None:
        self._seconds = 0.0

    def reach(self, due: float, bar_line: float) -> float:
        """The time to advance to: `due`, or just past a bar line that is nearly due."""
        return bar_line + _JUST_PAST if due <= bar_line < due + self._seconds else due

    def note_bar_line(self, cost: float) -> None:
        """Learn that so many seconds went into the work of a bar line."""
        self._seconds = min(max(_MARGIN * cost, _FORGETTING * self._seconds), _LONGEST)
