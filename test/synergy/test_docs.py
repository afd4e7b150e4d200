import re
import shlex
import subprocess
import sys

import pytest
import typer

from manual import PAGES, code, examples
from support import ROOT
from synergy.arguments import Arguments
from synergy.cli import app
from synergy.parameters import Parameters


def test_the_parameter_page_is_current():
    made = subprocess.check_output([sys.executable, ROOT / "docs/make_parameters.py"], text=True)
    assert (ROOT / "docs/parameters.md").read_text() == made, "run `make docs`"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def texts(language):
    return [text for page in PAGES for kind, text in code(page) if kind == language]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_the_readme_lists_the_page(page):
    for link, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", page.read_text()):
        target = page.parent / link if link else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), f"{link}#{anchor}"
    assert page == PAGES[0] or f"(docs/{page.name})" in PAGES[0].read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_command_is_in_a_block_that_the_tests_pass_over(page):
    for language, text in code(page):
        assert language in ("inline", "sh", "python", "yaml", "xml", "csv", "")
        assert language or not re.search(r"^(\$|synergy|ros2|python3?|pip|make) ", text, re.M)


def test_the_commands_named_in_sentences_exist():
    spans = [span.split() for span in texts("inline")]
    verbs = {words[1] for words in spans if words[0] == "synergy" and words[1:]}
    assert {"arm", "stop"} < verbs <= {"--help", *typer.main.get_command(app).commands}
    for target in {words[1] for words in spans if words[0] == "make"}:
        assert f"\n{target}:" in (ROOT / "Makefile").read_text()


def test_the_parameter_files_are_accepted(tmp_path):
    files = [text for text in texts("yaml") if "ros__parameters" in text]
    assert len(files) > 4
    for text in files:
        (tmp_path / "example.yaml").write_text(text)
        Parameters(tmp_path / "example.yaml", "/")


def test_advice_to_install_names_the_clone_and_an_extra_that_exists():
    """Synergy is not on PyPI, where its name could be anybody's."""
    advice = "\n".join(path.read_text() for path in [*PAGES, *ROOT.glob("src/**/*.py")])
    assert not re.search(r"pip install.*synergy", advice)
    extras = set(re.findall(r"""['"]\.\[(\w+)\]""", advice))
    declared = re.findall(r"^(\w+) = \[", (ROOT / "pyproject.toml").read_text(), re.M)
    assert {"train", "bench"} < extras <= set(declared)


def test_the_examples_use_only_commands_options_and_keys_that_exist():
    """The slow test_manual.py runs them. This also covers those that need hardware."""
    typed = [e.text for page in PAGES for e in examples(page) if e.text.startswith("synergy ")]
    assert len(typed) > 40
    for text in typed:
        command, words = typer.main.get_command(app), shlex.split(text)[1:]
        while hasattr(command, "commands") and words[0] != "--help":
            command = command.commands[words.pop(0)]
        if "--help" not in words:
            command.make_context(text, list(words))
        assert set(re.findall(r"(\w+):=", text)) <= set(Arguments.model_fields), text
