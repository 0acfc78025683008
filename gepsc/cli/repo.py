"""`gepsc repo`."""

import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gepsc.cli.common import (
    JsonOption,
    RepoOption,
    SynthArgument,
    TagsOption,
    argument,
    flag,
    option,
    print_json,
    tell,
)
from gepsc.cli.repo_display import print_records, print_synth, print_table, say, warn_of_problems
from gepsc.cli.repo_import import import_files
from gepsc.errors import SettingsError

if TYPE_CHECKING:
    from gepsc.archive import Archive

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Keep, find and label synths.")


def _open(repo: Path | None) -> "Archive":
    from gepsc.archive import Archive

    archive = Archive(repo)
    if repo and not os.path.exists(archive.folder):  # noqa: PTH110
        tell(f"There is no archive in {repo} yet, so only the starter synths are known.")
    return archive


def _archived(reference: str, archive: "Archive") -> str:
    """The name or id by which the archive knows the synth that `reference` means."""
    from gepsc.archive.synth_references import locate_one
    from gepsc.synth import read_synth

    place = locate_one(reference, archive.entry)
    if not isinstance(place, Path):
        return reference
    synth = read_synth(place)
    if not any(entry.id == synth.id for entry in archive.entries()):
        raise SettingsError(f"{reference} is not in the archive; `gepsc repo add` it first")
    return archive.entry(synth).sound_id


@app.command()
def add(
    files: Annotated[list[Path], argument("JSON files, folders that gepsc wrote, or logs.")],
    name: Annotated[str | None, option("TEXT", "Default: its own.")] = None,
    tags: TagsOption = None,
    repo: RepoOption = None,
) -> None:
    """Copy synths into the archive. A performance's log gives those that the archive lacks."""
    from gepsc.archive import Archive
    from gepsc.archive.argument_resolution import labelled
    from gepsc.archive.synth_references import synth_files

    if logs := [file for file in files if file.suffix.lower() == ".jsonl"]:
        if name is not None:
            raise SettingsError("--name goes with one synth, and a log holds many; rename it after")
        for log in logs:
            _add_from_log(log, tags or [], Archive(repo))
        files = [file for file in files if file not in logs]
    if name is None:
        files = [file for given in files for file in synth_files(given)]
    elif len(files) > 1:
        raise SettingsError("--name goes with one file; add them one at a time")
    synths = [labelled(file, name, tags or ()) for file in files]
    archive = Archive(repo)
    known = {entry.sound_id for entry in archive.entries()}
    for file, stored in zip(files, archive.add_all(synths), strict=True):
        fate = "already there" if stored.sound_id in known else "added"
        say(f"{file} is {fate} as {stored.name}")
        known.add(stored.sound_id)


def _add_from_log(path: Path, tags: list[str], archive: "Archive") -> None:
    from gepsc.archive.argument_resolution import labelled
    from gepsc.live.performance.log_format import find_log
    from gepsc.live.performance.log_reader import Log

    known = {entry.sound_id for entry in archive.entries()}
    new = {s.sound_id: s for s in Log(find_log(path)).synths() if s.sound_id not in known}
    stored = archive.add_all(labelled(synth, None, [*tags, path.stem]) for synth in new.values())
    names = ", ".join(synth.name for synth in stored)
    say(
        f"Added from {path}: {names}" if stored else f"{path} holds no synth that the archive lacks"
    )


@app.command("list")
def list_synths(
    text: Annotated[str, argument("Part of a name or a tag.")] = "",
    tags: TagsOption = None,
    ugens: Annotated[list[str] | None, option("UGEN", "May be repeated.", "--ugen")] = None,
    rating: Annotated[str | None, option("RANGE", "From 0 to 5.")] = None,
    date: Annotated[
        str | None, option("RANGE", "When it was made, such as 2026-03 or 2026-03-14..")
    ] = None,
    head: Annotated[str | None, option("RANGE", "The codons in a gene's head.")] = None,
    genes: Annotated[str | None, option("RANGE", "The number of genes.")] = None,
    cpu: Annotated[str | None, option("RANGE", "Percent of a core for one note.")] = None,
    brightness: Annotated[str | None, option("RANGE", "The spectral centroid in Hz.")] = None,
    noisiness: Annotated[str | None, option("RANGE", "From 0 for a tone to 1 for noise.")] = None,
    length: Annotated[str | None, option("RANGE", "In seconds.")] = None,
    pitch: Annotated[str | None, option("RANGE", "In Hz.")] = None,
    sort: Annotated[str, option("KEY", "name, or any of the above. -KEY descends.")] = "name",
    count: Annotated[int | None, option("N", "Only the first N.", min=1)] = None,
    repo: RepoOption = None,
    as_json: JsonOption = False,
) -> None:
    """List the synths that meet every condition.

    A RANGE is 200..800, 200.., ..800 or one value.
    """
    spans = {"rating": rating, "date": date, "head": head, "genes": genes, "cpu": cpu}
    spans |= {"brightness": brightness, "noisiness": noisiness, "length": length, "pitch": pitch}
    archive = _open(repo)
    found = archive.entries(text, tags=tags or (), ugens=ugens or (), sort=sort, **spans)[:count]
    if as_json:
        print_records(entry.dump() for entry in found)
    elif found:
        print_table(found, [sort.lstrip("-"), *(key for key, span in spans.items() if span)])
    else:
        tell("No synth meets those conditions.")
    warn_of_problems(archive)


