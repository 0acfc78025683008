import pytest
import soundfile

from gepsc.graph import SAMPLE_RATE
from tests.support import struck


@pytest.fixture(scope="session")
def bell(tmp_path_factory):
    """A short recording with two partials."""
    path = tmp_path_factory.mktemp("targets") / "bell.wav"
    soundfile.write(path, struck(seconds=0.2, decay=20), SAMPLE_RATE)
    return path
