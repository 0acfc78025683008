"""While a performance runs, full garbage collections wait for the clock."""

import gc
import weakref
from contextlib import closing

from gepsc.live.performance import garbage_collector
from gepsc.live.performance.garbage_collector import GarbageCollector
from gepsc.live.realtime_session import LiveOptions, open_realtime
from tests.live.rig import wait_until


class Cycle:
    def __init__(self):
        self.itself = self


def full_collections():
    return gc.get_stats()[2]["collections"]


def test_only_the_collector_makes_full_collections_until_it_is_closed():
    thresholds = gc.get_threshold()
    with closing(GarbageCollector()) as collector:
        gc.set_threshold(10, 1)
        old, before = Cycle(), full_collections()
        survivors = [[] for _ in range(len(gc.get_objects()))]  # would double the oldest generation
        assert full_collections() == before and not collector.is_due
        reference = weakref.ref(old)
        del old, survivors
        collector.collect()
        assert reference() is None
    assert gc.get_threshold() == thresholds


def test_the_clock_makes_full_collections(on_jack, monkeypatch, said):
    monkeypatch.setattr(garbage_collector, "_INTERVAL", 0)
    with open_realtime(LiveOptions(), said.append) as realtime:
        assert realtime.start(), said
        before = full_collections()
        wait_until(lambda: full_collections() >= before + 2, "two collections")
