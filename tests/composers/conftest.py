import pytest

from gepsc.live.performance.set_files import SetFile
from tests.live.dry_run import DryRun


class Rehearsal(DryRun):
    """A live session with no server. Its words are its methods."""

    _set = None

    def __getattr__(self, command):
        return self.session.commands[command]

    def load(self, path, source):
        """Save a set, and load it as `gepsc live` does."""
        path.write_text(source, "utf-8")
        self._set = self._set or SetFile(path, self.session, self.namespace)
        self._set.load()

    def hear(self, seconds):
        """The notes that start in the next `seconds`."""
        seen = len(self.notes())
        self.until(self.session.scheduler.horizon + seconds)
        return self.notes()[seen:]


@pytest.fixture
def live(tmp_path, monkeypatch):
    monkeypatch.setenv("GEPSC_DATA", str(tmp_path / "data"))
    with Rehearsal(live=True) as rehearsal:
        yield rehearsal
