"""`gepsc explore`."""

from pathlib import Path
from typing import Annotated

import typer

from gepsc.cli.common import (
    EngineOption,
    JobsOption,
    JsonOption,
    RepoOption,
    chosen_settings,
    flag,
    option,
    print_json,
    progress_bar,
    tell,
)
from gepsc.cli.repo_display import print_table
from gepsc.system.signals_and_streams import INTERRUPTED


def explore(
    seconds: Annotated[float | None, option("S", "Search for this long. Default: 30.")] = None,
    generations: Annotated[
        int | None, option("N", "Stop here, so that the search repeats exactly.")
    ] = None,
    keep: Annotated[int, option("N", "The most synths to add.")] = 20,
    percussive: Annotated[
        bool, flag("--percussive", "Only sounds that strike and die away.")
    ] = False,
    sustain: Annotated[bool, flag("--sustain", "Synths that hold until gate falls.")] = False,
    drift: Annotated[bool, flag("--drift", "Wander: each winner becomes the next target.")] = False,
    parents: Annotated[
        list[str] | None, option("SYNTH", "Explore around this. May be repeated.", "--from")
    ] = None,
    seed: Annotated[int | None, option("N", "Default: a new one each time.")] = None,
    recipe: Annotated[str | None, option("NAME", "As for evolve.")] = None,
    genome: Annotated[str | None, option("NAME", "As for evolve.")] = None,
    palette: Annotated[str | None, option("UGENS", "As for evolve.")] = None,
    config: Annotated[Path | None, option("FILE", "As for evolve.")] = None,
    repo: RepoOption = None,
    engine: EngineOption = "auto",
    jobs: JobsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Add varied new synths to the archive, with no target."""
    import secrets

    from gepsc.archive import Archive
    from gepsc.archive.fallback_saving import add_or_rescue
    from gepsc.archive.synth_references import find_synths
    from gepsc.explore.run import Exploration

    settings = {"seed": secrets.randbelow(10**6)} | chosen_settings(
        config, seed=seed, recipe=recipe, genome=genome, palette=palette, sustain=sustain or None
    )
    archive = Archive(repo)
    exploration = Exploration(
        settings=settings,
        seconds=seconds,
        generations=generations,
        keep=keep,
        percussive=percussive,
        drift=drift,
        parents=[synth for each in parents or () for synth in find_synths(each, archive.entry)],
        known=[entry.timbre for entry in archive.entries() if entry.timbre],
        engine=engine,
        jobs=jobs,
    )
    archive.check_writable()
    unit = "winners" if drift else "cells filled"
    with progress_bar("Exploring") as show:
        found = exploration.execute(lambda now: show(now.done, f"{now.score:g} {unit}"))
    ids = dict.fromkeys(synth.sound_id for synth in add_or_rescue(archive, found.synths))
    entries = {entry.sound_id: entry for entry in archive.entries()}
    added = [entries[each] for each in ids if each in entries]
    if as_json:
        summary = {"seed": settings["seed"], "tried": found.tried, "cells": found.cells}
        synths = [entry.dump() for entry in added]
        print_json(summary | {"interrupted": found.interrupted, "synths": synths})
    elif added:
        print_table(added)
    filled = f" and filled {found.cells} cells of the map" if found.cells else ""
    tell(f"With seed {settings['seed']}, heard {found.tried} sounds{filled}.")
    if added:
        tell(f"Kept {len(added)} in {archive.folder}. Try: gepsc render {added[0].name} try.wav")
    else:
        tell("All were too like what the archive holds; explore for longer, or another --palette.")
    if found.trouble:
        raise found.trouble
    if found.interrupted:
        raise typer.Exit(INTERRUPTED)
