import csv
import shutil
import zipfile
from pathlib import Path

import pytest

import railml2srsm
from railml2srsm.railml.xml.attributes import attribute_type
from tests.command import run
from tests.tracks import codes, convert

CASES = Path(__file__).parents[1] / "cases" / "railml3"
XS = '<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"'
MAIN = f"""{XS} xmlns:m="urn:more">
<xs:import namespace="urn:more" schemaLocation="https://example.org/2020/more.xsd"/>
<xs:element name="railML"><xs:complexType><xs:sequence>
<xs:element name="common" type="m:Small" maxOccurs="9"/>
</xs:sequence></xs:complexType></xs:element></xs:schema>"""
MORE = f"""{XS} targetNamespace="urn:more">
<xs:complexType name="Small"><xs:attribute name="n" type="xs:int"/></xs:complexType></xs:schema>"""
FILE = '<railML>\n<common n="1"/>\n<common n="x"/>\n</railML>'


def test_the_users_schema_is_applied_with_line_numbers(tmp_path):
    (tmp_path / "main.xsd").write_text(MAIN)
    with pytest.raises(railml2srsm.InputError, match=r"imports https://example.org/2020/more\.xsd"):
        convert(FILE, schema=tmp_path / "main.xsd")
    (tmp_path / "copies").mkdir()
    (tmp_path / "copies" / "more.xsd").write_text(MORE)
    finding = convert(FILE, schema=tmp_path / "main.xsd").findings[0]
    assert (finding.code, finding.line, "'x'" in finding.message) == ("schema-violation", 3, True)
    assert codes(convert(FILE.replace("x", "2"), schema=tmp_path / "main.xsd")) == ["no-topology"]
    done = run("convert", "-", "--schema", "main.xsd", input=FILE, cwd=tmp_path)
    assert (done.returncode, "line 3" in done.stderr) == (1, True)


def test_every_attribute_has_the_type_that_the_schemas_give_it():
    ours = {
        "reference": "link",
        "decimal": "number",
        "integer": "number",
        "dateTime": "date",
        "time": "date",
    }
    with (CASES / "attribute-types.tsv").open(encoding="utf-8") as file:
        rows = [row[1:] for row in csv.reader(file, delimiter="\t")][1:]
    wrong = [
        (kind, key) for kind, key, own in rows if attribute_type(kind, key) != ours.get(own, own)
    ]
    assert set(wrong) == {("speedSection", "maxSpeed")}  # A number, or the word `end`.


def test_no_railml_in_an_archive_or_a_folder_is_passed_over_in_silence(tmp_path):
    with zipfile.ZipFile(tmp_path / "both.zip", "w") as archive:
        for name in ("one.xml", "two.railml3"):
            archive.write(CASES / "compare-partly-known.xml", name)
    shutil.unpack_archive(tmp_path / "both.zip", tmp_path / "in")
    findings = railml2srsm.convert(tmp_path / "both.zip").findings
    assert [f.code for f in findings if "two.railml3" in f.message] == ["entry-skipped"]
    outcomes = railml2srsm.convert_many(tmp_path / "in", tmp_path / "out", check=False)
    assert [outcome.output.name for outcome in outcomes] == ["one.ttl", "two.ttl"]
