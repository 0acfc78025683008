"""A session that is driven by hand, for tests of what is scheduled rather than of the sound."""

from gepsc.live.commands import install_commands
from gepsc.live.performance.actions import Sound
from gepsc.live.performance.session import Session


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
