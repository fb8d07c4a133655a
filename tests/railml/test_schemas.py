"""Validation against the user's schema, the types of attributes, and railML files in archives."""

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
SCHEMA_START = '<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"'
MAIN_SCHEMA = f"""{SCHEMA_START} xmlns:m="urn:more">
<xs:import namespace="urn:more" schemaLocation="https://example.org/2020/more.xsd"/>
<xs:element name="railML"><xs:complexType><xs:sequence>
<xs:element name="common" type="m:Small" maxOccurs="9"/>
</xs:sequence></xs:complexType></xs:element></xs:schema>"""
IMPORTED_SCHEMA = f"""{SCHEMA_START} targetNamespace="urn:more">
<xs:complexType name="Small"><xs:attribute name="n" type="xs:int"/></xs:complexType></xs:schema>"""
INVALID_FILE = '<railML>\n<common n="1"/>\n<common n="x"/>\n</railML>'


def test_the_users_schema_is_applied_with_line_numbers(tmp_path):
    (tmp_path / "main.xsd").write_text(MAIN_SCHEMA)
    with pytest.raises(railml2srsm.InputError, match=r"imports https://example.org/2020/more\.xsd"):
        convert(INVALID_FILE, schema=tmp_path / "main.xsd")
    (tmp_path / "copies").mkdir()
    (tmp_path / "copies" / "more.xsd").write_text(IMPORTED_SCHEMA)
    finding = convert(INVALID_FILE, schema=tmp_path / "main.xsd").findings[0]
    assert (finding.code, finding.line) == ("schema-violation", 3)
    assert "'x'" in finding.message
    assert codes(convert(INVALID_FILE.replace("x", "2"), schema=tmp_path / "main.xsd")) == [
        "no-topology"
    ]
    process = run("convert", "-", "--schema", "main.xsd", input=INVALID_FILE, cwd=tmp_path)
    assert process.returncode == 1
    assert "line 3" in process.stderr


def test_every_attribute_has_the_type_that_the_schemas_give_it():
    our_word_for = {
        "decimal": "number",
        "integer": "number",
        "dateTime": "date",
        "time": "date",
    }
    wrong = set()
    with (CASES / "attribute-types.tsv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            kind, key, schema_type = row["element"], row["attribute"], row["type"]
            if attribute_type(kind, key) != our_word_for.get(schema_type, schema_type):
                wrong.add((kind, key))
    assert wrong == {("speedSection", "maxSpeed")}  # A number, or the word `end`.


def test_no_railml_in_an_archive_or_a_folder_is_passed_over_in_silence(tmp_path):
    with zipfile.ZipFile(tmp_path / "both.zip", "w") as archive:
        for name in ("one.xml", "two.railml3"):
            archive.write(CASES / "compare-partly-known.xml", name)
    shutil.unpack_archive(tmp_path / "both.zip", tmp_path / "in")
    findings = railml2srsm.convert(tmp_path / "both.zip").findings
    about_second_entry = [finding for finding in findings if "two.railml3" in finding.message]
    assert [finding.code for finding in about_second_entry] == ["entry-skipped"]
    outcomes = railml2srsm.convert_many(tmp_path / "in", tmp_path / "out", check=False)
    assert [outcome.output.name for outcome in outcomes] == ["one.ttl", "two.ttl"]
