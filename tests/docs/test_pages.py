"""What holds for every page: its examples are run, and its links lead somewhere."""

import re
import tomllib
from importlib import import_module
from pathlib import Path

import pytest
import typer.main

from gepsc.cli import build_app
from tests.docs.pages import CLAIMED, PAGES, examples_in, examples_of, runs, text_of

SYNOPSIS = r"sh: gepsc .*\[[-A-Z]"
EXEMPT = {
    r"sh: python3 -m venv": "installs; .ci/run does, and tries the demo from the wheel",
    r"sh: python benchmarks/": "takes minutes",
    r"sh: python repository/make.py": "rewrites the checkout; test_starter.py checks its exports",
    r"sh: (dask |gepsc evolve .* --cluster )": "other machines; tests/search runs a local one",
    r"haskell: |ruby: |python: \w+ = CompiledSynthDef": "needs Tidal, Sonic Pi or FoxDot",
    r"json: .*runSelectedText|vim: ": "needs an editor; tests/live/test_editors.py sends its bytes",
    SYNOPSIS: "a synopsis",
    r"text: genome --develop-->": "a diagram",
}
each_page = pytest.mark.parametrize("page", PAGES)


def test_every_example_is_run_or_exempt():
    for path in Path(__file__).parent.glob("test_*.py"):
        import_module(f"tests.docs.{path.stem}")
    left = [each for page in PAGES for each in examples_of(page) if each not in CLAIMED]
    unrun = [each for each in left if not any(map(each.matches, EXEMPT))]
    assert unrun == [], "run these in a test with @runs"
    idle = [pattern for pattern in EXEMPT if not any(each.matches(pattern) for each in left)]
    assert idle == [], "remove these exemptions"


def test_a_test_that_leaves_an_example_fails():
    @runs("README.md", "no such language")
    def test(examples):
        examples.take()

    with pytest.raises(AssertionError, match="does not run"):
        test(examples=list(examples_in("```sh\none\ntwo\n```\n")))


def test_examples_are_found_however_they_are_set():
    page = "A\n\n    gepsc a\n    gepsc b\n\n```console\n$ c\nd\n```\n- e\n  ```lua\n  f\n  ```\n"
    found = [(each.language, each.text, each.shown) for each in examples_in(page + "\n    g\n")]
    assert found == [
        *(("sh", "gepsc a", ""), ("sh", "gepsc b", ""), ("sh", "c", "d\n")),
        *(("lua", "f\n", ""), ("text", "g\n", "")),
    ]


def test_commands_are_spelt_as_gepsc_takes_them():
    """Also those that are exempt."""
    root = typer.main.get_command(build_app())
    for example in (each for page in PAGES for each in examples_of(page, "sh: gepsc ")):
        if not example.matches(SYNOPSIS):
            command, arguments = root, example.commands[1:]
            while hasattr(command, "commands"):
                command = command.commands[arguments.pop(0)]
            command.make_context("gepsc", arguments)


def test_the_files_that_the_architecture_names_exist():
    root = PAGES["architecture.md"].parents[1]
    for name in re.findall(r"`([\w/]+\.py)`", text_of("architecture.md")):
        assert any((root / folder / name).exists() for folder in ("", "gepsc", "gepsc/live")), name


def test_every_dependency_has_its_licence_listed():
    project = tomllib.loads((PAGES["README.md"].parent / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    needed = [*project["dependencies"], *extras["link"], *extras["midi"], *extras["cluster"]]
    names = {re.match(r"[\w-]+", each)[0] for each in needed}
    assert {name for name in names if f"`{name}`" not in text_of("licences.md")} == set()


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page)):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", path.read_text("utf-8"), re.M)
            slugs = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
            assert anchor in slugs or slugs.count(anchor.removesuffix("-1")) > 1, anchor
