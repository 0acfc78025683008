"""The integrity checks behind `gepsc repo check`."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from gepsc.archive.entry import Entry
from gepsc.archive.name_normalising import folded
from gepsc.errors import GepscError
from gepsc.genomes.registry import load_genome


def problems_among(entries: Sequence[Entry]) -> list[str]:
    """A line for each damaged genome, and for each sound or name that is there twice."""
    problems = []
    own = [entry for entry in entries if not entry.starter]
    for entry in own:
        try:
            if genome := entry.load().genome:
                load_genome(genome, str(entry.path))
        except GepscError as error:
            problems.append(f"{error}; it plays, but cannot be bred from")
    for twins in _alike(own, lambda entry: entry.sound_id):
        files = " and ".join(str(entry.path) for entry in twins)
        problems.append(f"{files} hold the same sound; delete all but one")
    for twins in _alike(entries, lambda entry: folded(entry.name)):
        if len(ids := dict.fromkeys(entry.id[:8] for entry in twins)) > 1:
            problems.append(
                f"{' and '.join(ids)} share the name {twins[0].name!r}; "
                "give one another with `gepsc repo rename ID NAME`"
            )
    return problems


def _alike(entries: Sequence[Entry], key: Callable[[Entry], str]) -> Iterator[list[Entry]]:
    groups = defaultdict(list)
    for entry in entries:
        groups[key(entry)].append(entry)
    return (group for group in groups.values() if len(group) > 1)
