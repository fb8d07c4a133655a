"""Many files as one network."""

import io
import re

import pytest
import rdflib
from hypothesis import given, settings
from hypothesis import strategies as st

import railml2srsm
from railml2srsm import InputError, UsageError, merge
from tests.command import files_in, run
from tests.networks import descriptions
from tests.tracks import (
    ROOT,
    SAMPLE,
    codes,
    convert,
    element,
    point,
    railml,
    relation,
    signal,
    tag,
    turtle,
)
from tests.tracks2 import document, link, track

NEIGHBOUR = ROOT / "data" / "neighbour.xml"
UUID = "0a1b2c3d-1111-4222-8333-444455556666"
BOUNDARIES = "SELECT ?e { ?e a topo:BoundaryElement }"


def border(name, on, pos, entry=None, register="R", kind="border", **attributes):
    designator = tag("designator", register=register, entry=entry) if entry else ""
    spot = tag("spotLocation", netElementRef=on, pos=pos)
    return tag(kind, spot, designator, id=name, **attributes)


def west(entry="X", **options):
    return railml("a:100", "", signal("s", "a", pos=30), border("b", "a", 100, entry, **options))


def east(entry="X", at=0, **options):
    return railml("a:200", "", signal("s", "a", pos=50), border("b", "a", at, entry, **options))


def merged(links=None, within=None, **documents):
    sources = {stem: io.BytesIO(text.encode()) for stem, text in documents.items()}
    return merge(sources, links=links, within=within)


def across(network):
    there, back = network.route("w:s", "e:s"), network.route("e:s", "w:s")
    assert (there and there.length) == (back and back.length)
    return there and there.length


@pytest.mark.parametrize(("at", "length"), [(0, 120), (200, 220)])
def test_borders_with_one_designator_meet(at, length):
    network = merged(w=west(), e=east(at=at))
    assert across(network) == length
    assert codes(network) == ["seam"]
    assert "'X'" in network.findings[0].message
    assert sorted(network.table("elements")["length"]) == [0, 100, 200]
    assert len(network.query(BOUNDARIES)) == 1
    assert network.check().conforms


@pytest.mark.parametrize("other", [east("Y"), east(register="S"), east(None), east(at=90)])
def test_other_borders_stay_open(other):
    network = merged(w=west(), e=other)
    assert across(network) is None
    assert "border-open" in codes(network)


@pytest.mark.parametrize("spelling", [UUID, "urn:uuid:" + UUID.upper()])
def test_borders_with_one_uuid_meet(spelling):
    network = merged(
        w=west(None).replace('"b"', f'"{UUID}"'), e=east(None).replace('"b"', f'"{spelling}"')
    )
    assert across(network) == 120
    assert network.check().conforms


def test_railml_2_meets_railml_3():
    begin = tag("trackBegin", tag("openEnd", id="o", code="X"), id="tb", pos=0)
    end = tag("trackEnd", tag("bufferStop", id="bs"), id="te", pos=200)
    signals = tag("ocsElements", tag("signals", tag("signal", id="s", pos=50)))
    own = tag("track", tag("trackTopology", begin, end), signals, id="t")
    assert across(merged(w=west(None, code="X"), e=document(own))) == 120


def double(pos, names):
    tracks = [
        tag("netElement", tag("name", name=name) if name else "", id=own, length=100)
        for own, name in zip("ac", names, strict=True)
    ]
    borders = [border(f"b{own}", own, pos, "X") for own in "ac"]
    return railml(tracks, "", *borders, signal("s", "a", pos=30), signal("t", "c", pos=40))


def test_a_double_track_is_paired_by_name():
    network = merged(w=double(100, "12"), e=double(0, "21"))
    assert across(network) is None
    assert network.route("w:s", "e:t").length == 110


@pytest.mark.parametrize(
    ("relations", "border_pos", "length"),
    [
        ("far1.1=near1.0 far2.1=near2.0", 100, 70 + 40),
        ("near1.1=far1.0 near2.1=far2.0", 0, 30 + 40),
    ],
    ids=["border at port 1", "border at port 0"],
)
def test_a_joined_track_is_paired_by_the_name_that_it_has_at_the_border(
    relations, border_pos, length
):
    # The two tracks swap their names on the way to the border.
    names = {"near1": "1", "far1": "2", "near2": "2", "far2": "1"}
    tracks = [
        tag("netElement", tag("name", name=label), id=name, length=100)
        for name, label in names.items()
    ]
    borders = border("b1", "near1", border_pos, "X"), border("b2", "near2", border_pos, "X")
    joined = railml(tracks, relations, *borders, signal("s", "near1", pos=30))
    network = merged(w=joined, e=double(0, "21"))
    assert across(network) is None
    assert network.route("w:s", "e:t").length == length


def test_a_double_track_is_not_guessed():
    network = merged(w=double(100, [None, None]), e=double(0, [None, None]))
    assert set(codes(network)) == {"border-ambiguous"}
    assert network.query(BOUNDARIES).empty


