"""The routing of stems: each player and each send gets buses and outputs of its own.

The outputs hold the mix, then the mix before its limiter, and then each stem.
"""

from collections.abc import Iterable, Iterator

from gepsc.engines.osc_encoding import Message
from gepsc.live.offline.score import DEFINE, Bundle
from gepsc.live.server.id_ranges import AFTER, TAIL, IdRanges
from gepsc.live.server.note_and_master_graphs import BUSES, stem_graph

OTHERS = "<others>"
"""The stem of the players for which the server has no more buses."""
_ANY_NODE = -1


class StemRouting:
    """The stems of one bounce, in the order in which they first sound."""

    def __init__(self, speakers: int) -> None:
        self.names: list[str] = []
        self.has_master_effect = False
        self._speakers, self._ids = speakers, IdRanges()
        self._most = (self._ids.bus - 2 * speakers - BUSES) // (BUSES + speakers)

    @property
    def channels(self) -> int:
        return self._speakers * (2 + len(self.names))

    def bus_of(self, name: str) -> int:
        """The first of the five buses of a player or a send."""
        if name not in self.names and len(self.names) >= self._most - 1:
            name = OTHERS
        if name not in self.names:
            self.names.append(name)
        return self._bus(self.names.index(name))

    def added_to(self, bundles: Iterable[Bundle]) -> Iterator[Bundle]:
        """The bundles of a score, with those that run the stems and keep them at its levels."""
        ids = self._ids
        for bundle in bundles:
            yield bundle
            address, subject, *rest = (*bundle.messages[-1], None)
            if address == "/s_new" and subject == ids.name("master"):
                yield Bundle(bundle.time, self._opening())
            elif address == "/n_set" and subject == ids.node("master"):
                followers = (ids.node("stems"), ids.node("unlimited_mix"))
                yield Bundle(bundle.time, [(address, node, *rest[:-1]) for node in followers])

    def removed_from(self, bundles: Iterable[Bundle]) -> Iterator[Bundle]:
        """The bundles of a score, with every note and send on the buses of the mix again."""

        def merged(name: object, value: object) -> object:
            if name in ("_bus", "to") and isinstance(value, float) and value < self._ids.bus:
                return self._ids.bus + (value - self._ids.bus) % BUSES
            return value

        for time, messages in bundles:
            yield Bundle(time, [(each[0], *map(merged, each, each[1:])) for each in messages])

    def _bus(self, place: int) -> int:
        return self._ids.bus - BUSES * (place + 2)

    def _opening(self) -> list[Message]:
        ids, speakers = self._ids, self._speakers
        name, group = ids.name("stem"), ids.node("stems")
        messages: list[Message] = [
            (DEFINE, name, stem_graph(speakers)),
            ("/g_new", group, AFTER, ids.node("sends")),
        ]
        for place in range(len(self.names)):
            routes = ("_bus", self._bus(place), "to", ids.bus, "out", speakers * (place + 2))
            messages.append(("/s_new", name, _ANY_NODE, TAIL, group, *routes))
        routes = ("_bus", ids.bus, "to", self._bus(-1), "out", speakers)
        return [*messages, ("/s_new", name, ids.node("unlimited_mix"), TAIL, ids.group, *routes)]
