"""Finds what is wrong in an archive, trusting nothing that the index remembers."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from gepsc.archive.archive import Archive
from gepsc.archive.entry import Entry
from gepsc.archive.names import folded
from gepsc.errors import GepscError
from gepsc.genomes.registry import load_genome


def check_archive(archive: Archive) -> tuple[int, list[str]]:
    """How many of the user's synths were read, and a line for each problem. It changes no synth."""
    archive.reindex()
    entries = archive.entries(sort="date")
    problems = list(archive.problems)
    own = [entry for entry in entries if not entry.starter]
    for entry in own:
        try:
            if genome := entry.load().genome:
                load_genome(genome, str(entry.path))
        except GepscError as error:
            problems.append(f"{error}; it plays, but cannot be bred from")
    for twins in _alike(own, lambda entry: entry.id):
        files = " and ".join(str(entry.path) for entry in twins)
        problems.append(f"{files} hold the same sound; delete all but one")
    for twins in _alike(entries, lambda entry: folded(entry.name)):
        if len(ids := dict.fromkeys(entry.id[:8] for entry in twins)) > 1:
            problems.append(
                f"{' and '.join(ids)} share the name {twins[0].name!r}; "
                "give one another with `gepsc repo rename ID NAME`"
            )
    return len(own), problems


def _alike(entries: Sequence[Entry], key: Callable[[Entry], str]) -> Iterator[list[Entry]]:
    groups = defaultdict(list)
    for entry in entries:
        groups[key(entry)].append(entry)
    return (group for group in groups.values() if len(group) > 1)
