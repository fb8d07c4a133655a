"""The manual says what the product does."""

import os
import re
import shutil
import subprocess
import sysconfig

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


PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.skipif(not shutil.which("sh"), reason="needs a POSIX shell")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run_as_they_stand(page, tmp_path):
    """`.ci/run` runs the lines that install."""
    shutil.copytree(ROOT / "data", tmp_path / "data")
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    options = {"cwd": tmp_path, "env": os.environ | {"PATH": path}, "capture_output": True}
    for language, code in re.findall(r"```(sh|python)\n(.*?)```", text(page), re.DOTALL):
        if language == "python":
            (tmp_path / "example.py").write_text(code, encoding="utf-8")
        for line in code.splitlines() if language == "sh" else ["python example.py"]:
            own = line.rpartition("&& ")[2]
            if own.startswith(("railml2srsm", "python example")):
                done = subprocess.run(["sh", "-c", own], check=False, **options)
                assert done.returncode == own.endswith("# exits with 1"), done.stderr
            else:
                assert "pip install" in line


def test_the_readme_shows_what_comes_out(tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    said = run("convert", "data/sample.xml", cwd=tmp_path).stderr.splitlines()
    assert set(blocks("README.md", "text")[0].splitlines()) - {"  …"} <= set(said)
    written = text(tmp_path / "sample.ttl")
    assert all(line[:-1] in written for line in blocks("README.md", "turtle")[0].splitlines())


def test_the_tutorial_is_stored_with_what_it_shows_today():
    def shown(notebook):
        cells = (cell for cell in notebook.cells if cell.cell_type == "code")
        return [cell.outputs[-1]["data"] for cell in cells]

    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", as_version=4)
    stored = shown(notebook)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": ROOT / "docs"}}).execute()
    assert "<svg" in stored[0]["text/html"]
    assert "signal K1 moved 30 m" in stored[-1]["text/plain"]
    assert list(map(set, shown(notebook))) == list(map(set, stored))
    assert [shown(notebook)[i]["text/plain"] for i in (0, -1)] == [
        stored[i]["text/plain"] for i in (0, -1)
    ]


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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text(page)):
        linked = text(page.parent / target if target else page)
        headings = [
            h.lower().replace(" ", "-") for h in re.findall(r"^#+ (.*)", linked, re.MULTILINE)
        ]
        assert not anchor or anchor in headings
