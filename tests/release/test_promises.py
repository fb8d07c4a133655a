"""What a release offered and wrote keeps working.

Each release has a folder, with a program written against it and with what it wrote for the files
of data/. Nothing in those folders is ever changed. The expected values below are read off the XML.

0.2.0 wrote its files from the root of the repository, and `gzip -9n` packed them:

    convert data/sample.xml -o sample.ttl          (and .nt, .jsonld, .rdf, .trig, .nq)
    convert data/sample-2.5.xml
    convert data/NAME.xml --join none -o NAME-unjoined.ttl
    convert data/sample.xml data/sample-2.5.xml -o graphs --report report.json
    merge data/sample.xml data/neighbour.xml --within 1 -o merged.trig --report merge-report.json
    merge data/sample.xml data/neighbour.xml --within 1 -o merged.ttl
    diff data/sample.xml data/sample-later.xml -o diff.json
"""

import gzip
import io
import json
import subprocess
import sys
from pathlib import Path

import pyoxigraph as ox
import pytest

import railml2srsm
from tests.command import run
from tests.tracks import ROOT, SAMPLE, TWIN, turtle

HERE = Path(__file__).parent
DATA = ROOT / "data"
NEIGHBOUR = DATA / "neighbour.xml"
LATER = DATA / "sample-later.xml"

STORED = sorted(path.stem for path in (HERE / "0.1.0").glob("*.gz"))
"""The names of the graphs that 0.1.0 wrote."""

SAMPLE_GRAPHS = [
    *(f"0.1.0/sample.{extension}" for extension in ("ttl", "nt", "jsonld", "rdf")),
    *(f"0.2.0/sample.{extension}" for extension in ("ttl", "nt", "jsonld", "rdf", "trig", "nq")),
]
TWIN_GRAPHS = ["0.1.0/sample-2.5.ttl", "0.2.0/sample-2.5.ttl"]
UNJOINED_SAMPLE = "0.2.0/sample-unjoined.ttl"
UNJOINED_TWIN = "0.2.0/sample-2.5-unjoined.ttl"
MERGED_GRAPHS = ["0.2.0/merged.trig", "0.2.0/merged.ttl"]
GRAPHS = [*SAMPLE_GRAPHS, *TWIN_GRAPHS, UNJOINED_SAMPLE, UNJOINED_TWIN, *MERGED_GRAPHS]

# By extension: our name of the format, and that of a parser that knows nothing of railways.
FORMATS = {
    ".ttl": ("turtle", ox.RdfFormat.TURTLE),
    ".nt": ("ntriples", ox.RdfFormat.N_TRIPLES),
    ".jsonld": ("jsonld", ox.RdfFormat.JSON_LD),
    ".rdf": ("rdfxml", ox.RdfFormat.RDF_XML),
    ".trig": ("trig", ox.RdfFormat.TRIG),
    ".nq": ("nquads", ox.RdfFormat.N_QUADS),
}
CONVERTER_VERSION = ox.NamedNode("urn:railml2srsm:core#converterVersion")

JOINED_LENGTHS = [0, 120, 250, 250, 400, 400, 500, 600, 600, 3450]
SIGNAL_MILEAGES = {
    "A1": 340,
    "A2": 320,
    "AE": 550,
    "K2": 1950,
    "K1": 2350,
    "BE": 3700,
    "B1": 3990,
    "B2": 3990,
    "B3": 4410,
    "B4": 4410,
}
# The rest of ne_a1, the line, and ne_b3 up to the signal.
A1_TO_B4 = 60 + 3450 + 510
# The rest of ne_a1, the line, either track of the loop, ne_b4, and ne_c1 up to the signal.
A1_TO_CE = 60 + 3450 + 600 + 500 + 1000


def unpacked(path):
    """Return the bytes of a stored file, such as `0.2.0/sample.ttl`."""
    return gzip.decompress((HERE / f"{path}.gz").read_bytes())


def opened(path):
    return io.BytesIO(unpacked(path))


def stored(name):
    """Open one of `STORED`."""
    return opened(f"0.1.0/{name}")


def stored_quads(path):
    _, syntax = FORMATS[Path(path).suffix]
    return set(ox.parse(unpacked(path), syntax))


