"""Builds the manual as a site: `python docs/site/build.py FOLDER`. A warning is an error.

The pages stay plain Markdown. This script copies them, takes the front page and the order of the
pages from the README, and writes the reference from the docstrings and the commands' help.
"""

import importlib
import inspect
import re
import shutil
import sys
import tempfile
from pathlib import Path

import click
from sphinx.cmd.build import build_main

from lengthwise.cli import main as program

SITE = Path(__file__).resolve().parent
DOCS = SITE.parent
PINNED = set((DOCS.parent / "tests" / "public_interface.txt").read_text("utf-8").splitlines())
SUBMODULES = ("lengthwise.arrays", "lengthwise.figures", "lengthwise.testing")


def for_sphinx(page: str) -> str:
    """Show the name of an example file above it, and unlink the files that the site lacks."""
    page = re.sub(
        r'^```(\w+) title="(.+)"$', r"```{code-block} \1\n:caption: \2\n", page, flags=re.M
    )
    return re.sub(r"\[([^\]]+)\]\(\.\./[^)]+\)", r"`\1`", page)


def toctree(caption: str, pages: list[str]) -> str:
    return "\n".join(["\n```{toctree}", ":hidden:", f":caption: {caption}\n", *pages, "```\n"])


def front_page(readme: str) -> str:
    """The README, and a part of the menu for each row of its table of pages."""
    page = re.sub(r"\]\((?!docs/|https?:|#)", "](../", readme).replace("](docs/", "](")
    rows = re.findall(r"^\| (.+?) \| (.*\.md\).*) \|$", page.partition("## The manual")[2], re.M)
    menu = [
        toctree(job.capitalize(), re.findall(r"\(([\w-]+)\.md\)", links)) for job, links in rows
    ]
    reference = toctree("Reference", ["commands", "functions", "classes", *SUBMODULES])
    return for_sphinx(page) + "".join(menu) + reference


def commands_page() -> str:
    top = click.Context(program, info_name="lengthwise", terminal_width=84)
    parts = ["# Commands\n\n`lengthwise COMMAND --help` prints the same text.\n"]
    for name in program.list_commands(top):
        command = program.get_command(top, name)
        if command is not None:
            text = command.get_help(click.Context(command, info_name=name, parent=top))
            parts.append(f"## {name}\n\n```text\n{text}\n```\n")
    return "\n".join(parts)


def class_entry(name: str, kind: type) -> str:
    """The directive for a class, without a constructor or members that are not promised."""
    private = [each for each in dir(kind) if not {f"{name}.{each}", f"{name}.{each}()"} & PINNED]
    signature = "" if f"{name}()" in PINNED else "()"
    options = [":members:", ":inherited-members:", f":exclude-members: {', '.join(private)}"]
    return "\n   ".join([f".. autoclass:: {name}{signature}", *options]) + "\n"


def entries(module_name: str) -> dict[str, list[str]]:
    """The autodoc directives for a module's public names, by kind."""
    module = importlib.import_module(module_name)
    found: dict[str, list[str]] = {"functions": [], "classes": []}
    for name in sorted(module.__all__):
        thing = getattr(module, name)
        if inspect.isclass(thing):
            found["classes"].append(class_entry(f"{module_name}.{name}", thing))
        elif inspect.isfunction(thing):
            found["functions"].append(f".. autofunction:: {module_name}.{name}\n")
    return found


def reference_page(title: str, directives: list[str]) -> str:
    return "\n".join([title, "=" * len(title), "", *directives])


def write_sources(folder: Path) -> None:
    pages = {page.name: for_sphinx(page.read_text("utf-8")) for page in DOCS.glob("*.md")}
    pages["index.md"] = front_page((DOCS.parent / "README.md").read_text("utf-8"))
    pages["commands.md"] = commands_page()
    for kind, directives in entries("lengthwise").items():
        pages[f"{kind}.rst"] = reference_page(kind.capitalize(), directives)
    for module in SUBMODULES:
        found = entries(module)
        pages[f"{module}.rst"] = reference_page(module, found["functions"] + found["classes"])
    for name, text in pages.items():
        (folder / name).write_text(text, "utf-8")
    for picture in DOCS.glob("*.png"):
        shutil.copy(picture, folder)


def build(out: str) -> int:
    with tempfile.TemporaryDirectory() as temporary:
        sources = Path(temporary, "sources")
        sources.mkdir()
        write_sources(sources)
        cache = str(Path(temporary, "doctrees"))
        return build_main(["-q", "-W", "-c", str(SITE), "-d", cache, str(sources), out])


if __name__ == "__main__":
    sys.exit(build(sys.argv[1]))
