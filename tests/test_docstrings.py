"""Checks that the public docstrings are complete, and runs their examples.

The API reference is built from these docstrings, which are in the numpydoc format.
"""

import doctest
import inspect
import sys
import types

import pytest
from numpydoc.docscrape import NumpyDocString

import lengthwise as lw
from tests.test_public_interface import HANDED_OVER


def public(module):
    for short in module.__all__:
        value = getattr(module, short)
        if inspect.ismodule(value):
            yield from public(value)
        elif inspect.isclass(value) or inspect.isfunction(value):
            yield f"{module.__name__}.{short}", value


def arguments(function):
    names = inspect.signature(function).parameters
    return {name for name in names if name != "self" and not name.startswith("_")}


def methods(name, kind):
    """The public methods of a class that take arguments."""
    listed = HANDED_OVER.get(kind.__name__)
    fields = getattr(kind, "__dataclass_fields__", ())
    for short, value in inspect.getmembers(kind, inspect.isroutine):
        is_public = short in listed if listed else not short.startswith("_")
        is_ours = callable(value) and "lengthwise" in (getattr(value, "__module__", None) or "")
        if is_public and is_ours and short not in fields and arguments(value):
            yield f"{name}.{short}", value


PUBLIC = dict(public(lw))
FUNCTIONS = {name: each for name, each in PUBLIC.items() if inspect.isfunction(each)}
CLASSES = {name: each for name, each in PUBLIC.items() if inspect.isclass(each)}
METHODS = dict(each for name, kind in CLASSES.items() for each in methods(name, kind))


def parsed(thing):
    return NumpyDocString(inspect.getdoc(thing) or "")


def described(entries):
    """The names that have a description. One entry may describe several names."""
    return {name.strip(" *") for entry in entries if entry.desc for name in entry.name.split(",")}


def users_build(kind):
    has_constructor = inspect.isfunction(kind.__init__) and not getattr(kind, "_is_protocol", False)
    return has_constructor and not issubclass(kind, lw.Result) and kind.__name__ not in HANDED_OVER


@pytest.mark.parametrize("name", FUNCTIONS | METHODS)
def test_a_function_describes_its_parameters_and_result(name):
    function = (FUNCTIONS | METHODS)[name]
    sections = parsed(function)
    assert sections["Summary"]
    assert described(sections["Parameters"]) == arguments(function)
    if inspect.signature(function).return_annotation not in (None, "None"):
        assert sections["Returns"] or sections["Yields"]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_names_its_errors(name):
    errors = {entry.type for entry in parsed(FUNCTIONS[name])["Raises"]}
    assert errors
    assert errors <= {*lw.__all__, "ValueError"}


@pytest.mark.parametrize("name", [name for name, kind in CLASSES.items() if users_build(kind)])
def test_a_class_describes_its_parameters(name):
    assert described(parsed(CLASSES[name])["Parameters"]) == arguments(CLASSES[name])


def test_the_reading_keywords_are_described():
    assert described(parsed(lw.ReadOptions)["Parameters"]) == arguments(lw.ReadOptions)


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs(name, tmp_path, monkeypatch):
    text = inspect.cleandoc(PUBLIC[name].__doc__ or "")
    assert NumpyDocString(text)["Examples"]
    test = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    assert test.examples

    # The example runs as a real module, so that the plugins that it defines can be pickled.
    module = types.ModuleType("docstring_example")
    monkeypatch.setitem(sys.modules, module.__name__, module)
    monkeypatch.chdir(tmp_path)
    test.globs = vars(module)
    messages = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(test, out=messages.append).failed, "".join(messages)
