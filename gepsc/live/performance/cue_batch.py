"""The batch in which a set's cues are gathered while it is loaded."""

from collections import defaultdict

from gepsc.errors import LiveError
from gepsc.live.limits import MAX_CUES
from gepsc.live.performance.scheduled_changes import Cue, Part, Planned, Start, after


class CueBatch:
    """Cues in the order of their lines, each with the bar of its `at`, or else 0."""

    def __init__(self) -> None:
        self.cues: list[Planned] = []
        self._by_name: dict[str, list[Planned]] = defaultdict(list)
        self._latest: dict[str, tuple[float, Part | None]] = {}
        """The last bar and version of each player whose lines begin with a start, and go by bar."""

    def add(self, bar: float, cue: Cue) -> None:
        if len(self.cues) >= MAX_CUES:
            raise LiveError(f"a set may ask for at most {MAX_CUES} changes")
        own, latest = self._by_name[cue.name], self._latest.pop(cue.name, None)
        if latest and latest[0] <= bar:
            self._latest[cue.name] = bar, after(cue, latest[1])
        elif not own and isinstance(cue, Start):
            self._latest[cue.name] = bar, cue.part
        own.append((bar, cue))
        self.cues.append((bar, cue))

    def up_to(self, bar: float, name: str) -> list[Cue]:
        """A player's cues up to `bar`, or one that does the same, so that a long set loads fast."""
        last_bar, part = self._latest.get(name, (bar, None))
        if part and last_bar <= bar:
            return [Start(name, part)]
        own = sorted(self._by_name.get(name, ()), key=lambda planned: planned[0])
        return [cue for at, cue in own if at <= bar]
