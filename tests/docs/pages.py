"""Finds the examples in the manual, and keeps account of those that tests run."""

import functools
import re
import shlex
from dataclasses import dataclass
from pathlib import Path
from textwrap import dedent

import pytest

ROOT = Path(__file__).parents[2]
PAGES = {page.name: page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
CLAIMED = set()
_BLOCK = re.compile(
    r"^ *```(?P<language>\w*)\n(?P<fenced>(?s:.*?))^ *```|(?<=\n\n)(?P<indented>(?:    .+\n)+)",
    re.M,
)


@dataclass(frozen=True)
class Example:
    """A shell command with the output that the page shows for it, or a block of anything else."""

    page: str
    language: str
    text: str
    shown: str = ""

    @property
    def commands(self):
        return shlex.split(self.text, comments=True)

    def matches(self, pattern):
        """Whether "LANGUAGE: TEXT" begins with the regular expression."""
        return bool(re.match(pattern, f"{self.language}: {self.text}", re.S))


def text_of(page):
    return PAGES[page].read_text("utf-8")


def examples_in(text, page=""):
    for block in _BLOCK.finditer(text):
        language, body = block["language"] or "text", dedent(block["indented"] or block["fenced"])
        if language == "console":
            for exchange in re.split(r"^\$ ", body, flags=re.M)[1:]:
                yield Example(page, "sh", *exchange.split("\n", 1))
        elif language == "sh" or (block["indented"] and body.startswith(("gepsc ", "python "))):
            yield from (Example(page, "sh", line) for line in body.splitlines() if line)
        else:
            yield Example(page, language, body)


def examples_of(page, pattern=""):
    return [each for each in examples_in(text_of(page), page) if each.matches(pattern)]


class Unread(list):
    def take(self, fragment=""):
        """The next example, which must hold `fragment`."""
        assert fragment in self[0].text
        return self.pop(0)

    def take_all(self):
        while self:
            yield self.take()


def runs(page, pattern=""):
    """Gives a test the page's matching examples as `examples`, and fails it if it leaves any."""
    claimed = examples_of(page, pattern)
    CLAIMED.update(claimed)

    def decorate(test):
        @functools.wraps(test)
        def whole(*, examples, **fixtures):
            assert examples, f"{page} has no example like {pattern!r}"
            unread = Unread(examples)
            test(examples=unread, **fixtures)
            assert not unread, f"this test does not run these examples of {page}"

        return pytest.mark.parametrize("examples", [claimed], ids=[page])(whole)

    return decorate
