"""A folder of synths, seen together with the starter archive."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gepsc.archive.argument_resolution import labelled, timbre_of
from gepsc.archive.entry import Entry
from gepsc.archive.file_store import FileStore
from gepsc.archive.index import Index, Listing
from gepsc.archive.lineage import Lineage, trace_lineage
from gepsc.archive.name_normalising import checked_label, distinct_tags, folded, free_name, tidied
from gepsc.archive.query import Span, closest, ordered, select
from gepsc.errors import FormatError, SettingsError, suggestion
from gepsc.system.files import bundled, data_folder

if TYPE_CHECKING:
    from gepsc.archive.argument_resolution import Sound
    from gepsc.archive.importing import ImportReport
    from gepsc.listening.analysis.features import Features
    from gepsc.synth import Synth

_SHORTEST_ID = 6


class Archive:
    """A folder of synths: by default $GEPSC_REPO, else one in the user's data folder.

    The starter synths are always there too. A `name` is a synth's name in any case, six or more
    characters of its id, its `sound_id`, or the Synth itself. Every call sees the folder as it is
    at that moment, and any number of threads and processes may use it.

    >>> archive = gepsc.Archive("synths")
    >>> archive.folder.name, archive.find("kick").name, archive.problems
    ('synths', 'kick', [])
    """

    def __init__(self, folder: str | PathLike[str] | None = None) -> None:
        folder = folder or os.environ.get("GEPSC_REPO") or data_folder() / "archive"
        self.folder = Path(os.path.realpath(os.path.expanduser(folder)))  # noqa: PTH111
        starter = bundled("repository").resolve()
        self._indexes = [Index(self.folder)]
        if starter != self.folder:
            self._indexes.append(Index(starter, starter=True))
        self._store = FileStore(self.folder)
        self.problems: list[str] = []
        """A line for each file that the latest call had to pass over."""

    def __repr__(self) -> str:
        return f"Archive({str(self.folder)!r})"

    def entries(
        self,
        text: str = "",
        *,
        tags: Sequence[str] = (),
        ugens: Sequence[str] = (),
        kind: str | None = None,
        sort: str = "name",
        **spans: Span | None,
    ) -> list[Entry]:
        """The entries with `text` in a name or tag, all `tags` and `ugens`, and within `spans`.

        The spans and the fields of an entry are those of `gepsc repo list`.

        >>> darkest, *_ = archive.entries(tags=["drum"], length=(None, 1), sort="brightness")
        >>> darkest.brightness < 200, darkest.load().name == darkest.name
        (True, True)
        """
        found = select(self._everything(), text, _several(tags), _several(ugens), kind, spans)
        return ordered(found, sort)

    def names(self, text: str = "", **conditions: Any) -> list[str]:
        """The names of what `entries` finds.

        >>> archive.names(tags=["kick"])
        ['boom', 'kick', 'thump']
        """
        return list(dict.fromkeys(entry.name for entry in self.entries(text, **conditions)))

    def entry(self, name: str | Synth) -> Entry:
        """What is known of one synth without opening its file.

        >>> archive.entry("pad").sustained
        True
        """
        return self._among(self._everything(), name)

    def find(self, name: str) -> Synth:
        """The synth of that name.

        >>> archive.find("Bell").tags
        ('bell',)
        """
        return self.entry(name).load()

    def nearest(self, features: Features, count: int, kind: str | None = None) -> list[Synth]:
        """The synths that sound most like one with those `features`, itself among them.

        >>> [synth.name for synth in archive.nearest(archive.find("kick").features, 1)]
        ['kick']
        """
        entries = (entry for entry in self._everything() if kind in (None, entry.kind))
        return [entry.load() for _, entry in closest(entries, features.timbre, count)]

    def similar(self, sound: Sound, count: int = 10, **options: Any) -> list[tuple[float, Entry]]:
        """The entries that sound most like a synth or a recording, each after its distance.

        `sound` is a Synth, a name, a path, or an array with its `sample_rate`. The options
        `start` and `length` choose an excerpt, and any others are conditions of `entries`.

        >>> (near, _), (far, entry) = archive.similar("kick", 2, tags=["kick"])
        >>> near < far, entry.name in ("boom", "thump")
        (True, True)
        """
        excerpt = [options.pop(key, None) for key in ("start", "length", "sample_rate")]
        own_id, timbre = timbre_of(sound, self.entry, *excerpt)
        return closest((e for e in self.entries(**options) if e.id != own_id), timbre, count)

    def lineage(self, synth: str | Synth) -> Lineage:
        """Its `ancestors`, each with a `depth`, an `id` and a `name`, and its `children` here.

        >>> mutant = archive.find("hat").mutate(seed=1)
        >>> [(each.depth, each.name) for each in archive.lineage(mutant).ancestors]
        [(1, 'hat')]
        """
        entries = self._everything()
        subject = self._among(entries, synth) if isinstance(synth, str) else synth
        return trace_lineage(subject.id, subject.parents, ordered(entries, "date"))

    def add(
        self, synth: Synth | str | PathLike[str], name: str | None = None, tags: Sequence[str] = ()
    ) -> Synth:
        """Store a Synth, its JSON file or the best of a run's folder, and return it as stored.

        It gets a number after its name if that was taken. If its sound is here already, that one
        stays, and gains its tags and a missing rating.

        >>> archive.add(archive.find("hat").mutate(seed=1), name="hat", tags=["mine"]).name
        'hat_2'
        """
        return self.add_all([labelled(synth, name, _several(tags))])[0]

    def add_all(self, synths: Iterable[Synth]) -> list[Synth]:
        """Store many synths as `add` does, with only one look through the archive.

        >>> len(archive.add_all(archive.find("hat").mutate(seed=seed) for seed in (1, 2)))
        2
        """
        waiting = list(synths)
        with self._store.locked():
            return self._admit(waiting, self._everything())

    def tag(self, name: str | Synth, add: Sequence[str] = (), remove: Sequence[str] = ()) -> Synth:
        """Give a synth tags, or take them away. A starter synth is changed in a copy.

        >>> archive.tag("kick", add=["techno"], remove=["drum"]).tags
        ('kick', 'techno')
        """
        unwanted = {folded(tidied(tag)) for tag in _several(remove)}
        with self._store.locked():
            entry = self.entry(name)
            tags = distinct_tags([*filter(tidied, entry.tags), *_several(add)])
            return self._change(entry, tags=tuple(t for t in tags if folded(t) not in unwanted))

    def rate(self, name: str | Synth, rating: int | None) -> Synth:
        """From 0 to 5, or None to take the rating away.

        >>> archive.rate("kick", 5).rating
        5
        """
        if rating is not None and (type(rating) is not int or not 0 <= rating <= 5):
            raise SettingsError(f"a rating is a whole number from 0 to 5, not {rating!r}")
        with self._store.locked():
            return self._change(self.entry(name), rating=rating)

    def rename(self, name: str | Synth, new_name: str) -> Synth:
        """Give a synth another name. Its id, and so its lineage, stays.

        >>> archive.rename("kick", "thud").name
        'thud'
        """
        new_name = checked_label(new_name, "name")
        with self._store.locked():
            entries = self._everything()
            entry = self._among(entries, name)
            if any(folded(e.name) == folded(new_name) and e is not entry for e in entries):
                raise SettingsError(
                    f"another synth is named {new_name!r}; choose another name, or rename that one"
                )
            synth = self._change(entry, name=new_name)
            if not entry.starter:
                self._store.refile(synth, entry.path)
            return synth

    def set_parents(self, name: str | Synth, parents: Sequence[str]) -> Synth:
        """Replace the ids of the synths that a synth was bred from.

        >>> archive.set_parents("thump", [archive.find("kick").id]).name
        'thump'
        >>> [entry.name for entry in archive.lineage("kick").children]
        ['thump']
        """
        with self._store.locked():
            return self._change(self.entry(name), parents=tuple(_several(parents)))

    def remove(self, *names: str | Synth) -> list[Entry]:
        """Set them aside, all or none, for `restore`. A changed starter synth is as new again.

        >>> archive.rename("kick", "thud").name
        'thud'
        >>> [entry.name for entry in archive.remove("thud")], archive.names("thud")
        (['thud'], [])
        """
        with self._store.locked():
            entries = self._everything()
            chosen = {entry.path: entry for entry in (self._among(entries, n) for n in names)}
            for entry in chosen.values():
                if entry.starter:
                    raise SettingsError(
                        f"{entry.name} is in the starter archive, which is always there; "
                        "to free its name, rename it"
                    )
            self._store.remove(list(chosen))
            return list(chosen.values())

    def restore(self, *names: str) -> list[Synth]:
        """Bring back removed synths by name, or with no name, all that the last `remove` took.

        >>> removed = archive.remove(archive.rename("kick", "thud"))
        >>> [synth.name for synth in archive.restore()]
        ['thud']
        """
        with self._store.locked():
            removed = self._removed(names)
            # A starter synth's copy comes back whole, rather than merged with the original.
            sounds = {synth.sound_id for synth in removed.values()}
            entries = [e for e in self._everything() if not (e.starter and e.sound_id in sounds)]
            restored = self._admit(list(removed.values()), entries)
            for path in removed:
                self._store.forget(path)
            return restored

    def check_writable(self) -> None:
        """Raise now what `add` would raise after a long search.

        >>> archive.check_writable()
        """
        with self._store.locked():
            self._store.check_room()

    def check(self) -> tuple[int, list[str]]:
        """Read every file afresh. Returns how many synths are yours, and a line for each problem.

        >>> archive.check()
        (0, [])
        """
        from gepsc.archive.integrity import problems_among

        for index in self._indexes:
            index.discard()
        entries = self.entries(sort="date")
        return sum(not entry.starter for entry in entries), self.problems + problems_among(entries)

    def export(
        self,
        *synths: str | Synth,
        to: str,
        out: str | PathLike[str],
        on_progress: Callable[[float, str], object] | None = None,
    ) -> list[Path]:
        """Write synths into the folder `out` for sclang, superdirt, sonicpi, foxdot or sfz.

        For sfz, `on_progress` gets the share of a synth that is rendered, and a text.

        >>> [path.name for path in archive.export("kick", to="sclang", out="exports")]
        ['kick.scd', 'kick.scsyndef']
        """
        from gepsc.archive.exporting import write_exports

        found = [self.find(each) if isinstance(each, str) else each for each in synths]
        return write_exports(found, to, Path(out), on_progress)

    def import_files(self, *paths: str | PathLike[str], engine: str = "auto") -> ImportReport:
        """Add the SynthDefs in sclang source, .scsyndef files or folders. Nothing is executed.

        The report lists what was `imported`, what was `skipped` and why, and what was `unreadable`.

        >>> with open("beep.scd", "w") as file:
        ...     print(r"SynthDef(\\beep, { Out.ar(0, SinOsc.ar(440) * Line.kr(1, 0)) })", file=file)
        >>> [each["name"] for each in archive.import_files("beep.scd").imported]
        ['beep']
        """
        from gepsc.archive.importing import import_files

        return import_files([Path(path) for path in paths], self.add_all, engine)

    def _everything(self) -> list[Entry]:
        """The user's synths, and the starter ones that the user has no copy of."""
        own, *others = (index.listing() for index in self._indexes)
        starter = others[0] if others else Listing([], [])
        self.problems = own.problems + starter.problems
        sounds = {entry.sound_id for entry in own.entries}
        # A copy whose level or release was edited still stands in, while it has the same name.
        namesakes = {(entry.id, entry.name) for entry in own.entries}
        return own.entries + [
            entry
            for entry in starter.entries
            if entry.sound_id not in sounds and (entry.id, entry.name) not in namesakes
        ]

    def _among(self, entries: Sequence[Entry], name: str | Synth) -> Entry:
        if not isinstance(name, str):
            if not any(entry.id == getattr(name, "id", None) for entry in entries):
                raise SettingsError(f"{name!r} is not in the archive; add it first")
            is_here = any(entry.sound_id == name.sound_id for entry in entries)
            name = name.sound_id if is_here else name.id
        key = folded(name)
        found = [entry for entry in entries if key in (folded(entry.name), entry.sound_id)]
        if not found and len(key) >= _SHORTEST_ID:
            found = [entry for entry in entries if entry.id.startswith(key)]
            if len({entry.id for entry in found}) > 1:
                raise SettingsError(f"several ids begin with {name}; give more of it")
        if found:
            # A merge can bring a second synth of one name. Sets go on playing the older.
            return min(found, key=lambda entry: (entry.starter, entry.created, entry.file))
        if key.endswith(".json"):
            raise SettingsError(f"there is no file {name}; check the path")
        for problem in self.problems:
            if any(f"{os.sep}{key}{end}" in folded(problem) for end in ("-", ".json")):
                raise FormatError(problem)
        hint = suggestion(name[:200], (entry.name for entry in entries))
        raise SettingsError(
            f"the archive has no synth named {name!r}{hint or '; see `gepsc repo list`'}"
        )

    def _change(self, entry: Entry, **changes: Any) -> Synth:
        """A starter synth is changed in a copy, which from then on stands in for it."""
        synth = entry.load()
        if any(getattr(synth, key) != value for key, value in changes.items()):
            synth = replace(synth, **changes)
            self._store.write(synth, None if entry.starter else entry.path)
        return synth

    def _admit(self, synths: Sequence[Synth], entries: Sequence[Entry]) -> list[Synth]:
        taken = {folded(entry.name) for entry in entries}
        known = {entry.sound_id: entry for entry in entries}
        stored: dict[str, Synth] = {}
        for synth in synths:
            sound, tags = synth.sound_id, list(filter(tidied, synth.tags))
            if earlier := stored.get(sound) or (sound in known and known[sound].load()):
                rating = synth.rating if earlier.rating is None else earlier.rating
                merged = distinct_tags([*filter(tidied, earlier.tags), *tags])
                stored[sound] = replace(earlier, tags=merged, rating=rating)
            else:
                name = free_name(synth.name, taken)
                stored[sound] = replace(synth, name=name, tags=distinct_tags(tags))
                taken.add(folded(name))
        self._store.write_new(synth for sound, synth in stored.items() if sound not in known)
        for sound in stored.keys() & known.keys():
            self._change(known[sound], tags=stored[sound].tags, rating=stored[sound].rating)
        return [stored[synth.sound_id] for synth in synths]

    def _removed(self, names: Sequence[str]) -> dict[Path, Synth]:
        from gepsc.synth import read_synth

        wanted = {folded(name): name for name in names}
        found, others = {}, []
        for removal in self._store.removals():
            for path in removal:
                with suppress(FormatError):  # damaged since: it stays where it is
                    synth = read_synth(path)
                    others.append(synth.name)
                    key = synth.sound_id if synth.sound_id in wanted else folded(synth.name)
                    if not names or key in wanted:
                        found[path] = synth
                        wanted.pop(key, "")
            if found and not wanted:
                return found
        if not names:
            raise SettingsError(f"nothing has been removed from {self.folder}")
        missing = next(iter(wanted.values()))
        raise SettingsError(f"no removed synth is named {missing!r}{suggestion(missing, others)}")


def _several(labels: Sequence[str]) -> Sequence[str]:
    return [labels] if isinstance(labels, str) else labels
