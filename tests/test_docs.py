"""Runs every example in the docs: each page from top to bottom, in a folder of its own.

A fence with title="name" is saved under that name. Python blocks share their variables, and the
`lengthwise` lines of shell blocks must exit with status 0, or with the one after `# exit`.

A `text` block directly after an example must be a part of what the example prints. Spaces, line
breaks and table rules do not count, and `...` stands for any words that are left out. To replace
each stale block with the whole output, run `LENGTHWISE_REFRESH_DOCS=1 pytest tests/test_docs.py`.
"""

import contextlib
import io
import os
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
    return any(
        language in ("python", "sh") for language, _, _ in FENCE.findall(page.read_text("utf-8"))
    )


def page_name(page):
    return page.relative_to(ROOT).as_posix()


def run_python(block, page, variables):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(compile(block, page_name(page), "exec"), variables)
    return printed.getvalue()


def run_shell(block):
    printed = ""
    for line in block.replace("\\\n", " ").splitlines():
        if line.startswith("lengthwise "):
            command, _, target = line.partition(" > ")
            status = re.search(r"# exit (\d)", line)
            arguments = shlex.split(command, comments=True)[1:]
            result = CliRunner().invoke(main, arguments, catch_exceptions=False)
            assert result.exit_code == (int(status[1]) if status else 0), f"{line}\n{result.output}"
            if target:
                Path(target.split()[0]).write_bytes(result.stdout_bytes)
            else:
                printed += result.output
    return printed


def is_excerpt(shown, printed):
    def words(text):
        return " " + " ".join(text.replace("─", " ").split()) + " "

    rest = words(printed)
    for part in filter(str.strip, map(words, shown.split("..."))):
        if part not in rest:
            return False
        rest = " " + rest.partition(part)[2]
    return True


def refresh(page, stale):
    text = page.read_text("utf-8")
    for fence, printed in reversed(stale):
        lines = "".join(f"{line.rstrip()}\n" for line in printed.strip().splitlines())
        text = text[: fence.start(3)] + lines + text[fence.end(3) :]
    page.write_text(text, "utf-8")


@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=page_name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    for example in lw.example_path("florida_life_history.csv").parent.glob("*.csv"):
        shutil.copy(example, tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    variables = {"__name__": "example"}
    text, printed, end, stale = page.read_text("utf-8"), None, 0, []
    for fence in FENCE.finditer(text):
        language, title, block = fence.groups()
        before = None if text[end : fence.start()].strip() else printed
        printed, end = None, fence.end()
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(block, "utf-8")
        elif language == "python":
            printed = run_python(block, page, variables)
        elif language == "sh":
            printed = run_shell(block)
        elif language == "text" and before is not None and not is_excerpt(block, before):
            stale.append((fence, before))
    if stale and os.environ.get("LENGTHWISE_REFRESH_DOCS"):
        refresh(page, stale)
    else:
        assert not stale, "\n".join(f"Shown:\n{old[3]}\nPrinted:\n{new}" for old, new in stale)


@pytest.mark.parametrize(
    ("shown", "matches"),
    [
        ("The risk is\n34%.", True),
        ("The risk ... Coney 0.459", True),
        ("Stock F\n──\nConey ...", True),
        ("The risk is 35%.", False),
        ("Coney 0.45", False),
        ("Coney ... The risk", False),
    ],
)
def test_an_excerpt_may_be_wrapped_or_cut_but_not_changed(shown, matches):
    assert (
        is_excerpt(shown, "The risk is 34%.\n\nStock      F\n─────────\nConey  0.459\n") == matches
    )


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links_lead_somewhere(page):
    prose = FENCE.sub("", page.read_text("utf-8"))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in ROOT.glob("docs/*.md") if f"docs/{page.name}" not in readme] == []