@app.command()
def show(synth: SynthArgument, repo: RepoOption = None, as_json: JsonOption = False) -> None:
    """Show a synth's facts, lineage and source."""
    from gepsc.archive.synth_references import locate_one
    from gepsc.synth import read_synth

    archive = _open(repo)
    place = locate_one(synth, archive.entry)
    file = str(place if isinstance(place, Path) else place.path)
    found = read_synth(file)
    lineage = archive.lineage(found)
    if not as_json:
        return print_synth(found, file, lineage)
    from gepsc.archive.entry import Entry, summary

    path = Path(file).resolve()
    is_starter = not isinstance(place, Path) and place.starter
    more = {
        "scores": dict(found.scores),
        "settings": dict(found.settings),
        "controls": found.controls,
        "ancestors": [ancestor._asdict() for ancestor in lineage.ancestors],
        "children": [{"id": child.id, "name": child.name} for child in lineage.children],
        "source": found.to_sclang(),
    }
    return print_json(Entry(path.parent, path.name, is_starter, *summary(found)).dump() | more)


@app.command()
def tag(
    synth: SynthArgument,
    tags: Annotated[list[str], argument("Any words.")],
    remove: Annotated[bool, flag("--remove", "Take these tags away.")] = False,
    repo: RepoOption = None,
) -> None:
    """Give a synth tags."""
    archive = _open(repo)
    name = _archived(synth, archive)
    tagged = archive.tag(name, remove=tags) if remove else archive.tag(name, add=tags)
    say(f"{tagged.name}: {', '.join(tagged.tags) or 'no tags'}")


@app.command()
def rate(
    synth: SynthArgument,
    rating: Annotated[str, argument("From 0 to 5, or none.")],
    repo: RepoOption = None,
) -> None:
    """Rate a synth."""
    if rating not in ("none", *"012345"):
        raise SettingsError(f"a rating is a whole number from 0 to 5, or none, not {rating!r}")
    archive = _open(repo)
    rated = archive.rate(_archived(synth, archive), None if rating == "none" else int(rating))
    say(f"{rated.name}: {'not rated' if rated.rating is None else f'{rated.rating} of 5'}")


@app.command()
def rename(synth: SynthArgument, name: str, repo: RepoOption = None) -> None:
    """Give a synth another name. Its id, and so its lineage, stays."""
    archive = _open(repo)
    say(f"{synth} is now {archive.rename(_archived(synth, archive), name).name}")


@app.command()
def remove(
    synths: Annotated[list[str] | None, argument("Names in the archive.")] = None,
    undo: Annotated[bool, flag("--undo", "Bring these back, or what was last removed.")] = False,
    repo: RepoOption = None,
) -> None:
    """Take synths out of the archive. This can be undone."""
    archive = _open(repo)
    if undo:
        say(*(f"{synth.name} is back" for synth in archive.restore(*synths or ())))
    elif synths:
        removed = archive.remove(*(_archived(synth, archive) for synth in synths))
        originals = {entry.sound_id for entry in archive.entries() if entry.starter}
        for entry in removed:
            fate = "as in the starter archive again" if entry.sound_id in originals else "removed"
            say(f"{entry.name} is {fate}")
        tell("`gepsc repo remove --undo` undoes this.")
    else:
        raise SettingsError("name the synths to remove, or give --undo")


@app.command()
def similar(
    sound: Annotated[str, argument("A synth's name or JSON file, or a recording.")],
    count: Annotated[int, option("N", "How many to list.", min=1)] = 10,
    tags: TagsOption = None,
    start: Annotated[
        float | None, option("S", "Where to begin a recording.", min=0, max=1e6)
    ] = None,
    length: Annotated[
        float | None, option("S", "How much of it to hear.", min=0.01, max=30)
    ] = None,
    repo: RepoOption = None,
    as_json: JsonOption = False,
) -> None:
    """List the synths that sound most like a synth or a recording."""
    archive = _open(repo)
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as notices:
        found = archive.similar(sound, count, start=start, length=length, tags=tags or ())
    for notice in notices:
        tell(str(notice.message).replace("start and length", "--start and --length"))
    if as_json:
        print_records(entry.dump() | {"distance": round(far, 3)} for far, entry in found)
    elif found:
        print_table([entry for _, entry in found], distances=[far for far, _ in found])
    else:
        tell("There is no synth to compare it with.")
    warn_of_problems(archive)


app.command("import")(import_files)


@app.command()
def check(repo: RepoOption = None, as_json: JsonOption = False) -> None:
    """Read every file afresh, rebuild the index, and name whatever is wrong."""

    archive = _open(repo)
    count, problems = archive.check()
    if as_json:
        print_json({"folder": str(archive.folder), "synths": count, "problems": problems})
    else:
        say(*problems, f"{archive.folder}: synths {count}, problems {len(problems)}")
    if problems:
        raise typer.Exit(1)
