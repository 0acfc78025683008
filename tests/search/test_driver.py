"""The driver's budget, stopping and checkpoints, with a strategy that only counts."""

import math

import pytest

from gepsc.search import driver as module
from gepsc.search.driver import Budget, Driver


class Counting:
    """Each generation takes two seconds of its own clock."""

    generation, score, deadlines = 0, 0, ()

    def step(self, deadline):
        self.deadlines = (*self.deadlines, round(deadline.left, 1))
        self.generation = self.score = self.generation + 1

    def monotonic(self):
        return 2.0 * self.generation


@pytest.fixture
def strategy(monkeypatch):
    monkeypatch.setattr(module, "time", counting := Counting())
    return counting


@pytest.mark.parametrize(
    ("budget", "goal", "generations"),
    [
        ((None, 3), 99, 3),
        ((8.4, None), 99, 4),
        ((9.9, None), 99, 5),
        ((0.1, 9), 99, 1),
        ((99, 9), 2, 2),
    ],
)
def test_it_ends_at_whichever_limit_comes_first(strategy, budget, goal, generations):
    seen = []
    Driver(strategy, Budget(*budget), goal=goal).run(seen.append)
    assert [each.generation for each in seen] == list(range(1, generations + 1))
    assert [each.done == 1 for each in seen] == [False] * (generations - 1) + [True]


def test_each_generation_knows_the_time_that_finishing_leaves_it(strategy):
    Driver(strategy, Budget(8, None), reserve=lambda generation: generation / 2).run(print)
    assert strategy.deadlines == (8, 5, 3, 1)


def test_an_extension_always_buys_a_generation_and_a_stop_ends_it(strategy):
    driver = Driver(strategy, Budget(None, 0))
    assert driver.is_done
    for _ in range(2):
        driver.extend(seconds=0.1)
        driver.run(lambda progress: None)
    driver.extend(generations=50)
    driver.run(lambda progress: driver.stop())
    assert driver.progress[:4] == (3, 3, 1, 6)


def test_a_failure_still_leaves_a_checkpoint_of_the_last_generation(strategy):
    saved = []
    driver = Driver(strategy, Budget(None, 9), save=lambda: saved.append(strategy.generation))
    with pytest.raises(ZeroDivisionError):
        driver.run(lambda progress: 1 / (4 - progress.generation))
    assert saved == [1, 3, 4]


def test_a_search_with_patience_ends_once_it_has_stopped_gaining(monkeypatch):
    class Levelling:
        generation, score = 0, 0.0

        def step(self, deadline):
            self.generation += 1
            self.score = min(0.1 * self.generation, 0.5)

    for patience, generations in ((3.5, 9), (math.inf, 20)):
        strategy = Levelling()
        monkeypatch.setattr("time.monotonic", lambda strategy=strategy: strategy.generation)
        Driver(strategy, Budget(20, None), patience=patience).run(lambda _: None)
        assert strategy.generation == generations
