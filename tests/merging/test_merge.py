"""Tests `merge`: which open ends of several files meet, and what the merged network then answers.

Most cases have a western source `w` and an eastern source `e`, each with a signal `s`. The ends
have met if there is a route between the two signals.

    w:  o----s-------o b        e:  b o------s-------------------o
        0    30    100                0      50                200
"""

import io
import re
from collections import defaultdict

import pytest
import rdflib
from hypothesis import given, settings
from hypothesis import strategies as st

import railml2srsm
from railml2srsm import InputError, UsageError, merge
from tests.command import files_in, run
from tests.networks import railml_variants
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


def border(name, element_name, pos, entry=None, register="R", kind="border", **attributes):
    """Return a border at `pos` metres. It has a designator if `entry` is given."""
    designator = tag("designator", register=register, entry=entry) if entry else ""
    spot = tag("spotLocation", netElementRef=element_name, pos=pos)
    return tag(kind, spot, designator, id=name, **attributes)


def west(entry="X", **options):
    return railml("a:100", "", signal("s", "a", pos=30), border("b", "a", 100, entry, **options))


def east(entry="X", border_pos=0, **options):
    return railml(
        "a:200", "", signal("s", "a", pos=50), border("b", "a", border_pos, entry, **options)
    )


def merged(links=None, within=None, **documents):
    sources = {stem: io.BytesIO(text.encode()) for stem, text in documents.items()}
    return merge(sources, links=links, within=within)


def route_length(network, start, end):
    route = network.route(start, end)
    return None if route is None else route.length


def length_across(network):
    """Return the metres between the two signals, which must be the same both ways, or None."""
    eastwards = route_length(network, "w:s", "e:s")
    assert eastwards == route_length(network, "e:s", "w:s")
    return eastwards


@pytest.mark.parametrize(("border_pos", "length"), [(0, 120), (200, 220)])
def test_borders_with_one_designator_meet(border_pos, length):
    network = merged(w=west(), e=east(border_pos=border_pos))
    assert length_across(network) == length
    assert codes(network) == ["seam"]
    assert "'X'" in network.findings[0].message
    assert sorted(network.table("elements")["length"]) == [0, 100, 200]
    assert len(network.query(BOUNDARIES)) == 1
    assert network.check().conforms


@pytest.mark.parametrize(
    "eastern", [east("Y"), east(register="S"), east(None), east(border_pos=90)]
)
def test_borders_without_a_shared_key_at_an_end_stay_open(eastern):
    network = merged(w=west(), e=eastern)
    assert length_across(network) is None
    assert "border-open" in codes(network)


@pytest.mark.parametrize("spelling", [UUID, "urn:uuid:" + UUID.upper()])
def test_borders_with_one_uuid_meet(spelling):
    network = merged(
        w=west(None).replace('"b"', f'"{UUID}"'), e=east(None).replace('"b"', f'"{spelling}"')
    )
    assert length_across(network) == 120
    assert network.check().conforms


def test_railml_2_meets_railml_3():
    begin = tag("trackBegin", tag("openEnd", id="o", code="X"), id="tb", pos=0)
    end = tag("trackEnd", tag("bufferStop", id="bs"), id="te", pos=200)
    signals = tag("ocsElements", tag("signals", tag("signal", id="s", pos=50)))
    eastern_track = tag("track", tag("trackTopology", begin, end), signals, id="t")
    assert length_across(merged(w=west(None, code="X"), e=document(eastern_track))) == 120


def double_track(border_pos, labels):
    """Return the tracks `a` and `c` with the given labels, and borders with one designator."""
    tracks = [
        tag("netElement", tag("name", name=label) if label else "", id=name, length=100)
        for name, label in zip(["a", "c"], labels, strict=True)
    ]
    borders = [border("ba", "a", border_pos, "X"), border("bc", "c", border_pos, "X")]
    return railml(tracks, "", *borders, signal("s", "a", pos=30), signal("t", "c", pos=40))


def test_a_double_track_is_paired_by_name():
    network = merged(w=double_track(100, ["1", "2"]), e=double_track(0, ["2", "1"]))
    assert length_across(network) is None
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
    network = merged(w=joined, e=double_track(0, ["2", "1"]))
    assert length_across(network) is None
    assert network.route("w:s", "e:t").length == length


def test_a_double_track_is_not_guessed():
    network = merged(w=double_track(100, [None, None]), e=double_track(0, [None, None]))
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
def test_links_are_read_as_spreadsheets_save_them(data):
    assert length_across(merged(io.BytesIO(data), w=west(None), e=east(None))) == 120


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


