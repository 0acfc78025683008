from datetime import UTC, datetime

import pytest

from gepsc.archive import Archive
from gepsc.errors import SettingsError
from tests.archive.sample_synths import beep, own


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    def noon(*day):
        return datetime(*day, 12, tzinfo=UTC)

    low = {"brightness": 200, "pitch": 110, "length": 2}
    hiss = {"brightness": 9000, "pitch": None, "noisiness": 0.9, "length": 0.5}
    archive = Archive(tmp_path_factory.mktemp("synths"))
    archive.add_all(
        [
            beep(1, "a", tags=("Soft", "low"), rating=5, heard=low, created=noon(2024, 3, 14)),
            beep(2, "B", tags=("soft",), rating=0, head=8, genes=3, created=noon(2024, 4, 20)),
            beep(3, "c", ugen="Saw", head=6, genes=2, heard=hiss, created=noon(2025, 1, 10)),
            beep(4, "d", features=None, genome=None, created=noon(2023, 6, 10)),
        ]
    )
    return archive


@pytest.mark.parametrize(
    ("conditions", "expected"),
    [
        ({"tags": ["SOFT"]}, "aB"),
        ({"tags": ["soft", "low"]}, "a"),
        ({"text": "OF"}, "aB"),
        ({"rating": "1.."}, "a"),
        ({"rating": 0}, "B"),
        ({"date": "2024"}, "aB"),
        ({"date": "2024-04.."}, "Bc"),
        ({"date": "2024-03-13..2024-03"}, "a"),
        ({"head": "6..8"}, "Bc"),
        ({"genes": "2"}, "c"),
        ({"ugens": ["saw"]}, "c"),
        ({"ugens": ["Pluck"]}, ""),
        ({"kind": "test"}, "aBc"),
        ({"cpu": "..100"}, "aBcd"),
        ({"cpu": "50.."}, ""),
        ({"brightness": (None, 1000)}, "aB"),
        ({"noisiness": ".5.."}, "c"),
        ({"length": "0.4..1e1"}, "ac"),
        ({"pitch": "445"}, "B"),
        ({"pitch": "466"}, ""),
        ({"pitch": "..", "tags": "low"}, "a"),
        ({"sort": "-name"}, "dcBa"),
        ({"sort": "rating"}, "Bacd"),
        ({"sort": "-rating"}, "aBcd"),
        ({"sort": "date"}, "daBc"),
        ({"sort": "-head"}, "Bcad"),
        ({"sort": "genes"}, "acBd"),
        ({"sort": "tag"}, "Bacd"),
        ({"sort": "ugen"}, "caBd"),
        ({"sort": "-brightness"}, "cBad"),
        ({"sort": "-noisiness"}, "caBd"),
        ({"sort": "length"}, "Bcad"),
        ({"sort": "-pitch"}, "Bacd"),
    ],
)
def test_filters_and_orders(archive, conditions, expected):
    assert "".join(own(archive, **conditions)) == expected


def test_sorting_by_cpu(archive):
    costs = [entry.cpu for entry in archive.entries(sort="cpu")]
    assert costs == sorted(costs)
    assert costs[0] < costs[-1]


@pytest.mark.parametrize(
    ("conditions", "message"),
    [
        ({"sort": "brigthness"}, "did you mean 'brightness'"),
        ({"ugens": ["SineOsc"]}, "did you mean 'SinOsc'"),
        ({"lenght": 1}, "did you mean 'length'"),
        ({"pitch": "high"}, "such as 2..5"),
        ({"pitch": "nan"}, "such as 2..5"),
        ({"pitch": "5..2"}, "rising"),
        ({"date": "14/3/2024"}, "such as 2026-03-01"),
        ({"date": "2025..2024"}, "rising"),
    ],
)
def test_a_bad_condition_is_explained(archive, conditions, message):
    with pytest.raises(SettingsError, match=message):
        archive.entries(**conditions)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("cafe", "Café"),
        ("CAFÉ", "cafe"),
        ("cafe\u0301", "Café"),
        ("bjorn", "Bjørn"),
        ("鼓", "太鼓"),
    ],
)
def test_a_search_disregards_accents(tmp_path, text, name):
    archive = Archive(tmp_path / "synths")
    archive.rename("hat", name)
    assert archive.names(text) == [name]
