"""`help()` explains every public name, and the examples in it run on the samples."""

import doctest
import inspect
import re
import shutil
from dataclasses import fields, is_dataclass
from functools import cached_property

import pytest

import railml2srsm
from tests.tracks import ROOT


def public_things():
    """Return the package, its functions and classes, and their methods and properties, by name."""
    things = {"railml2srsm": railml2srsm}
    for name in set(railml2srsm.__all__) - {"__version__"}:
        things[name] = getattr(railml2srsm, name)
        if inspect.isclass(things[name]):
            for member_name, member in vars(things[name]).items():
                is_code = inspect.isfunction(member) or isinstance(
                    member, property | cached_property
                )
                if is_code and not member_name.startswith("_"):
                    things[f"{name}.{member_name}"] = member
    return dict(sorted(things.items()))


THINGS = public_things()
FUNCTIONS = [name for name, thing in THINGS.items() if inspect.isfunction(thing)]
RECORDS = [name for name, thing in THINGS.items() if is_dataclass(thing)]


def entries_under(heading, thing):
    """Return the names that one section of a docstring explains, in their order."""
    section = re.search(rf"^{heading}:\n((?: .*\n)+)", inspect.getdoc(thing), re.MULTILINE)
    return re.findall(r"^    (\w+): ", section[1], re.MULTILINE) if section else []


@pytest.mark.parametrize("name", THINGS)
def test_the_example_prints_what_is_shown(name, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(THINGS[name].__doc__, {}, name, None, None)
    failures = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    results = runner.run(example, out=failures.append)
    assert results.attempted > 0
    assert not failures, "".join(failures)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_argument_and_the_result_are_explained(name):
    function = THINGS[name]
    signature = inspect.signature(function)
    assert entries_under("Args", function) == [p for p in signature.parameters if p != "self"]
    assert ("Returns:" in function.__doc__) == (signature.return_annotation is not None)


@pytest.mark.parametrize("name", RECORDS)
def test_each_field_is_explained(name):
    public_fields = [field.name for field in fields(THINGS[name]) if not field.name.startswith("_")]
    assert entries_under("Attributes", THINGS[name]) == public_fields
