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


def option(metavar: str, text: str, *names: str, **limits: Any) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, **limits)


def flag(name: str, text: str) -> Any:
    return typer.Option(name, help=text)


def argument(text: str, metavar: str | None = None) -> Any:
    return typer.Argument(help=text, metavar=metavar, show_default=False)


EngineOption = Annotated[str, option("NAME", "auto, scsynth, embedded or python.", "--engine")]
ScsynthOption = Annotated[str, option("NAME", "auto, scsynth or embedded.", "--engine")]
JobsOption = Annotated[int | None, option("N", "Worker processes. Default: one a core.", "--jobs")]
JsonOption = Annotated[bool, flag("--json", "Print one JSON value and nothing else.")]
RepoOption = Annotated[Path | None, option("DIR", "The archive. Default: your own.", "--repo")]
SynthArgument = Annotated[str, argument("A synth's JSON file, or its name in the archive.")]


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
