"""Synths as the files that other tools load, each by its own conventions."""

from collections.abc import Mapping, Sequence
from pathlib import Path, PurePath
from typing import Protocol

from gepsc.archive.exporting import foxdot, sfz, sonicpi, supercollider, superdirt
from gepsc.archive.exporting.sfz import OnProgress, drum_map
from gepsc.archive.exporting.taken_names import played_name
from gepsc.errors import SettingsError, suggestion
from gepsc.graph.lowering import synthdef_name
from gepsc.synth import Synth
from gepsc.system.file_sets import check_file_set, write_file_set

__all__ = ["HOSTS", "export_files", "renaming", "usage", "write_exports"]


class Host(Protocol):
    """A module that knows one tool."""

    def files(self, synth: Synth) -> dict[str, bytes | str]:
        """The contents of each file, by what follows the synth's name in its path."""
        ...

    def usage(self, synth: Synth, folder: str) -> str:
        """The lines that load the files from `folder` and play them."""
        ...


HOSTS: dict[str, Host] = {
    "sclang": supercollider,
    "superdirt": superdirt,
    "sonicpi": sonicpi,
    "foxdot": foxdot,
    "sfz": sfz,
}


def _host(name: str) -> Host:
    if name not in HOSTS:
        raise SettingsError(f"gepsc cannot export to {name!r}{suggestion(name, HOSTS)}")
    return HOSTS[name]


def export_files(
    synth: Synth, host: str, engine: str = "auto", on_progress: OnProgress | None = None
) -> dict[str, bytes]:
    """The contents of each file by its name. They hold no date and no path of this machine.

    Only `sfz` needs an engine, and takes long enough to report its progress.
    """
    made = sfz.files(synth, engine, on_progress) if host == "sfz" else _host(host).files(synth)
    return {
        synthdef_name(synth.name) + extension: text.encode() if isinstance(text, str) else text
        for extension, text in made.items()
    }


def write_exports(
    synths: Sequence[Synth],
    host: str,
    folder: Path,
    on_progress: OnProgress | None = None,
    kits: Mapping[str, Sequence[Synth]] | None = None,
) -> list[Path]:
    """Write the files of all the synths or of none, and return their paths.

    For sfz, each of the `kits` becomes one drum map. By default they are found among the synths.
    """
    obsolete: list[str] = []
    files: dict[str, bytes] = {}
    if host == "sfz":  # its samples take long to render, and depend in number on the synth
        kits = drum_map.kits_among(synths) if kits is None else kits
        synths = [each for each in synths if not any(each in drums for drums in kits.values())]
        names = [synthdef_name(synth.name) for synth in synths]
        if clash := {*map(str.casefold, names)} & {*map(str.casefold, kits)}:
            raise SettingsError(
                f"a kit and a synth would both be written as {min(clash)}.sfz; "
                "export them to different folders"
            )
        check_file_set(folder, [f"{name}.sfz" for name in (*kits, *names)])
        obsolete = [sample for name in (*kits, *names) for sample in sfz.samples_in(folder, name)]
        for name, drums in kits.items():
            files |= drum_map.files(name, drums, on_progress)
    files |= _files_of_all(synths, host, on_progress)
    samples_first = dict(sorted(files.items(), key=lambda file: "/" not in file[0]))
    write_file_set(folder, samples_first, obsolete)
    return [folder / name for name in files]


def _files_of_all(
    synths: Sequence[Synth], host: str, on_progress: OnProgress | None
) -> dict[str, bytes]:
    """The files of several synths, for one folder."""
    files: dict[str, bytes] = {}
    owners: dict[str, Synth] = {}
    for synth in synths:
        for name, content in export_files(synth, host, on_progress=on_progress).items():
            # Folded, because most users' disks do not tell upper from lower case.
            owner = owners.setdefault(name.casefold(), synth)
            if owner.sound_id != synth.sound_id:
                raise SettingsError(
                    f"{owner.name} and {synth.name} would both be written as {name}; "
                    "rename one, or export them to different folders"
                )
            files[name] = content
    return files


def usage(synth: Synth, host: str, folder: PurePath) -> str:
    """The few lines that load and play `synth` in `host`, once its files are in `folder`."""
    return _host(host).usage(synth, folder.as_posix())


def renaming(synth: Synth, host: str) -> str:
    """What to tell the user if the synth has to go by another name in `host`."""
    own, played = synthdef_name(synth.name), played_name(synth.name, host)
    return f"{host} has its own {own}, so play this one as {played}." if played != own else ""