def track_on_map(*longitudes, latitude=55):
    """Return a track from one longitude to another. At 55 degrees north, 0.00156 is 100 m."""
    line = element("a", 100, *end_points(longitudes, latitude))
    return railml([line], "", signal("s", "a", pos=30), crs="EPSG:4326")


def end_points(longitudes, latitude):
    """Return the intrinsic coordinates 0 and 1 of an element that runs east or west."""
    begin, end = longitudes
    return (0, point(begin, latitude)), (1, point(end, latitude))


@pytest.mark.parametrize(
    ("neighbours", "within", "length"),
    [
        ({"e": track_on_map(10.00157, 10.00313)}, 2, 100),
        ({"e": track_on_map(10.00313, 10.00157)}, 2, 140),
        ({"e": track_on_map(10.00157, 10.00313)}, None, None),
        ({"e": track_on_map(10.00167, 10.00323)}, 2, None),
        ({"e": track_on_map(10.00157, 10.00001)}, 2, None),
        (
            {
                "e": track_on_map(10.00157, 10.00313),
                "f": track_on_map(10.00157, 10.00313, latitude=55.00001),
            },
            2,
            None,
        ),
    ],
)
def test_ends_meet_on_the_map_only_where_that_is_sure(neighbours, within, length):
    assert (
        length_across(merged(within=within, w=track_on_map(10, 10.00156), **neighbours)) == length
    )


@pytest.mark.parametrize("pair", [("w.xml", "e.xml"), ("w", "e.xml", "f.xml")])
def test_a_tuple_that_is_no_name_and_source_is_refused(tmp_path, monkeypatch, pair):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "w.xml").write_text(west())
    (tmp_path / "e.xml").write_text(east())
    for files in (pair, tuple(tmp_path / name for name in pair)):
        with pytest.raises(UsageError, match="a name and a source"):
            merge([files])


def test_the_order_of_the_sources_does_not_matter():
    assert turtle(merged(w=west(), e=east())) == turtle(merged(e=east(), w=west()))


@pytest.mark.parametrize("suffix", ["ttl", "nt", "trig", "nq", "jsonld", "rdf"])
def test_the_result_is_stored_and_loaded(tmp_path, suffix):
    path = tmp_path / f"both.{suffix}"
    merged(w=west(), e=east()).write(path)
    assert length_across(railml2srsm.load(path)) == 120
    assert railml2srsm.check(path).conforms


@pytest.mark.parametrize("format", ["trig", "nquads"])
def test_each_source_has_its_named_graph(format):
    store = rdflib.Dataset().parse(data=turtle(merged(w=west(), e=east()), format), format=format)
    graphs = {str(graph.identifier): graph for graph in store.graphs() if len(graph)}
    root = "https://example.org/railml/"
    assert sorted(graphs) == [root, root + "e", root + "w"]
    for stem, other_stem in (("w", "e"), ("e", "w")):
        text = graphs[root + stem].serialize(format="nt")
        assert f"{root}{stem}#s>" in text
        assert "seam" not in text
        assert f"{root}{other_stem}#" not in text


def test_graphs_networks_and_merged_networks_are_sources(tmp_path):
    middle = railml("m:1000", "", border("x", "m", 0, "X"), border("y", "m", 1000, "Y"))
    convert(west()).write(tmp_path / "w.ttl")
    (tmp_path / "m.xml").write_text(middle)
    merge(tmp_path).write(tmp_path / "half.trig")
    network = merge({"half": tmp_path / "half.trig", "e": convert(east("Y"))})
    assert length_across(network) == 1120
    assert network.check().conforms


def test_files_with_one_stem_are_told_apart(tmp_path):
    for folder, text in (("w", west()), ("e", east())):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "net.xml").write_text(text)
    assert merge([tmp_path]).route("w_net:s", "e_net:s").length == 120
    with pytest.raises(UsageError, match="e_net:s"):
        merge([tmp_path]).route("s", "w_net:s")


def test_the_command_writes_its_output_only_if_the_links_are_good(tmp_path):
    (tmp_path / "links.csv").write_text("bor_east;nowhere\n")
    arguments = "merge", SAMPLE, f"cedar={NEIGHBOUR}", "--links", "links.csv", "-o", "both.ttl"
    assert run(*arguments, cwd=tmp_path).returncode == 2
    assert files_in(tmp_path) == ["links.csv"]
    (tmp_path / "links.csv").write_text("bor_east;cedar:bor_west\n")
    assert run(*arguments, cwd=tmp_path).returncode == 0
    assert railml2srsm.load(tmp_path / "both.ttl").route("sig_b4", "sig_ce").length == 1590


def test_two_copies_of_the_advanced_example_meet_at_a_border(corpus, tmp_path):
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


