from contextlib import closing

import pytest

from gepsc.engines.registry import open_engine


@pytest.fixture(scope="module")
def scsynth():
    with closing(open_engine("scsynth")) as engine:
        yield engine
