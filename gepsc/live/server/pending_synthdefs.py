"""SynthDefs that the server is still loading, and the notes that wait for them."""

from dataclasses import dataclass, field
from itertools import count

from gepsc.live.server.supervisor_messages import Bundle


@dataclass
class _Loading:
    name: str
    bundles: list[Bundle] = field(default_factory=list)
    nodes: set[object] = field(default_factory=set)


class PendingSynthDefs:
    """A queue of held-back bundles for each SynthDef that is loading."""

    def __init__(self) -> None:
        self._loading: dict[int, _Loading] = {}
        self._tickets = count()

    def begin(self, name: str) -> int:
        """A ticket for a SynthDef that has just been sent."""
        ticket = next(self._tickets)
        self._loading[ticket] = _Loading(name)
        return ticket

    def holds(self, bundle: Bundle) -> bool:
        """Keep a note back, and with it whatever would adjust or release it."""
        address, subject, *rest = (*bundle.messages[-1], None)
        for loading in self._loading.values():
            if address == "/s_new" and subject == loading.name:
                loading.nodes.add(rest[0])
            elif not (address in ("/n_set", "/n_free") and subject in loading.nodes):
                continue
            loading.bundles.append(bundle)
            return True
        return False

    def release(self, ticket: int) -> list[Bundle]:
        """What waited for that SynthDef, or for an earlier one: loading goes in order."""
        done = [each for each in self._loading if each <= ticket]
        return [bundle for each in done for bundle in self._loading.pop(each).bundles]