@pytest.mark.parametrize(
    "data",
    [
        b"w:b,e:b",
        b"\xef\xbb\xbfFrom;To\r\n;\r\n\r\n e:b ; w:b;\r\n",
        "von\tnach\nw:b\te:b\n".encode("utf-16"),
        b'sep=;\n"w:b";"e:a_port_0"\ne:b;w:b',
    ],
)
def test_links_as_spreadsheets_save_them(data):
    assert across(merged(io.BytesIO(data), w=west(None), e=east(None))) == 120


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("w:b,e:nothing", "no source has"),
        ("w:b,e:s", "not an open end"),
        ("b,e:b", "ambiguous"),
        ("w:b,e:a", "several open ends"),
        ("w:b,w:b", "itself"),
        ("w:b", "two ends"),
    ],
)
def test_a_bad_link_names_its_line(row, cause):
    with pytest.raises(InputError, match=rf"3.*{cause}"):
        merged(io.BytesIO(f"a side,other side\n\n{row}".encode()), w=west(None), e=east(None))


def mapped(*xs, y=55):
    line = element("a", 100, *((at, point(x, y)) for at, x in enumerate(xs)))
    return railml([line], "", signal("s", "a", pos=30), crs="EPSG:4326")


@pytest.mark.parametrize(
    ("others", "within", "length"),
    [
        ({"e": mapped(10.00157, 10.00313)}, 2, 100),
        ({"e": mapped(10.00313, 10.00157)}, 2, 140),
        ({"e": mapped(10.00157, 10.00313)}, None, None),
        ({"e": mapped(10.00167, 10.00323)}, 2, None),
        ({"e": mapped(10.00157, 10.00001)}, 2, None),
        ({"e": mapped(10.00157, 10.00313), "f": mapped(10.00157, 10.00313, y=55.00001)}, 2, None),
    ],
)
def test_ends_meet_on_the_map_only_where_that_is_sure(others, within, length):
    assert across(merged(within=within, w=mapped(10, 10.00156), **others)) == length


def test_overlap_is_reported():
    network = merged(w=railml(f"{UUID}:100"), e=railml(f"{UUID}:100 b:5"))
    assert codes(network) == ["sources-overlap"]
    assert network.check().conforms


def test_the_order_does_not_matter():
    assert turtle(merged(w=west(), e=east())) == turtle(merged(e=east(), w=west()))


@pytest.mark.parametrize("suffix", ["ttl", "nt", "trig", "nq", "jsonld", "rdf"])
def test_the_result_is_stored_and_loaded(tmp_path, suffix):
    merged(w=west(), e=east()).write(path := tmp_path / f"both.{suffix}")
    assert across(railml2srsm.load(path)) == 120
    assert railml2srsm.check(path).conforms


@pytest.mark.parametrize("format", ["trig", "nquads"])
def test_each_source_has_its_named_graph(format):
    store = rdflib.Dataset().parse(data=turtle(merged(w=west(), e=east()), format), format=format)
    graphs = {str(graph.identifier): graph for graph in store.graphs() if len(graph)}
    root = "https://example.org/railml/"
    assert sorted(graphs) == [root, root + "e", root + "w"]
    for stem, other in ("we", "ew"):
        text = graphs[root + stem].serialize(format="nt")
        assert f"{root}{stem}#s>" in text
        assert "seam" not in text
        assert f"{root}{other}#" not in text


def test_graphs_networks_and_merged_networks_are_sources(tmp_path):
    middle = railml("m:1000", "", border("x", "m", 0, "X"), border("y", "m", 1000, "Y"))
    convert(west()).write(tmp_path / "w.ttl")
    (tmp_path / "m.xml").write_text(middle)
    merge(tmp_path).write(tmp_path / "half.trig")
    network = merge({"half": tmp_path / "half.trig", "e": convert(east("Y"))})
    assert across(network) == 1120
    assert network.check().conforms


def test_files_with_one_stem_are_told_apart(tmp_path):
    for folder, text in (("w", west()), ("e", east())):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "net.xml").write_text(text)
    assert merge([tmp_path]).route("w_net:s", "e_net:s").length == 120
    with pytest.raises(UsageError, match="e_net:s"):
        merge([tmp_path]).route("s", "w_net:s")


def test_the_command(tmp_path):
    (tmp_path / "links.csv").write_text("bor_east;nowhere\n")
    arguments = "merge", SAMPLE, f"cedar={NEIGHBOUR}", "--links", "links.csv", "-o", "both.ttl"
    assert run(*arguments, cwd=tmp_path).returncode == 2
    assert files_in(tmp_path) == ["links.csv"]
    (tmp_path / "links.csv").write_text("bor_east;cedar:bor_west\n")
    assert run(*arguments, cwd=tmp_path).returncode == 0
    assert railml2srsm.load(tmp_path / "both.ttl").route("sig_b4", "sig_ce").length == 1590


