"""A short random walk over the page. For many long ones, set WALKS=SEEDS:STEPS, as in 20:150."""

import os

import pytest

from tests.web.random_walk import RandomWalk
from tests.web.rig import breed_briefly

SEEDS, STEPS = map(int, os.environ.get("WALKS", "1:25").split(":"))


@pytest.mark.needs("chromium")
@pytest.mark.parametrize("seed", range(SEEDS))
def test_what_is_saved_downloaded_or_shared_is_what_the_panel_shows(site, visit, seed):
    breed_briefly(site)
    walk = RandomWalk(site, visit(site.link), seed)
    walk.walk(STEPS)
    assert set(walk.checked) == {"save", "download", "share"}
