"""The manual says what the product does."""

import ast
import inspect
import os
import re
import shutil
import subprocess
import sysconfig

import nbclient
import nbformat
import pytest
from rdflib import Graph

import railml2srsm
from railml2srsm.findings import CODES
from tests.command import run
from tests.tracks import ROOT, SAMPLE, TWIN, turtle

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


# A block of code, and the text block right after it, which is what the code prints.
EXAMPLE = re.compile(
    r"```(?P<language>sh|python)\n(?P<code>.*?)```(?:\s*```text\n(?P<shown>.*?)```)?", re.DOTALL
)


def assert_shows(shown, printed):
    """All lines must agree, in order. A line `…` stands for one or more that are left out."""
    pattern = ""
    for line in shown.splitlines():
        pattern += r"(.*\n)+" if line.strip() == "…" else re.escape(line) + r"\n"
    assert re.fullmatch(pattern, printed), f"The page shows\n{shown}but it prints\n{printed}"


def commands_of(example, folder):
    """Return the commands of an example. Those that install are left to `.ci/run`."""
    if example["language"] == "python":
        (folder / "example.py").write_text(example["code"], encoding="utf-8")
        return ["python example.py"]
    commands = []
    for line in example["code"].splitlines():
        command = line.split("&& ")[-1]
        if command.startswith("railml2srsm"):
            commands.append(command)
        else:
            assert "pip install" in line
    return commands