def test_two_advanced_examples(corpus, tmp_path):
    text = (corpus / "advanced-example-3.2.xml").read_text(encoding="utf-8")
    for stem, name in (("north", "ope162"), ("south", "ope166")):
        marked = re.sub(
            rf'<border [^>]*id="{name}"[^>]*>', r'\g<0><designator register="R" entry="X"/>', text
        )
        (tmp_path / f"{stem}.xml").write_text(marked, encoding="utf-8")
    network = merge([tmp_path])
    lengths = network.table("elements")["length"]
    assert (len(lengths), round(lengths.sum())) == (83, 80_322)
    assert (len(network.query(BOUNDARIES)), len(network.table("signalIS"))) == (1, 86)
    assert network.route("north:sig4", "south:sig4").length == 27_900
    assert network.check().conforms


def test_on_a_dask_cluster(tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "dashboard_address": None, "local_directory": tmp_path / "dask"}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        executor = client.get_executor()
        network = merge([SAMPLE, NEIGHBOUR], within=1, executor=executor)
        outcomes = railml2srsm.convert_many([SAMPLE, NEIGHBOUR], tmp_path, executor=executor)
    assert network.route("sig_b4", "sig_ce").length == 1590
    assert [outcome.ok for outcome in outcomes] == [True, True]


@settings(max_examples=40)
@given(descriptions(), st.data())
def test_a_network_cut_into_files_is_the_whole(whole, data):
    """Each junction keeps its parts together; the cuts inside a track become borders."""
    tracks = {part.name: part.track for part in whole.parts}
    cuts = whole.relations[: len(whole.parts) - len(whole.network.lengths)]
    files = {name: {name} for name in tracks}
    for a, _, b in whole.relations[len(cuts) :]:
        files |= dict.fromkeys(both := files[a[0]] | files[b[0]], both)
    stems = {name: f"f{data.draw(st.integers(0, 2))}" for name in sorted(tracks)}
    stems = {name: stems[min(files[name])] for name in tracks}
    lengths = {part.name: abs(part.end - part.begin) / 1000 for part in whole.parts}
    whole_lengths = sum(lengths.values())
    contents = {stem: ([], []) for stem in stems.values()}
    for number, (a, sign, b) in enumerate(whole.relations):
        if stems[a[0]] == stems[b[0]]:
            contents[stems[a[0]]][0].append(relation(*a, sign, *b, name=f"r{number}"))
        for name, end in (a, b) if stems[a[0]] != stems[b[0]] else ():
            own = border(f"b{number}", name, end * lengths[name], f"X{number}")
            contents[stems[name]][1].append(own)
    for found in re.finditer(r'<signalIS .*?netElementRef="(\w+)".*?</signalIS>', whole.xml, re.S):
        contents[stems[found[1]]][1].append(found[0])
    network = merged(
        **{
            stem: railml([f"{n}:{lengths[n]}" for n in tracks if stems[n] == stem], lines, *objects)
            for stem, (lines, objects) in contents.items()
        }
    )
    assert network.table("elements")["length"].sum() == pytest.approx(whole_lengths)
    for ends in (("s0", "s1"), ("s1", "s0")):
        ours, theirs = network.route(*ends), convert(whole.xml).route(*ends)
        assert (ours and ours.length) == (theirs and pytest.approx(theirs.length, abs=2e-3))


def test_railml_2_connections_that_name_each_other():
    network = merged(
        w=document(track("a", 100, tag("signal", id="s", pos=30), end=link("a>b"))),
        e=document(track("b", 200, tag("signal", id="s", pos=50), begin=link("b>a"))),
    )
    assert (across(network), codes(network)) == (120, ["seam"])


def parallel(xs, ys, pos):
    lines = [
        element(name, 100, *((at, point(x, y)) for at, x in enumerate(xs)))
        for name, y in zip("ac", ys, strict=False)
    ]
    borders = [border(f"b{name}", name, pos, "X") for name in "ac"[: len(ys)]]
    return railml(lines, "", *borders, signal("s", "a", pos=30), crs="EPSG:4326")


@pytest.mark.parametrize(
    ("ys", "length", "code"),
    [((55, 55.00004), 100, "seam"), ((55.000036, 55.000076), None, "border-ambiguous")],
)
def test_a_double_track_is_paired_by_coordinates_unless_one_file_is_offset(ys, length, code):
    network = merged(
        w=parallel((10, 10.00156), (55, 55.00004), 100), e=parallel((10.00156, 10.00312), ys, 0)
    )
    assert (across(network), set(codes(network))) == (length, {code})


@pytest.mark.parametrize(("xs", "pos"), [((11, 11.00156), 0), ((10, 10.00156), 100)])
def test_a_seam_that_the_map_contradicts_is_a_warning(xs, pos):
    network = merged(w=parallel((10, 10.00156), [55], 100), e=parallel(xs, [55], pos))
    assert {"seam-doubtful", "seam"} <= set(codes(network))
