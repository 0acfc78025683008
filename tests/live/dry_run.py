"""A session that is driven by hand, for tests of what is scheduled rather than of the sound."""

import math
from collections import defaultdict

import numpy as np
import pytest

from gepsc.live.commands import install_commands
from gepsc.live.performance.actions import Adjust, Sound
from gepsc.live.performance.log_writer import LogWriter
from gepsc.live.performance.session import Session
from gepsc.live.performance.set_files import SetFile
from gepsc.live.repl.interpreter import Interpreter


class DryRun:
    def __init__(self, live=False):
        self.said, self.actions, self.messages = [], [], []
        self.session = Session(self, self.said.append, live=live)
        self.session.listeners.append(self.actions.append)
        self.namespace = install_commands(self.session)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.session.closing.close()

    def define(self, name, definition):
        self.messages.append(("/d_recv", name))

    def settle(self):
        pass

    def send(self, time, messages, player=""):
        self.messages += messages

    def run(self, code):
        exec(code, self.namespace)

    def until(self, seconds):
        while (horizon := self.session.scheduler.horizon) < seconds:
            self.session.advance(min(horizon + 0.25, seconds))

    def notes(self, player=None):
        return [a for a in self.actions if isinstance(a, Sound) and player in (None, a.player)]

    def times(self, player=None):
        return [round(note.time, 4) for note in self.notes(player)]


def performed(folder, steps, seconds, set_source=None, bar=None):
    """The run and the log of lines that are typed at their seconds, mistakes and all."""
    with DryRun() as run:
        run.session.scheduler.seed = 77
        (writer := LogWriter(folder / "logs", pytest.fail)).follow(run.session)
        interpreter = Interpreter(run.session, run.namespace)
        if set_source:
            (folder / "live.py").write_text(set_source)
            SetFile(folder / "live.py", run.session, run.namespace, bar).load()
        for time, code in [*steps, (seconds, "hush()")]:
            run.until(time)
            interpreter.run(code, run.said.append, run.said.append)
    writer.close()
    return run, writer.path


def assert_same_notes(actions, wanted, until=math.inf):
    """Fail unless both play the same synths alike, from their first notes on."""

    def rows(actions):
        notes = [each for each in actions if isinstance(each, Sound)]
        first, found = min(note.time for note in notes), defaultdict(list)
        for action in (each for each in actions if 0 <= each.time - first < until):
            if isinstance(action, Sound):
                action = action._replace(controls={"amp": 0.5, **action.controls})
                key = (action.track, action.synth.sound_id, *action.ducks, *sorted(action.controls))
                more = [action.hold or 0, action.fade]
            elif isinstance(action, Adjust):
                key, more = (min(action.handle, 1), *sorted(action.controls)), []
            else:
                continue
            values = [action.controls[name] for name in sorted(action.controls)]
            found[key].append([action.time - first, *more, *values])
        return {key: np.array(sorted(each, key=rounded)) for key, each in found.items()}

    def rounded(row):
        return [round(row[0] + 3.7e-4, 2), *(float(f"{value:.4g}") for value in row[1:])]

    ours, theirs = rows(actions), rows(wanted)
    counts = {key: (len(ours.get(key, ())), len(theirs.get(key, ()))) for key in ours | theirs}
    assert not (unlike := {key: pair for key, pair in counts.items() if pair[0] != pair[1]}), unlike
    for key, each in ours.items():
        assert each[:, 0] == pytest.approx(theirs[key][:, 0], abs=5e-4), key
        assert each[:, 1:] == pytest.approx(theirs[key][:, 1:], rel=1e-3, abs=1e-4), key