def test_files_can_be_read_on_a_dask_cluster(tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "dashboard_address": None, "local_directory": tmp_path / "dask"}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        executor = client.get_executor()
        network = merge([SAMPLE, NEIGHBOUR], within=1, executor=executor)
        outcomes = railml2srsm.convert_many([SAMPLE, NEIGHBOUR], tmp_path, executor=executor)
    assert network.route("sig_b4", "sig_ce").length == 1590
    assert [outcome.ok for outcome in outcomes] == [True, True]


def draw_stems(whole, data):
    """Draw a file for each element of a network. Elements that meet at a junction share one."""
    names = [part.name for part in whole.parts]
    # The relations at the cuts inside the tracks come first, and then those at junctions.
    cut_count = len(whole.parts) - len(whole.network.lengths)
    group_of = {name: {name} for name in names}
    for (a, _), _, (b, _) in whole.relations[cut_count:]:
        group = group_of[a] | group_of[b]
        group_of |= dict.fromkeys(group, group)
    drawn = {name: f"f{data.draw(st.integers(0, 2))}" for name in sorted(names)}
    return {name: drawn[min(group_of[name])] for name in names}


def cut_into_files(whole, stem_of, length_of):
    """Return the railML of each file. A relation between two files becomes a border in each."""
    elements, relations, objects = defaultdict(list), defaultdict(list), defaultdict(list)
    for name, stem in stem_of.items():
        elements[stem].append(f"{name}:{length_of[name]}")
    for number, (port_a, sign, port_b) in enumerate(whole.relations):
        stem_a, stem_b = stem_of[port_a[0]], stem_of[port_b[0]]
        if stem_a == stem_b:
            relations[stem_a].append(relation(*port_a, sign, *port_b, name=f"r{number}"))
            continue
        for name, end in (port_a, port_b):
            pos = end * length_of[name]
            objects[stem_of[name]].append(border(f"b{number}", name, pos, f"X{number}"))
    signals = re.finditer(r'<signalIS .*?netElementRef="(\w+)".*?</signalIS>', whole.xml, re.S)
    for match in signals:
        signal_xml, element_name = match[0], match[1]
        objects[stem_of[element_name]].append(signal_xml)
    return {stem: railml(elements[stem], relations[stem], *objects[stem]) for stem in elements}


@settings(max_examples=40)
@given(railml_variants(), st.data())
def test_a_network_cut_into_files_is_the_whole(whole, data):
    length_of = {part.name: abs(part.end - part.begin) / 1000 for part in whole.parts}
    network = merged(**cut_into_files(whole, draw_stems(whole, data), length_of))
    assert network.table("elements")["length"].sum() == pytest.approx(sum(length_of.values()))
    for start, end in (("s0", "s1"), ("s1", "s0")):
        uncut_length = route_length(convert(whole.xml), start, end)
        if uncut_length is None:
            assert route_length(network, start, end) is None
        else:
            assert route_length(network, start, end) == pytest.approx(uncut_length, abs=2e-3)


def test_railml_2_connections_that_name_each_other_meet():
    network = merged(
        w=document(track("a", 100, tag("signal", id="s", pos=30), end=link("a>b"))),
        e=document(track("b", 200, tag("signal", id="s", pos=50), begin=link("b>a"))),
    )
    assert (length_across(network), codes(network)) == (120, ["seam"])


def parallel_tracks(longitudes, latitudes, border_pos):
    """Return a track at each of one or two latitudes, and borders with one designator."""
    tracks, borders = [], []
    for name, latitude in zip(["a", "c"], latitudes, strict=False):
        tracks.append(element(name, 100, *end_points(longitudes, latitude)))
        borders.append(border(f"b{name}", name, border_pos, "X"))
    return railml(tracks, "", *borders, signal("s", "a", pos=30), crs="EPSG:4326")


@pytest.mark.parametrize(
    ("latitudes", "length", "code"),
    [((55, 55.00004), 100, "seam"), ((55.000036, 55.000076), None, "border-ambiguous")],
)
def test_a_double_track_is_paired_by_coordinates_unless_one_file_is_offset(latitudes, length, code):
    network = merged(
        w=parallel_tracks((10, 10.00156), (55, 55.00004), 100),
        e=parallel_tracks((10.00156, 10.00312), latitudes, 0),
    )
    assert (length_across(network), set(codes(network))) == (length, {code})


@pytest.mark.parametrize(("longitudes", "pos"), [((11, 11.00156), 0), ((10, 10.00156), 100)])
def test_a_seam_that_the_map_contradicts_is_a_warning(longitudes, pos):
    network = merged(
        w=parallel_tracks((10, 10.00156), [55], 100),
        e=parallel_tracks(longitudes, [55.00001], pos),
    )
    assert {"seam-doubtful", "seam"} <= set(codes(network))
