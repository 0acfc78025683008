"""Options and output that several commands share."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer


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
SynthArgument = Annotated[str, argument("A name in the archive, a JSON file or a run's folder.")]
TagsOption = Annotated[list[str] | None, option("TAG", "A tag. May be repeated.", "--tag")]


def tell(message: str) -> None:
    """A remark for the person at the terminal, which keeps out of piped output."""
    print(message, file=sys.stderr)


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2))


def chosen_settings(config: Path | None, **flags: Any) -> dict[str, Any]:
    """The settings in the file, if there is one, overridden by the flags that are not None."""
    from gepsc.settings import given, read_settings

    return (read_settings(config) if config else {}) | given(flags)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float, str], None]]:
    """A bar on any terminal, as a function to call with the share that is done and a text."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    console = Console(stderr=True)
    columns = (TextColumn(title), BarColumn(), TextColumn("{task.description}"))
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("starting", total=1)
        yield lambda done, text: bar.update(task, completed=done, description=text)