def written_quads(network, like):
    """Write a network in the format of a stored file, and return the quads."""
    format, syntax = FORMATS[Path(like).suffix]
    return set(ox.parse(turtle(network, format), syntax))


def assert_answers_as_the_xml_states(network, signal_type):
    assert sorted(network.table("elements")["length"]) == JOINED_LENGTHS
    signals = network.table(signal_type).set_index("name")
    assert signals["mileage"].to_dict() == SIGNAL_MILEAGES
    assert list(signals.loc["K1", ["id", "metres", "direction"]]) == ["sig_k1", 1950, "normal"]
    assert list(signals.loc["K2", ["id", "metres", "direction"]]) == ["sig_k2", 1550, "reverse"]

    route = network.route("sig_a1", "sig_b4")
    assert route.length == A1_TO_B4
    assert list(route.objects(signal_type)["name"]) == ["A1", "AE", "K2", "K1", "BE", "B2", "B4"]
    assert network.route("bus_a1", "bus_a2") is None

    # The line begins at mileage 400, and its mileage jumps from 2650 to 2700.
    assert [place.metres for place in network.locate(mileage=1750)] == [1350]
    assert [place.metres for place in network.locate(mileage=3700)] == [3250]
    assert [place.metres for place in network.locate(mileage=4200)] == [300, 300]


@pytest.mark.parametrize(
    ("release", "arguments"), [("0.1.0", [SAMPLE, TWIN]), ("0.2.0", [DATA])], ids=["0.1.0", "0.2.0"]
)
def test_a_program_written_against_it_runs(release, arguments, tmp_path):
    command = [sys.executable, HERE / release / "client.py", *arguments]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert done.stderr == ""


def test_every_stored_graph_is_tested():
    packed = {f"{path.parent.name}/{path.stem}" for path in HERE.glob("*/*.gz")}
    assert {path for path in packed if not path.endswith(".json")} == set(GRAPHS)


@pytest.mark.parametrize("path", GRAPHS)
def test_its_graphs_conform(path):
    report = railml2srsm.check(opened(path))
    assert report.conforms
    expected = {"unjoined-chain"} if path == UNJOINED_SAMPLE else set()
    assert {finding.code for finding in report.findings} == expected


@pytest.mark.parametrize("path", GRAPHS)
def test_its_graphs_load_whole(path):
    network = railml2srsm.load(opened(path))
    assert [finding for finding in network.findings if finding.severity != "info"] == []
    assert written_quads(network, like=path) == stored_quads(path)


@pytest.mark.parametrize("path", SAMPLE_GRAPHS)
def test_its_graphs_of_the_sample_answer(path):
    network = railml2srsm.load(opened(path))
    assert_answers_as_the_xml_states(network, "signalIS")
    speeds = network.route("sig_a1", "sig_b4").profile("speed")
    assert speeds[["start", "end", "value"]].values.tolist() == [[210, 3310, 120], [3310, 4020, 60]]
    composites = network.table("composites").set_index("name")
    assert set(composites.loc["Alder Bay", "parts"]) == {"ne_a1", "ne_a2", "ne_a3"}


@pytest.mark.parametrize("path", [*TWIN_GRAPHS, UNJOINED_TWIN])
def test_its_graphs_of_the_railml_2_sample_answer(path):
    assert_answers_as_the_xml_states(railml2srsm.load(opened(path)), "signal")


def test_its_unjoined_graph_answers_with_the_elements_of_the_xml():
    network = railml2srsm.load(opened(UNJOINED_SAMPLE))
    assert len(network.table("elements")) == 14
    signal = network.locate("K1")
    assert (signal.element, signal.metres, signal.mileage) == ("ne_l2", 300, {"lps_coast": 2350})
    route = network.route("sig_a1", "sig_b4")
    assert route.elements == ["ne_a1", "ne_a3", "ne_l1", "ne_l2", "ne_l3", "ne_b1", "ne_b3"]
    assert route.length == A1_TO_B4


@pytest.mark.parametrize(
    ("path", "signal_type"), [(UNJOINED_SAMPLE, "signalIS"), (UNJOINED_TWIN, "signal")]
)
def test_its_unjoined_graphs_can_be_joined(path, signal_type):
    joined = railml2srsm.convert(opened(path))
    assert joined.check().findings == ()
    assert railml2srsm.compare(joined, SAMPLE, tolerance=0).same
    assert_answers_as_the_xml_states(joined, signal_type)


