"""Runs every example in the docs: each page from top to bottom, in a folder of its own.

A fence with title="name" is saved under that name. Python blocks share their variables, and the
`lengthwise` lines of shell blocks must exit with status 0, or with the one after `# exit`.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import lengthwise as lw
from lengthwise.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/*.md")),
    *sorted(ROOT.glob("plugins/*/README.md")),
]
FENCE = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def has_examples(page):
    return any(language in ("python", "sh") for language, _, _ in FENCE.findall(page.read_text()))


def page_name(page):
    return page.relative_to(ROOT).as_posix()


def run_shell(block):
    for line in block.replace("\\\n", " ").splitlines():
        if line.startswith("lengthwise "):
            command, _, target = line.partition(" > ")
            status = re.search(r"# exit (\d)", line)
            arguments = shlex.split(command, comments=True)[1:]
            result = CliRunner().invoke(main, arguments, catch_exceptions=False)
            assert result.exit_code == (int(status[1]) if status else 0), f"{line}\n{result.output}"
            if target:
                Path(target.split()[0]).write_bytes(result.stdout_bytes)


@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=page_name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    for example in lw.example_path("florida_life_history.csv").parent.glob("*.csv"):
        shutil.copy(example, tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    variables = {"__name__": "example"}
    for language, title, block in FENCE.findall(page.read_text()):
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(block)
        elif language == "python":
            exec(compile(block, page_name(page), "exec"), variables)
        elif language == "sh":
            run_shell(block)


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links_lead_somewhere(page):
    prose = FENCE.sub("", page.read_text())
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in ROOT.glob("docs/*.md") if f"docs/{page.name}" not in readme] == []
