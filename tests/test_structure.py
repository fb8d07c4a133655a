"""The package keeps its shape. The direction of imports is held by `lint-imports`."""

import ast

from tests.tracks import ROOT

PACKAGE = ROOT / "transform" / "railml2srsm"
MODULES = sorted(PACKAGE.rglob("*.py"))
# Of named tuples, `os` and lxml.
OTHERS = {"_replace", "_asdict", "_fields", "_exit", "_Element"}


def reaches(path):
    """Return the private names that a module uses and does not define."""
    used, defined = set(), set(OTHERS)
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Attribute):
            (defined if isinstance(node.ctx, ast.Store) else used).add(node.attr)
        elif isinstance(node, ast.alias):
            used.add(node.name)
        elif isinstance(node, ast.FunctionDef):
            defined.add(node.name)
        elif isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name):
            defined.add(node.target.id)
    return {name for name in used - defined if name[0] == "_" and not name.endswith("__")}


def test_no_module_reaches_for_anothers_private_names():
    assert {path.name: names for path in MODULES if (names := reaches(path))} == {}
