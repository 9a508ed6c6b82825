"""Pins what users' programs rely on: names, signatures, flags, columns and C++ declarations.

No line of public_interface.txt may go once it is released. After adding to the interface, write the
file again with `python -m tests.test_public_interface`, and see that its diff only adds.
"""

import dataclasses
import inspect
import re
from pathlib import Path

import click

import lengthwise as lw
from lengthwise.cli import main
from lengthwise.protocols import hooks
from tests.public_tables import public_tables

ROOT = Path(__file__).parents[1]
PINNED = Path(__file__).with_name("public_interface.txt")

# As docs/interface.md lists them: no public constructor, and these members or else all.
HANDED_OVER = {
    "Table": [
        "name",
        "columns",
        "rows",
        "has",
        "find",
        "require",
        "numbers",
        "text",
        "without",
        "where_is",
    ],
    "Observations": ["from_frame"],
    "ReadOptions": [each.name for each in dataclasses.fields(lw.ReadOptions)],
    "LedgerEntry": [each.name for each in dataclasses.fields(lw.LedgerEntry)],
    **dict.fromkeys(
        ["Sample", "MeanLength", "Composition", "LifeDraws", "Task", "Progress", "ProjectionDraws"]
    ),
    **dict.fromkeys(["Fleet", "RegulationChange"]),
}


def parameters(name, function):
    """A line each, so that a new argument changes no old line."""
    yield f"{name}()"
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.name != "self" and not each.name.startswith("_"):
            where = {each.KEYWORD_ONLY: "", each.VAR_KEYWORD: "**"}.get(each.kind, f"{place}:")
            default = "" if each.default is each.empty else f"={each.default!r}"
            if each.default is None and where.endswith(":"):  # It may once have been required.
                yield f"{name}({where}{each.name})"
            yield f"{name}({where}{each.name}{re.sub(r'=<function.*', '=<function>', default)})"


def members(name, kind):
    bases = [base.__name__ for base in kind.__mro__[1:] if base.__name__ in lw.__all__]
    yield f"class {name}({', '.join(bases)})"
    fields = (
        [each.name for each in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    )
    if fields and not issubclass(kind, lw.Result) and kind.__name__ not in HANDED_OVER:
        yield from parameters(name, kind)
    if kind is lw.Assessor:
        yield from parameters(name, kind)
        yield from parameters(f"{name}.__call__", kind.__call__)
    own = {key for base in kind.__mro__ if "lengthwise" in base.__module__ for key in vars(base)}
    for member in sorted({*own, *fields, *getattr(kind, "__annotations__", ())}):
        if not member.startswith("_") and member in (HANDED_OVER.get(kind.__name__) or [member]):
            value = getattr(kind, member, None)
            if (
                inspect.isroutine(value)
                and callable(value)
                and member not in fields
                and "lengthwise" in (getattr(value, "__module__", None) or "")
            ):
                yield from parameters(f"{name}.{member}", value)
            else:
                yield f"{name}.{member}"


def python_names(module):
    for short in module.__all__:
        name, value = f"{module.__name__}.{short}", getattr(module, short)
        if inspect.ismodule(value):
            yield from python_names(value)
        elif inspect.isclass(value):
            yield from members(name, value)
        elif inspect.isfunction(value):
            yield from parameters(name, value)
        else:
            yield name


def flags():
    for name in main.list_commands(None):
        for each in main.get_command(None, name).params:
            spellings = "/".join([*each.opts, *each.secondary_opts])
            plain = isinstance(each.default, str | int | float) and isinstance(each, click.Option)
            plain &= each.default is not False  # a flag's, in older versions of click
            yield f"lengthwise {name} {spellings}" + (f"={each.default}" if plain else "")


def declarations():
    for header in sorted(ROOT.glob("cpp/include/lengthwise/*.hpp")):
        code = " ".join(
            re.sub(r"//.*|^#.*", "", header.read_text("utf-8"), flags=re.MULTILINE).split()
        )
        yield from (
            f"{header.name}: {each.strip()};" for each in code.split(";") if each.strip("} ")
        )


def interface():
    yield from python_names(lw)
    yield from (f"hook {name}" for name in vars(hooks) if name.startswith("lengthwise_"))
    yield from flags()
    for entry in lw.plugins().summary.itertuples():
        yield f"{entry.kind} {entry.name}"
        yield from (f"-o {entry.name}.{line.split('  ')[0]}" for line in entry.options.splitlines())
    for name, table in public_tables():
        yield from (f"column {name}: {column}" for column in table.columns)
    yield from declarations()


def test_the_public_interface_is_as_pinned():
    pinned, found = set(PINNED.read_text("utf-8").splitlines()), set(interface())
    assert sorted(pinned - found) == [], "these would break users' programs"
    assert sorted(found - pinned) == [], "pin these, or make them private"


def test_each_command_has_a_function_with_its_arguments():
    for name in main.list_commands(None):
        accepted = inspect.signature(getattr(lw, name.replace("-", "_"))).parameters
        if not any(each.kind is each.VAR_KEYWORD for each in accepted.values()):
            given = {each.name for each in main.get_command(None, name).params}
            assert given - {"form", "scheduler", "show", "table"} <= set(accepted), name


if __name__ == "__main__":
    PINNED.write_text("\n".join(interface()) + "\n")
