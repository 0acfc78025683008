"""The one place where the page's synths are found, named, saved and removed."""

import re
import threading
from collections import OrderedDict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from gepsc.archive import Archive, Entry
from gepsc.archive.name_normalising import checked_label
from gepsc.errors import GepscError, SettingsError
from gepsc.finishing.control_settings import Controls, check_controls, synth_as_set, voice_as_set
from gepsc.synth import Synth
from gepsc.web.media import Clip, audition
from gepsc.web.persistent_breeding import PersistentBreeding

Card = dict[str, Any]
"""What the page needs to list a synth: its `ref`, `id`, `name`, and how it is `saved`."""

_KEPT_SHOWN = 400
_UNCHANGED_BY_MACROS = {"amp", "pan", "stretch"}
_REF = re.compile(
    r"(?P<place>bred|parent)-(?P<number>\d{1,16})-(?P<at>\d{1,2})"
    r"|(?P<source>synth|archive|match|immigrant)-(?P<key>[0-9a-f]{16})"
)


class GoneError(GepscError):
    """The page asked for a synth that is no longer here."""

    def __init__(self) -> None:
        super().__init__("that synth is no longer here; choose another")


class SynthDirectory:
    """Every synth that the page has been shown, each under one name and one *ref*.

    A ref is `synth-SOUND_ID`, wherever the synth is listed. The refs of version 0.1.0, which name a
    place, are understood too. Once a synth is saved, the archive's copy is the one that counts.
    """

    def __init__(self, archive: Archive, breeding: PersistentBreeding, engine: str) -> None:
        self._archive, self._breeding, self._engine = archive, breeding, engine
        # A synth that has left every list may still be the one that the listener has chosen.
        self._shown: OrderedDict[str, Synth] = OrderedDict()
        self._finished_as: dict[str, str] = {}
        """The sound id that each bred synth took on with its macros, by the one that it had."""
        self._showing, self._editing = threading.Lock(), threading.RLock()

    def cards(self, synths: Iterable[Synth]) -> list[Card]:
        """The card of each synth, whose ref then stays valid for a good while."""
        listed = list(synths)
        saved = self._saved() if listed else {}
        return [self._card(synth, saved) for synth in listed]

    def card(self, synth: Synth) -> Card:
        return self.cards([synth])[0]

    def entry_card(self, entry: Entry) -> Card:
        saved = {key: getattr(entry, key) for key in ("name", "tags", "rating", "starter")}
        return self._identity(entry) | {"saved": saved}

    def find(self, ref: str) -> Synth:
        synth = self._located(ref)
        entry = self._saved().get(synth.sound_id)
        return entry.load() if entry else synth

    def clip(self, ref: str, controls: Controls) -> Clip:
        """The synth's sound with the sliders at `controls`."""
        synth = self._located(ref)
        if controls:
            check_controls(synth, controls)
            return audition(voice_as_set(synth.graph, controls), self._engine, synth.graph)
        sound = self._breeding.loaded.sound_of(synth)
        return audition(synth.graph, self._engine) if sound is None else Clip(sound)

    def name(self, ref: str, name: str | None) -> Synth:
        """Name a synth, in the archive too if it is there. One that was bred gets its macros."""
        with self._editing:
            synth = self.find(ref)
            name = checked_label(name, "name") if name else synth.name
            if name != synth.name and synth.sound_id in self._saved():
                self._archive.rename(synth, name)
            if bred := self._breeding.loaded.find(synth.sound_id):
                self._finish(bred, name)
            self._show(replace(synth, name=name))
            return self.find(ref_of(synth))

    def finished(self, ref: str, name: str | None, controls: Controls) -> Synth:
        """The synth as it leaves the page: under `name`, with its macros, and as it is set."""
        name = checked_label(name, "name") if name else None
        with self._editing:
            original = self.find(ref)
            # New macros would give other meanings to any other sliders that have been moved.
            if controls.keys() <= _UNCHANGED_BY_MACROS and original.sound_id not in self._saved():
                original = self.name(ref, None if controls else name)
        synth = synth_as_set(original, controls, self._engine)
        if synth.id != original.id and original.sound_id not in self._saved():
            synth = replace(synth, parents=(*synth.parents, *original.parents))
        return replace(synth, name=name or synth.name)

    def save(self, ref: str, name: str | None, controls: Controls) -> Synth:
        """Add the finished synth to the archive. If it is there already, `name` renames it."""
        with self._editing:
            synth = self.finished(ref, name, controls)
            is_new = synth.sound_id not in self._saved()
            stored = self._archive.add(synth)
            return self.name(ref_of(stored), None if is_new else name)

    def remove(self, ref: str) -> Synth:
        """Take a synth out of the archive. It can still be played, and `restore` puts it back."""
        with self._editing:
            synth = self.find(ref)
            self._archive.remove(synth.sound_id)
            self._show(synth)
            return synth

    def restore(self, ref: str) -> Synth:
        with self._editing:
            (synth,) = self._archive.restore(ref.removeprefix("synth-"))
            return self.name(ref_of(synth), None)

    def _saved(self) -> dict[str, Entry]:
        return {entry.sound_id: entry for entry in self._archive.entries(sort="-date")}

    def _identity(self, synth: Synth | Entry) -> Card:
        former = [old for old, new in self._finished_as.copy().items() if new == synth.sound_id]
        formerly = {"formerly": f"synth-{former[0]}"} if former else {}
        return {"ref": ref_of(synth), "id": synth.id, "name": synth.name, **formerly}

    def _card(self, synth: Synth, saved: Mapping[str, Entry]) -> Card:
        synth = self._unsaved(synth.sound_id) or synth
        self._show(synth, replacing=False)  # even if it is saved, since an old ref may name it
        if entry := saved.get(synth.sound_id):
            return self.entry_card(entry)
        return self._identity(synth) | {"saved": None}

    def _show(self, synth: Synth, replacing: bool = True) -> None:
        with self._showing:
            if replacing or synth.sound_id not in self._shown:
                self._shown[synth.sound_id] = synth
            self._shown.move_to_end(synth.sound_id)
            if len(self._shown) > _KEPT_SHOWN:
                self._shown.popitem(last=False)

    def _unsaved(self, sound_id: str) -> Synth | None:
        """The synth as the generations or the page's other lists have it."""
        sound_id = self._finished_as.get(sound_id, sound_id)
        return self._breeding.loaded.find(sound_id) or self._shown.get(sound_id)

    def _located(self, ref: str) -> Synth:
        if not (parts := _REF.fullmatch(ref)):
            raise GoneError
        key = parts["key"]
        try:
            if parts["place"]:
                generation = self._breeding.session.generation(int(parts["number"]))
                bred = [candidate.synth for candidate in generation.candidates]
                return (bred if parts["place"] == "bred" else generation.parents)[int(parts["at"])]
            if parts["source"] in ("match", "immigrant"):
                with self._showing:
                    return {synth.id: synth for synth in self._shown.values()}[key]
            return self._unsaved(key) or self._archive.find(key)
        except (LookupError, SettingsError):
            raise GoneError from None

    def _finish(self, bred: Synth, name: str) -> None:
        """Keep a bred synth, and mend the lineage of the descendants that were saved before it."""
        with self._breeding.changing() as session:
            kept, descendants = session.keep_synth(bred, name)
            if kept.sound_id != bred.sound_id:
                self._finished_as[bred.sound_id] = kept.sound_id
        self._show(kept)
        parents_of = {synth.sound_id: synth.parents for synth in descendants}
        for entry in self._saved().values():
            renumbered = tuple(kept.id if each == bred.id else each for each in entry.parents)
            parents = parents_of.get(entry.sound_id, renumbered)
            if parents != tuple(entry.parents):
                self._archive.set_parents(entry.sound_id, parents)


def ref_of(synth: Synth | Entry) -> str:
    """The name by which the page asks for a synth."""
    return f"synth-{synth.sound_id}"
