import json

import pytest

from gepsc.archive import Archive
from gepsc.errors import SettingsError
from gepsc.explore.run import Exploration
from tests.support import run_gepsc


def test_explore_adds_its_finds_to_the_archive():
    done = run_gepsc("explore", "--percussive", "--generations", 1, "--keep", 3, "--json")
    report = json.loads(done.stdout)
    assert report["cells"] > 3
    assert str(report["seed"]) in done.stderr
    stored = Archive().entries(tags=["explored", "percussive"])
    assert {e.id for e in stored if not e.starter} == {each["id"] for each in report["synths"]}
    assert len(report["synths"]) == 3
    assert Archive().find(report["synths"][0]["name"]).settings["seed"] == report["seed"]


def test_a_drift_leaves_a_line_of_descent():
    done = run_gepsc("explore", "--drift", "--from", "kick", "--keep", 3, "--seed", 1, "--jobs", 1)
    first, second, third = (line.split()[0] for line in done.stdout.splitlines()[1:])
    assert [each.name for each in Archive().lineage(third).ancestors] == [second, first, "kick"]


def test_an_interrupted_exploration_keeps_what_it_found():
    def interrupt(progress):
        raise KeyboardInterrupt

    settings = {"recipe": "paper", "head": 3}
    found = Exploration(settings=settings, drift=True, seconds=600, jobs=1).execute(interrupt)
    assert found.interrupted
    assert [synth.genome["kind"] for synth in found.synths] == ["paper"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"seconds": float("nan")}, "positive"),
        ({"generations": 0}, "at least 1"),
        ({"keep": 0}, "between 1"),
        ({"percussive": True, "settings": {"sustain": True}}, "leave out --percussive"),
        ({"settings": {"genome": "patch"}}, "--from"),
        ({"settings": {"palette": "SineOsc"}}, "did you mean 'SinOsc'"),
        ({"parents": ["kick", "hat"], "drift": True}, "only once"),
        ({"parents": ["kick"], "settings": {"recipe": "paper"}}, "one kind"),
    ],
)
def test_a_mistake_is_explained(arguments, message):
    parents = [Archive().find(name) for name in arguments.get("parents", ())]
    with pytest.raises(SettingsError, match=message):
        Exploration(**arguments | {"parents": parents}).execute()
