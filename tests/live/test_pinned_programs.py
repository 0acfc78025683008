"""Generated programs with no chance in them still play what release 2 played."""

import json
from hashlib import sha256
from pathlib import Path

from gepsc.live.performance.actions import Adjust, Release, Sound
from tests.live.dry_run import DryRun

PINNED = Path(__file__).parents[1] / "fixtures" / "programs-release-2.json"


def outcome(steps):
    """The count and a digest of the actions in 12 s, when each line is typed at its second."""
    with DryRun() as run:
        for seconds, code in steps:
            run.until(seconds)
            run.run(code)
        run.until(12.013)
    rows = [_row(a) for a in run.actions if isinstance(a, Sound | Adjust | Release)]
    return [len(rows), sha256(repr(rows).encode()).hexdigest()[:12]]


def _row(action):
    numbers = {"time": action.time, **getattr(action, "controls", {})}
    if isinstance(action, Sound):
        numbers[action.synth.name] = action.hold or 0
    # The offset keeps a round number from lying on the edge between two roundings.
    return type(action).__name__, sorted((n, f"{v + 3.7e-5:.5g}") for n, v in numbers.items())


def test_each_program_gives_the_same_actions(archive):
    programs = json.loads(PINNED.read_text())
    assert len(programs) >= 100
    assert [steps for steps, pinned in programs if outcome(steps) != pinned] == []
