"""Options and output that several commands share."""

import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from gepsc.synth import Synth

EngineOption = Annotated[
    str, typer.Option("--engine", metavar="NAME", help="auto, scsynth, embedded or python.")
]
ScsynthOption = Annotated[
    str, typer.Option("--engine", metavar="NAME", help="auto, scsynth or embedded.")
]
JobsOption = Annotated[
    int | None, typer.Option("--jobs", metavar="N", help="Worker processes. Default: one a core.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]
RepoOption = Annotated[
    Path | None,
    typer.Option(
        "--repo", metavar="DIR", help="The archive. Default: the one in your data folder."
    ),
]


def tell(message: str) -> None:
    """A remark for the person at the terminal, which keeps out of piped output."""
    print(message, file=sys.stderr)


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2))


def is_synth_file(reference: str) -> bool:
    return reference.lower().endswith(".json") and os.path.isfile(reference)  # noqa: PTH113


def find_synth(reference: str, repo: Path | None) -> "Synth":
    """The synth in the JSON file `reference`, or of that name in the archive."""
    from gepsc.archive import Archive
    from gepsc.synth import read_synth

    return read_synth(reference) if is_synth_file(reference) else Archive(repo).find(reference)


def chosen_settings(config: Path | None, **flags: Any) -> dict[str, Any]:
    """The settings in the file, if there is one, overridden by the flags that are not None."""
    from gepsc.settings import given, read_settings

    return (read_settings(config) if config else {}) | given(flags)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float, str], None]]:
    """Gives a function to tell the share that is done, and a text. Only a terminal shows them."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    console = Console(stderr=True)
    columns = (TextColumn(title), BarColumn(), TextColumn("{task.description}"))
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("starting", total=1)
        yield lambda done, text: bar.update(task, completed=done, description=text)