def assert_routes_across_the_seam(network):
    route = network.route("sample:sig_a1", "neighbour:sig_ce")
    assert route.length == A1_TO_CE
    assert route.elements[-3:] == [
        "sample:ne_border",
        "seam_neighbour_ne_c1_port_0_sample_ne_border_port_1",
        "neighbour:ne_c1",
    ]
    assert network.route("neighbour:sig_ce", "sample:sig_a1").length == A1_TO_CE


@pytest.mark.parametrize("path", MERGED_GRAPHS)
def test_its_merged_graphs_answer(path):
    network = railml2srsm.load(opened(path))
    assert_routes_across_the_seam(network)
    seam_and_neighbour = [0, 1500]
    lengths = network.table("elements")["length"]
    assert sorted(lengths) == sorted(JOINED_LENGTHS + seam_and_neighbour)
    assert list(network.locate("K1").mileage.values()) == [SIGNAL_MILEAGES["K1"]]


@pytest.mark.parametrize("path", MERGED_GRAPHS)
def test_its_merged_graphs_can_be_converted_again(path):
    network = railml2srsm.convert(opened(path))
    assert network.check().findings == ()
    assert_routes_across_the_seam(network)
    assert stored_quads(path) - written_quads(network, like=path) == set()


@pytest.mark.parametrize("path", MERGED_GRAPHS)
def test_its_merged_graphs_can_be_merged_again(path):
    network = railml2srsm.merge({"coast": opened(path), "twin": TWIN})
    assert network.check().findings == ()
    written = railml2srsm.load(io.BytesIO(turtle(network, "trig")))
    for merged in (network, written):
        assert_routes_across_the_seam(merged)
        assert merged.route("twin:sig_a1", "twin:sig_b4").length == A1_TO_B4


def made_today(path):
    """Make anew the network that a stored graph was written from."""
    if path in MERGED_GRAPHS:
        return railml2srsm.merge([SAMPLE, NEIGHBOUR], within=1)
    source = TWIN if "sample-2.5" in path else SAMPLE
    join = "none" if "unjoined" in path else "all"
    return railml2srsm.convert(source, join=join)


@pytest.mark.parametrize("path", GRAPHS)
def test_every_triple_that_it_wrote_is_still_written(path):
    lost = stored_quads(path) - written_quads(made_today(path), like=path)
    assert [str(quad) for quad in lost if quad.predicate != CONVERTER_VERSION] == []


def keys_and_types(value, path=""):
    """Return pairs such as `("/files[]/summary/length", "float")` for all that JSON holds."""
    found = {(path, type(value).__name__)}
    if isinstance(value, dict):
        for key, item in value.items():
            found |= keys_and_types(item, f"{path}/{key}")
    elif isinstance(value, list):
        for item in value:
            found |= keys_and_types(item, f"{path}[]")
    return found


def assert_same_format(new_json, old_json):
    new, old = json.loads(new_json), json.loads(old_json)
    assert (new["format"], new["format_version"]) == (old["format"], old["format_version"])
    assert keys_and_types(old) - keys_and_types(new) == set()


def test_the_report_of_convert_has_every_key_that_it_had(tmp_path):
    run("convert", SAMPLE, TWIN, "-o", "graphs", "--report", "report.json", cwd=tmp_path)
    report = (tmp_path / "report.json").read_bytes()
    assert_same_format(report, (HERE / "0.1.0" / "report.json").read_bytes())
    assert_same_format(report, unpacked("0.2.0/report.json"))


def test_the_report_of_merge_has_every_key_that_it_had(tmp_path):
    flags = ["--within", 1, "-o", "merged.trig", "--report", "report.json"]
    run("merge", SAMPLE, NEIGHBOUR, *flags, cwd=tmp_path)
    assert_same_format((tmp_path / "report.json").read_bytes(), unpacked("0.2.0/merge-report.json"))


def test_the_json_of_diff_has_every_key_that_it_had(tmp_path):
    printed = run("diff", SAMPLE, LATER, "-o", "-", cwd=tmp_path).stdout
    assert_same_format(printed, unpacked("0.2.0/diff.json"))
