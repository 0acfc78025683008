"""The version, by which a cluster and the archive's index tell one release from another."""

from gepsc import __version__
from tests.docs.pages import text_of
from tests.support import run_gepsc


def test_it_is_not_an_earlier_releases_and_the_manual_states_it():
    assert __version__ != "0.1.0"  # which both earlier releases called themselves
    assert run_gepsc("--version").stdout == f"gepsc {__version__}\n"
    assert f"This is gepsc {__version__}," in text_of("files.md")
