"""The examples in the manual, as a reader would type them."""

import re
from typing import NamedTuple

from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

_CODE = re.compile(r"^ *```(\w*)\n(.*?)^ *```|`([^`]+)`", re.M | re.S)
# In a sentence, `synergy tune simulate` only names a command. With more words, it is one to type.
_NAME = re.compile(r"synergy( tune)? [a-z]+|ros2 [a-z]+( [a-z]+)?")
_PROGRAMS = ("synergy ", "python ", "python3 ", "pytest ", "ros2 ", "make ", "pip ", "colcon ")


class Example(NamedTuple):
    language: str
    text: str
    remark: str = ""
    """The comment after a command, and any that heads it, in lower case."""


def code(page):
    """The language and text of each block. Code within a sentence is "inline"."""
    for language, block, span in _CODE.findall(page.read_text()):
        yield ("inline", " ".join(span.split())) if span else (language, block)


def blocks(page):
    """The examples that are typed together, in the order of the page."""
    for language, text in code(page):
        if language == "python":
            yield [Example(language, text)]
        elif language == "sh":
            yield list(_commands(text))
        elif language == "inline" and text.startswith(_PROGRAMS) and not _NAME.fullmatch(text):
            yield [Example("sh", text)]


def examples(page):
    return [example for block in blocks(page) for example in block]


def _commands(block):
    heading = ""
    for line in block.replace("\\\n", "").splitlines():
        command, _, remark = line.partition("# ")
        if command.strip():
            yield Example("sh", " ".join(command.split()), f"{heading} {remark}".lower())
        else:
            heading = remark
