"""The manual says what the product does."""

import re
import shlex
import shutil

import nbclient
import nbformat
import pytest

import railml2srsm
from railml2srsm.findings import CODES
from tests.command import run
from tests.tracks import ROOT

LINE = "ne_a3_to_ne_b1"
# What data/sample.xml says, for each query of docs/mapping.md in turn.
ANSWERS = [
    [["B1", 3.99], ["B2", 3.99], ["B3", 4.41], ["B4", 4.41], ["BE", 3.7]],
    [
        ["AE", 150, "rx:Reverse"],
        ["K2", 1550, "rx:Reverse"],
        ["K1", 1950, "rx:Normal"],
        ["BE", 3250, "rx:Normal"],
    ],
    [["Alder Bay to Birch Hill"], ["Birch Hill"]],
    [
        ["W1", "ne_a1"],
        ["W1", LINE],
        ["W2", LINE],
        ["W2", "ne_b2"],
        ["W4", "ne_b5"],
        ["W4", "ne_b7"],
    ],
    [["ne_l2", LINE]],
    [[LINE, 2650, 2700]],
    [["Erlenbucht", "ALB"], ["Birkenhöhe", "BIH"]],
]


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", text(name), re.DOTALL)


def test_the_queries(sample):
    assert [
        sample.query(query).values.tolist() for query in blocks("docs/mapping.md", "sparql")
    ] == ANSWERS


def test_the_readmes_examples(tmp_path, monkeypatch):
    for name in ("data", "exports"):
        shutil.copytree(ROOT / "data", tmp_path / name)
    monkeypatch.chdir(tmp_path)
    exec(blocks("README.md", "python")[0], {})
    for line in blocks("README.md", "sh")[-1].splitlines():
        assert run(*shlex.split(line)[1:], cwd=tmp_path).returncode == 0


def test_the_tutorial_runs():
    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": ROOT / "docs"}}).execute()
    shown = [cell.outputs[-1]["data"] for cell in notebook.cells if cell.cell_type == "code"]
    assert "<svg" in shown[0]["text/html"]
    assert "The same network" in shown[-1]["text/plain"]


def test_every_finding_is_listed_and_can_occur():
    assert (
        dict(re.findall(r"^\| `([\w-]+)` \| (\w+) \|", text("docs/findings.md"), re.MULTILINE))
        == CODES
    )
    paths = (path for path in (ROOT / "transform").rglob("*.py") if path.name != "findings.py")
    source = "".join(path.read_text(encoding="utf-8") for path in paths)
    assert [code for code in CODES if f'"{code}"' not in source] == []


def test_every_public_name_is_documented():
    names = [name for name in railml2srsm.__all__ if getattr(railml2srsm, name)]
    assert [name for name in names if f"`{name}" not in text("docs/api.md")] == []


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda p: p.name
)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text(page)):
        linked = text(page.parent / target if target else page)
        headings = [
            h.lower().replace(" ", "-") for h in re.findall(r"^#+ (.*)", linked, re.MULTILINE)
        ]
        assert not anchor or anchor in headings
