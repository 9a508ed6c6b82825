"""No modules import each other in a circle. `lint-imports` checks the layers and the folders."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import lengthwise


def imported_names(node):
    """Also those inside functions, but not those that serve only type annotations."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.Import):
            yield from (alias.name for alias in child.names)
        elif isinstance(child, ast.ImportFrom):
            yield from (f"{child.module}.{alias.name}" for alias in child.names)
        elif not (isinstance(child, ast.If) and getattr(child.test, "id", "") == "TYPE_CHECKING"):
            yield from imported_names(child)


def import_order(sources):
    """Raises `CycleError`, which lists the modules of the circle."""
    graph = {}
    for module, source in sources.items():
        names = imported_names(ast.parse(source))
        owners = {name if name in sources else name.rpartition(".")[0] for name in names}
        graph[module] = owners & sources.keys()
    return list(TopologicalSorter(graph).static_order())


def test_no_modules_import_each_other_in_a_circle():
    root = Path(lengthwise.__file__).parent
    sources = {
        ".".join(path.relative_to(root.parent).with_suffix("").parts).removesuffix(
            ".__init__"
        ): path.read_bytes()
        for path in root.rglob("*.py")
    }
    order = import_order(sources)
    assert order.index("lengthwise.errors") < order.index("lengthwise.api.assess")


def test_a_circle_through_a_function_is_found():
    with pytest.raises(CycleError):
        import_order({"p.a": "from p import b", "p.b": "def f():\n    from p.a import x"})
