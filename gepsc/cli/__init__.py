"""The `gepsc` command: argument parsing and display only.

Its modules import the rest of gepsc inside their functions, so that `--help` answers at once.
"""

import sys
from importlib import import_module
from typing import Annotated

import typer

from gepsc.errors import GepscError
from gepsc.system.printable_text import printable
from gepsc.system.unforeseen_faults import print_traceback_if_asked
from gepsc.version import __version__

_MISUSED = 2
# Each module has a function of its own name, or for a group of commands a Typer named `app`.
_COMMANDS = (
    *(
        "demo",
        "evolve",
        "fit",
        "transcribe",
        "kit",
        "render",
        "explore",
        "repo",
        "export",
        "live",
        "bounce",
    ),
    *("pack", "serve", "text", "automaton", "doctor"),
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"gepsc {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Evolve SuperCollider synths that sound like a recording, and play them.

    Start with `gepsc demo`.
    """


def build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_options,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for name in _COMMANDS:
        module = import_module(f"{__name__}.{name}")
        if hasattr(module, "app"):
            app.add_typer(module.app, name=name)
        else:
            app.command(name)(getattr(module, name))
    return app


def main() -> None:
    try:
        sys.exit(build_app()(prog_name="gepsc", standalone_mode=False))
    except typer.TyperException as error:
        message = error.format_message()
        # With no arguments at all, the message is the whole help.
        is_help = message.startswith("Usage:")
        print(message if is_help else f"gepsc: {message} See --help.", file=sys.stderr)
        sys.exit(_MISUSED)
    except BrokenPipeError:
        sys.exit(1)
    except (GepscError, OSError) as error:
        print_traceback_if_asked(error)
        sys.exit(f"gepsc: {printable(str(error))}")
