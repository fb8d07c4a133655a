"""Files as people save them, and files that must be refused."""

import codecs
import gzip
import io
import re
import zipfile

import pytest

import railml2srsm
from railml2srsm.io import limits
from tests.tracks import SAMPLE, codes, convert, railml, tag, turtle

TEXT = SAMPLE.read_text(encoding="utf-8")
LATIN = TEXT.replace("Λόφος Σημύδας", "„Hügel“")


def declared(text, encoding):
    return text.replace('encoding="UTF-8"', f'encoding="{encoding}"')


def zipped(**entries):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in entries.items():
            archive.writestr(name, content)
    return file.getvalue()


def network(data):
    lines = turtle(convert(data)).decode().splitlines()
    return [
        line for line in lines if "rx:sourceSha256" not in line and "rx:railmlVersion" not in line
    ]


def moved_to_the_end(text, section):
    found = re.search(f"<{section}[ >].*?</{section}>", text, re.DOTALL)[0]
    parent = "</infrastructure>" if section == "topology" else "</railML>"
    return text.replace(found, "").replace(parent, found + parent)


SAME_AS_THE_SAMPLE = {
    "UTF-8 mark": codecs.BOM_UTF8 + TEXT.encode(),
    "UTF-16": declared(TEXT, "UTF-16").encode("utf-16"),
    "UTF-16, big-endian, unmarked": declared(TEXT, "UTF-16").encode("utf-16-be"),
    "UTF-16 that declares UTF-8": TEXT.encode("utf-16"),
    "UTF-8 that declares UTF-16": declared(TEXT, "utf-16"),
    "UTF-8 that declares Latin-1": declared(TEXT, "ISO-8859-1"),
    "UTF-32": TEXT.encode("utf-32"),
    "CRLF": TEXT.replace("\n", "\r\n"),
    "one line": TEXT.replace("\n", ""),
    "blank lines first": "\n \n" + TEXT,
    "no declaration": TEXT.partition("\n")[2],
    "bare DOCTYPE": TEXT.replace("<railML ", "<!DOCTYPE railML><railML "),
    "comments": TEXT.replace(">\n", "><!-- c --><?pi x?>\n"),
    "prefix": re.sub(r"<(/?)(\w+[ />])", r"<\1r:\2", TEXT).replace("xmlns=", "xmlns:r="),
    "lower-case root": TEXT.replace("<railML", "<railml").replace("</railML", "</railml"),
    "no namespace": TEXT.replace(' xmlns="https://www.railml.org/schemas/3.2"', ""),
    "wrong version": TEXT.replace('version="3.2"', 'version="2.4"'),
    "common last": moved_to_the_end(TEXT, "common"),
    "topology last": moved_to_the_end(TEXT, "topology"),
    "upper-case enumerations": re.sub(
        r'(navigability|Direction|Side|Level|type|Course)="\w+"',
        lambda m: m[1] + m[0][len(m[1]) :].upper() if "nfrastructure" not in m[0] else m[0],
        TEXT,
    ),
    "spaces around values": re.sub(
        r'( (?:id|ref|\w+Ref|pos\w*|length|measure|navigability)=")([^"]+)', r"\1 \2 ", TEXT
    ),
    "gzip": gzip.compress(TEXT.encode()),
    "zip": zipped(
        **{
            "readme.txt": "see <railML>",
            "notes.xml": "<notes/>",
            "d/net.XML": TEXT,
            "z.xml": railml("z:1"),
        }
    ),
}


@pytest.mark.parametrize("form", SAME_AS_THE_SAMPLE)
def test_every_form_gives_the_same_network(form):
    assert network(SAME_AS_THE_SAMPLE[form]) == network(TEXT)


@pytest.mark.parametrize("encoding", ["windows-1252", "ISO-8859-1", "windows-1250"])
def test_legacy_code_pages(encoding):
    data = declared(LATIN, encoding).encode("cp1250" if "1250" in encoding else "cp1252")
    assert network(data) == network(LATIN)


def test_what_was_assumed_about_a_file_is_said():
    assert "encoding-assumed" in codes(convert(SAME_AS_THE_SAMPLE["UTF-8 that declares Latin-1"]))
    assert "version-mismatch" in codes(convert(SAME_AS_THE_SAMPLE["wrong version"]))


def test_lines_count_from_the_top_of_the_file_as_saved():
    assert convert("\n\n\n" + TEXT).findings[0].line == convert(TEXT).findings[0].line + 3


def test_a_file_without_topology_converts_and_says_so():
    result = convert(railml("", "", tag("operationalPoint", id="op")))
    assert (codes(result), result.check().conforms) == (["no-topology"], True)


BOMB = '<!DOCTYPE r [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><railML version="&b;"/>'
REFUSED = {
    "is empty": b"",
    "the file is empty": b" \n",
    "is not XML": b"id;length\n1;500\n",
    "root element is <html>": b"<html/>",
    r":\d+: the file is truncated": TEXT[:5000],
    r":3: is not well-formed": "<railML>\n<a>\n</b></railML>",
    r":2: .*Entity 'nbsp'": '<railML>\n<common name="&nbsp;"/></railML>',
    r":\d+: byte 0xFC is not valid in the encoding UTF-8": LATIN.encode("cp1252"),
    "unknown encoding 'klingon'": declared(TEXT, "klingon"),
    "unknown encoding 'hex'": declared(TEXT, "hex"),
    "only versions 2 and 3": '<railml version="1.1"/>',
    ":1: has a DTD": BOMB,
    "has a DTD": '<!DOCTYPE railML SYSTEM "railML.dtd"><railML/>',
    "deeper than the limit of 256": railml("", "", "<a>" * 300 + "</a>" * 300),
    "damaged or cut short": gzip.compress(TEXT.encode())[:-200],
    "the archive is damaged": zipped(a=TEXT)[:-30],
    "holds no railML": zipped(a="<other/>"),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_the_file_and_the_cause(cause, tmp_path):
    data, path = REFUSED[cause], tmp_path / "bad.xml"
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    with pytest.raises(railml2srsm.InputError, match=rf"bad\.xml.*{cause}"):
        railml2srsm.convert(path)


def test_nesting_up_to_the_limit_is_converted():
    result = convert(railml("a:1", "", "<a>" * 250 + "</a>" * 250))
    assert turtle(result).count(b"a railml:A") == 250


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
        convert(gzip.compress(TEXT.encode()))


def test_a_text_file_object_is_explained():
    with pytest.raises(railml2srsm.InputError, match="binary"):
        railml2srsm.convert(io.StringIO(TEXT))