def run_example(command, folder):
    """Run a command in a shell. Return its data, or its messages if it prints no data."""
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    # As its cluster closes, a Dask worker sometimes logs a failed heartbeat with a traceback.
    environment = os.environ | {"PATH": path, "DASK_LOGGING__DISTRIBUTED": "critical"}
    done = subprocess.run(
        ["sh", "-c", command],
        cwd=folder,
        env=environment,
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    expected_code = 1 if command.endswith("# exits with 1") else 0
    assert done.returncode == expected_code, done.stderr
    assert "Traceback" not in done.stderr
    for name in re.findall(r" (?:-o|--report|>) (\S+)", command):
        output = folder / name
        is_written = any(output.iterdir()) if output.is_dir() else output.stat().st_size > 0
        assert is_written, command
    return done.stdout or done.stderr


@pytest.mark.skipif(not shutil.which("sh"), reason="needs a POSIX shell")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run_and_print_what_is_shown(page, tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    for example in EXAMPLE.finditer(text(page)):
        printed = [run_example(command, tmp_path) for command in commands_of(example, tmp_path)]
        if example["shown"]:
            assert_shows(example["shown"], "".join(printed))


def test_compare_words_a_difference_as_shown(tmp_path):
    """The page quotes one line of output. No two samples differ in that way, so one is made."""
    longer = text(SAMPLE).replace('"ne_b4" length="500.0"', '"ne_b4" length="520.0"')
    (tmp_path / "longer.xml").write_text(longer, encoding="utf-8")
    printed = run("compare", TWIN, "longer.xml", cwd=tmp_path).stdout
    [shown] = [block for block in blocks("docs/commands.md", "text") if "Same layout" in block]
    assert shown.strip() in [line.strip() for line in printed.splitlines()]


def test_the_shape_that_is_shown_finds_the_signals_on_short_elements(sample, tmp_path):
    [shape] = blocks("docs/checking.md", "turtle")
    (tmp_path / "rules.ttl").write_text(shape, encoding="utf-8")
    lengths = sample.table("elements").set_index("id")["length"]
    signals = sample.table("signalIS")["id"]
    expected = {name for name in signals if lengths[sample.locate(name).element] < 500}
    assert expected
    assert {
        finding.id for finding in sample.check(shapes=tmp_path / "rules.ttl").findings
    } == expected


@pytest.mark.parametrize("page", ["README.md", "docs/mapping.md", "docs/development.md"])
def test_the_triples_that_are_shown_are_written(page, sample):
    written = turtle(sample).decode()
    prefixes = "".join(re.findall(r"^@prefix .*\n", written, re.MULTILINE))
    shown = set(Graph().parse(data=prefixes + "".join(blocks(page, "turtle"))))
    assert shown
    assert shown - set(Graph().parse(data=written)) == set()


def outputs_of(cell):
    """Return what a cell shows, as pairs of a media type and a text."""
    outputs = []
    for output in cell.outputs:
        if output.output_type != "stream":
            outputs += sorted(output.data.items())
        elif output.name == "stdout":  # On stderr, matplotlib may tell of its font cache.
            outputs.append(("stdout", output.text))
    return [(kind, comparable(kind, content)) for kind, content in outputs]


def comparable(kind, content):
    """Leave out what depends on the machine: a picture's pixels, and which engine is installed."""
    if kind == "image/png":
        return ""
    return re.sub(r"engine: [^\n<]*", "engine", content)


def test_the_tutorial_is_stored_with_what_it_shows_today():
    """After a change that is meant, `make tutorial` stores it anew."""
    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    stored = [outputs_of(cell) for cell in cells]
    assert all(stored)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": ROOT / "docs"}}).execute()
    for cell, outputs in zip(cells, stored, strict=True):
        assert outputs_of(cell) == outputs, cell.source


def test_every_finding_is_listed_with_its_severity():
    rows = re.findall(r"^\| `([\w-]+)` \| (\w+) \|", text("docs/findings.md"), re.MULTILINE)
    assert sorted(rows) == sorted(CODES.items())


def name_called_by(call):
    """Return `add` for both `add(...)` and `findings.add(...)`."""
    return ast.unparse(call.func).split(".")[-1]


def calls_in(node):
    return [call for call in ast.walk(node) if isinstance(call, ast.Call) and call.args]


def adds_a_finding(call):
    """A finding needs a code and a message; a set's `add` takes only one argument."""
    return name_called_by(call) in ("add", "_add") and len(call.args) >= 2


def passes_its_code_on(function):
    """Tell whether a function adds a finding with the code that its caller gives it."""
    if "code" not in [parameter.arg for parameter in function.args.args]:
        return False
    return any(
        adds_a_finding(call) and ast.unparse(call.args[0]) == "code" for call in calls_in(function)
    )


def strings_of(expression, function):
    """Return the strings that an expression can be: a literal, a choice, or a local variable."""
    if isinstance(expression, ast.Constant):
        return {expression.value}
    if isinstance(expression, ast.IfExp):
        return strings_of(expression.body, function) | strings_of(expression.orelse, function)
    strings = set()
    if isinstance(expression, ast.Name):
        for node in ast.walk(function):
            if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == expression.id:
                strings |= strings_of(node.value, function)
    return strings


def test_every_finding_is_added_by_some_call():
    functions = []
    for path in (ROOT / "transform").rglob("*.py"):
        nodes = ast.walk(ast.parse(text(path)))
        functions += [node for node in nodes if isinstance(node, ast.FunctionDef)]
    wrappers = {function.name for function in functions if passes_its_code_on(function)}
    added = set()
    for function in functions:
        for call in calls_in(function):
            if adds_a_finding(call) or name_called_by(call) in wrappers:
                added |= strings_of(call.args[0], function)
    assert added == set(CODES)


def words_in_code(*pages):
    """Return every word that the pages have between backticks."""
    words = set()
    for page in pages:
        prose = re.sub(r"```.*?```", "", text(page), flags=re.DOTALL)
        for span in re.findall(r"`([^`]+)`", prose):
            words.update(re.findall(r"\w+", span))
    return words


def test_every_public_name_is_documented():
    assert set(railml2srsm.__all__) - words_in_code("docs/api.md") == set()


def parts_of(public):
    """Return a function's parameters, or a class's members and the parameters of its methods."""
    if inspect.isfunction(public):
        return set(inspect.signature(public).parameters) - {"self"}
    parts = set()
    if inspect.isclass(public) and not issubclass(public, Exception):
        for name, member in inspect.getmembers(public):
            if not name.startswith("_"):
                parts |= {name} | parts_of(member)
    return parts


@pytest.mark.parametrize("name", railml2srsm.__all__)
def test_every_member_and_parameter_is_documented(name):
    documented = words_in_code("docs/api.md", "docs/questions.md", "docs/tables.md")
    assert parts_of(getattr(railml2srsm, name)) - documented == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text(page)):
        linked = text(page.parent / target if target else page)
        headings = [
            h.lower().replace(" ", "-") for h in re.findall(r"^#+ (.*)", linked, re.MULTILINE)
        ]
        assert not anchor or anchor in headings


def test_the_xml_of_the_tour_is_in_the_sample():
    [shown] = blocks("docs/development.md", "xml")
    assert " ".join(shown.split()) in " ".join(text(SAMPLE).split())


def test_the_modules_that_the_tour_and_the_docstrings_point_to_exist():
    modules = [*(ROOT / "transform").rglob("*.py"), *(ROOT / "tests").rglob("*.py")]
    paths = [module.as_posix() for module in modules]
    missing = []
    for page in [ROOT / "docs" / "development.md", *(ROOT / "transform").rglob("*.py")]:
        for named in re.findall(r"`([\w/]+\.py)`", text(page)):
            if not any(path.endswith(f"/{named}") for path in paths):
                missing.append((page.name, named))
    assert missing == []
