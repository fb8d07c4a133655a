"""The files that `table` writes. Any file is what its name says, or is not written."""

import io
import json
import re

import openpyxl
import pyogrio
import pytest

import railml2srsm
from tests.command import files_in, run
from tests.tracks import BASE, SAMPLE, convert, railml, signal, turtle

NEIGHBOUR = SAMPLE.with_name("neighbour.xml")


def graph_with_codes(*texts):
    """Return a graph with a signal for each text. Unlike XML, RDF can hold any character."""
    signals = [signal(f"s{number:02}", "a", pos=number) for number in range(len(texts))]
    triples = [
        f"<{BASE}s{number:02}> railml:code {json.dumps(text, ensure_ascii=False)} ."
        for number, text in enumerate(texts)
    ]
    return turtle(convert(railml("a:100", "", *signals))).decode() + "\n".join(triples)


def cells_by_column(path):
    sheet = openpyxl.load_workbook(io.BytesIO(path.read_bytes())).active
    return {heading.value: cells for heading, *cells in sheet.columns}


def as_excel_shows(text):
    """A workbook spells a control character as `_x0001_`, which openpyxl leaves as it is."""
    return re.sub("_x(00[01][0-9A-F])_", lambda match: chr(int(match[1], 16)), text)


def test_in_a_workbook_text_stays_text(tmp_path):
    texts = ["=1+1", "{=A1}", "007", "1E3", "2024-03-01", "TRUE", "https://example.org/", " a "]
    texts += ["a\x01b\r\nc", "<r><t>markup</t></r>", "Ωμέγα 🚂", "x" * 32_767]
    run("table", "-", "signalIS", "-o", "x.xlsx", input=graph_with_codes(*texts), cwd=tmp_path)
    cells = cells_by_column(tmp_path / "x.xlsx")["code"]
    assert [as_excel_shows(cell.value) for cell in cells] == texts
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}


def test_in_a_workbook_numbers_are_numbers_and_the_bytes_never_change(tmp_path):
    for name in ("x.xlsx", "again.XLSX"):
        assert run("table", SAMPLE, "signalIS", "-o", name, cwd=tmp_path).returncode == 0
    cells = cells_by_column(tmp_path / "x.xlsx")
    first_row = [cells[column][0].value for column in ("name", "mileage", "isSwitchable")]
    assert first_row == ["A1", 340, True]
    assert (cells["mileage"][0].data_type, cells["isSwitchable"][0].data_type) == ("n", "b")
    assert (tmp_path / "x.xlsx").read_bytes() == (tmp_path / "again.XLSX").read_bytes()


@pytest.mark.parametrize(
    ("text", "cause"),
    [("x" * 32_768, "32,768 characters in row 1"), ("<r>\x01</r>", "a text in row 1")],
    ids=["too long", "markup with a control character"],
)
def test_a_text_that_a_workbook_would_change_is_refused(text, cause, tmp_path):
    done = run("table", "-", "signalIS", "-o", "x.xlsx", input=graph_with_codes(text), cwd=tmp_path)
    assert (done.returncode, files_in(tmp_path)) == (2, [])
    assert f"the column code has {cause}" in done.stderr


def test_a_table_without_rows_still_has_its_columns(tmp_path):
    for name in ("x.xlsx", "x.gpkg"):
        assert run("table", NEIGHBOUR, "composites", "-o", name, cwd=tmp_path).returncode == 0
    columns = ["id", "name", "level", "length", "ports", "parts"]
    assert cells_by_column(tmp_path / "x.xlsx") == {column: [] for column in columns}
    layer = pyogrio.read_info(tmp_path / "x.gpkg")
    assert (list(layer["fields"]), layer["features"]) == (columns, 0)


@pytest.mark.parametrize("extension", ["geojson", "gpkg"])
@pytest.mark.parametrize(
    "name", ["signalIS", "elements", "composites", "ports", "locations", "findings"]
)
def test_every_table_can_be_a_map(name, extension, sample, tmp_path):
    assert run("table", SAMPLE, name, "-o", f"x.{extension}", cwd=tmp_path).returncode == 0
    written, expected = (
        pyogrio.read_dataframe(tmp_path / f"x.{extension}"),
        sample.table(name, geometry=True),
    )
    assert list(written.columns) == list(expected.columns)
    assert list(written["id"]) == list(expected["id"])
    assert written.get_coordinates().equals(expected.get_coordinates())


@pytest.mark.parametrize(
    "name", ["x.xls", "x.ods", "x.SHP", "x.parquet", "x.json", "x.ttl", "x.csv.gz"]
)
def test_a_table_under_the_name_of_another_format_is_refused_before_any_work(name, tmp_path):
    done = run("table", "missing.xml", "signalIS", "-o", name, cwd=tmp_path)
    assert (done.returncode, files_in(tmp_path)) == (2, [])
    assert "a table cannot be written as" in done.stderr


@pytest.mark.parametrize("name", ["x.txt", "x"])
def test_any_other_name_gets_csv(name, tmp_path):
    run("table", SAMPLE, "elements", "-o", name, cwd=tmp_path)
    assert (tmp_path / name).read_bytes().startswith(b"id,name,level,length,parts\r\n")


@pytest.mark.parametrize("name", ["x.shp", "x.xlsx", "x.csv", "x.ttl.gz"])
def test_so_is_a_network_unless_the_format_is_given(name, sample, tmp_path):
    for command in ("convert", "merge"):
        done = run(command, "missing.xml", "-o", name, cwd=tmp_path)
        assert done.returncode == 2
        assert "a network cannot be written as" in done.stderr
    with pytest.raises(railml2srsm.UsageError, match="cannot be written as"):
        sample.write(tmp_path / name)
    assert files_in(tmp_path) == []
    sample.write(tmp_path / name, format="turtle")
    assert (tmp_path / name).read_bytes().startswith(b"@prefix")


@pytest.mark.parametrize("name", ["in.xlsx", "in.gpkg"])
def test_an_input_is_never_overwritten_even_if_it_is_redirected(name, tmp_path):
    path = tmp_path / name
    path.write_bytes(SAMPLE.read_bytes())
    for arguments in (
        ["table", name, "ports"],
        ["table", "-", "ports"],
        ["merge", "x=-", "--format", "gpkg"],
    ):
        with path.open("rb") as file:
            assert "is an input" in run(*arguments, "-o", name, stdin=file, cwd=tmp_path).stderr
    with pytest.raises(railml2srsm.OutputError, match="is an input"):
        railml2srsm.convert(path).write(path, format="gpkg")
    assert path.read_bytes() == SAMPLE.read_bytes()
