"""Tests that a file is read however people have saved it, and that a bad one is refused."""

import codecs
import gzip
import io
import re
import zipfile

import pytest

import railml2srsm
from railml2srsm.io import limits
from tests.tracks import SAMPLE, codes, convert, railml, tag, turtle

SAMPLE_TEXT = SAMPLE.read_text(encoding="utf-8")
# The sample's Greek name is replaced by one that Windows code pages can hold.
CODE_PAGE_TEXT = SAMPLE_TEXT.replace("Λόφος Σημύδας", "„Hügel“")


def declaring(text, encoding):
    return text.replace('encoding="UTF-8"', f'encoding="{encoding}"')


def zipped(**entries):
    """Return a zip archive with the given contents by name."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in entries.items():
            archive.writestr(name, content)
    return file.getvalue()


def graph_lines(data):
    """Return the Turtle of a file, without the lines that describe the file itself."""
    lines = turtle(convert(data)).decode().splitlines()
    return [
        line for line in lines if "rx:sourceSha256" not in line and "rx:railmlVersion" not in line
    ]


def moved_to_the_end(text, section):
    section_xml = re.search(f"<{section}[ >].*?</{section}>", text, re.DOTALL)[0]
    parent_end = "</infrastructure>" if section == "topology" else "</railML>"
    return text.replace(section_xml, "").replace(parent_end, section_xml + parent_end)


def with_upper_case_enumerations(text):
    def upper_case(match):
        attribute, value = match.groups()
        if value == "infrastructureManager":  # We do not interpret it, so it keeps its spelling.
            return match[0]
        return f'{attribute}="{value.upper()}"'

    return re.sub(r'(navigability|Direction|Side|Level|type|Course)="(\w+)"', upper_case, text)


SAME_AS_THE_SAMPLE = {
    "UTF-8 mark": codecs.BOM_UTF8 + SAMPLE_TEXT.encode(),
    "UTF-16": declaring(SAMPLE_TEXT, "UTF-16").encode("utf-16"),
    "UTF-16, big-endian, unmarked": declaring(SAMPLE_TEXT, "UTF-16").encode("utf-16-be"),
    "UTF-16 that declares UTF-8": SAMPLE_TEXT.encode("utf-16"),
    "UTF-8 that declares UTF-16": declaring(SAMPLE_TEXT, "utf-16"),
    "UTF-8 that declares Latin-1": declaring(SAMPLE_TEXT, "ISO-8859-1"),
    "UTF-32": SAMPLE_TEXT.encode("utf-32"),
    "CRLF": SAMPLE_TEXT.replace("\n", "\r\n"),
    "one line": SAMPLE_TEXT.replace("\n", ""),
    "blank lines first": "\n \n" + SAMPLE_TEXT,
    "no declaration": SAMPLE_TEXT.partition("\n")[2],
    "bare DOCTYPE": SAMPLE_TEXT.replace("<railML ", "<!DOCTYPE railML><railML "),
    "comments": SAMPLE_TEXT.replace(">\n", "><!-- c --><?pi x?>\n"),
    "prefix": re.sub(r"<(/?)(\w+[ />])", r"<\1r:\2", SAMPLE_TEXT).replace("xmlns=", "xmlns:r="),
    "lower-case root": SAMPLE_TEXT.replace("<railML", "<railml").replace("</railML", "</railml"),
    "no namespace": SAMPLE_TEXT.replace(' xmlns="https://www.railml.org/schemas/3.2"', ""),
    "wrong version": SAMPLE_TEXT.replace('version="3.2"', 'version="2.4"'),
    "common last": moved_to_the_end(SAMPLE_TEXT, "common"),
    "topology last": moved_to_the_end(SAMPLE_TEXT, "topology"),
    "upper-case enumerations": with_upper_case_enumerations(SAMPLE_TEXT),
    "spaces around values": re.sub(
        r'( (?:id|ref|\w+Ref|pos\w*|length|measure|navigability)=")([^"]+)', r"\1 \2 ", SAMPLE_TEXT
    ),
    "gzip": gzip.compress(SAMPLE_TEXT.encode()),
    "zip": zipped(
        **{
            "readme.txt": "see <railML>",
            "notes.xml": "<notes/>",
            "d/net.XML": SAMPLE_TEXT,
            "z.xml": railml("z:1"),
        }
    ),
}


@pytest.mark.parametrize("form", SAME_AS_THE_SAMPLE)
def test_every_form_gives_the_same_network(form):
    assert graph_lines(SAME_AS_THE_SAMPLE[form]) == graph_lines(SAMPLE_TEXT)


@pytest.mark.parametrize("encoding", ["windows-1252", "ISO-8859-1", "windows-1250"])
def test_a_legacy_code_page_is_read_as_declared(encoding):
    data = declaring(CODE_PAGE_TEXT, encoding).encode("cp1250" if "1250" in encoding else "cp1252")
    assert graph_lines(data) == graph_lines(CODE_PAGE_TEXT)


def test_what_was_assumed_about_a_file_is_said():
    assert "encoding-assumed" in codes(convert(SAME_AS_THE_SAMPLE["UTF-8 that declares Latin-1"]))
    assert "version-mismatch" in codes(convert(SAME_AS_THE_SAMPLE["wrong version"]))


def test_lines_count_from_the_top_of_the_file_as_saved():
    line = convert(SAMPLE_TEXT).findings[0].line
    assert convert("\n\n\n" + SAMPLE_TEXT).findings[0].line == line + 3


def test_a_file_without_topology_converts_and_says_so():
    network = convert(railml("", "", tag("operationalPoint", id="op")))
    assert codes(network) == ["no-topology"]
    assert network.check().conforms is True


NESTED_ENTITIES = '<!DOCTYPE r [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><railML version="&b;"/>'
# Each key is a pattern that the message must match.
REFUSED_BY_CAUSE = {
    "is empty": b"",
    "the file is empty": b" \n",
    "is not XML": b"id;length\n1;500\n",
    "root element is <html>": b"<html/>",
    r":\d+: the file is truncated": SAMPLE_TEXT[:5000],
    r":3: is not well-formed": "<railML>\n<a>\n</b></railML>",
    r":2: .*Entity 'nbsp'": '<railML>\n<common name="&nbsp;"/></railML>',
    r":\d+: byte 0xFC is not valid in the encoding UTF-8": CODE_PAGE_TEXT.encode("cp1252"),
    "unknown encoding 'klingon'": declaring(SAMPLE_TEXT, "klingon"),
    "unknown encoding 'hex'": declaring(SAMPLE_TEXT, "hex"),
    "only versions 2 and 3": '<railml version="1.1"/>',
    ":1: has a DTD": NESTED_ENTITIES,
    "has a DTD": '<!DOCTYPE railML SYSTEM "railML.dtd"><railML/>',
    "deeper than the limit of 256": railml("", "", "<a>" * 300 + "</a>" * 300),
    "damaged or cut short": gzip.compress(SAMPLE_TEXT.encode())[:-200],
    "the archive is damaged": zipped(a=SAMPLE_TEXT)[:-30],
    "holds no railML": zipped(a="<other/>"),
}


@pytest.mark.parametrize("cause", REFUSED_BY_CAUSE)
def test_a_refusal_names_the_file_and_the_cause(cause, tmp_path):
    data, path = REFUSED_BY_CAUSE[cause], tmp_path / "bad.xml"
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    with pytest.raises(railml2srsm.InputError, match=rf"bad\.xml.*{cause}"):
        railml2srsm.convert(path)


def test_nesting_up_to_the_limit_is_converted():
    network = convert(railml("a:1", "", "<a>" * 250 + "</a>" * 250))
    assert turtle(network).count(b"a railml:A") == 250


def test_no_file_that_an_entity_names_is_read(tmp_path):
    (tmp_path / "secret").write_text("hidden")
    entity = f'<!DOCTYPE r [<!ENTITY e SYSTEM "{(tmp_path / "secret").as_uri()}">]>'
    body = "<railML><metadata><title>&e;</title></metadata></railML>"
    with pytest.raises(railml2srsm.InputError, match="never loaded"):
        convert(f"<!-- a comment first -->{entity}{body}")


def test_sizes_beyond_the_limits_are_refused(monkeypatch):
    bloated = f"<railML>{'<!-- x -->' * 4_000_000}</railML>".encode()
    for packed in (gzip.compress(bloated), zipped(a=bloated)):
        with pytest.raises(railml2srsm.InputError, match="limit of 200 times its size"):
            convert(packed)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 20_000)
    with pytest.raises(railml2srsm.InputError, match="larger than the limit"):
        convert(gzip.compress(SAMPLE_TEXT.encode()))


def test_a_file_opened_as_text_is_refused_with_advice():
    with pytest.raises(railml2srsm.InputError, match="binary"):
        railml2srsm.convert(io.StringIO(SAMPLE_TEXT))
