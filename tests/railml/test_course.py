"""From where a railML 2 file sees its incoming switches: the user says so, or the file shows it."""

import pytest

import railml2srsm
from tests.command import run
from tests.tracks import codes, convert, tag, turtle
from tests.tracks2 import document, link, track
from tests.views.plans import drawn_paths, points_of

UTM = "urn:ogc:def:crs:EPSG::25832"


def merging_tracks(*, has_coordinates=False, crs=UTM):
    """`main` runs east. `side` joins it from the south, which is left as seen from the toe.

    Further east, `spur` leaves to the north. That shows that the coordinates are not mirrored.
    """

    def at(x, y):
        coordinates = tag("geoCoord", coord=f"{500_000 + x} {5_600_000 + y}", epsgCode=crs)
        return coordinates if has_coordinates else ""

    joins = link("w>side", orientation="incoming", course="left")
    leaves = link("v>spur", orientation="outgoing", course="left")
    switches = tag("switch", at(400, 0), joins, id="w", pos=400)
    switches += tag("switch", at(600, 0), leaves, id="v", pos=600)
    start, goal = tag("signal", id="start", pos=10), tag("signal", id="goal", pos=500)
    return document(
        track("main", 900, goal, begin=at(0, 0), end=at(900, 0), junctions=switches),
        track("side", 205, start, begin=at(200, -45), end=at(400, 0) + link("side>w")),
        track("spur", 205, begin=at(600, 0) + link("spur>v"), end=at(800, 45)),
    )


def branch_from_side(network):
    objects = network.route("start", "goal").objects("switch")
    return objects.set_index("id").branch["w"]


def about_course(network):
    return [(found.code, found.id) for found in network.findings if "course" in found.code]


@pytest.mark.parametrize(("course", "branch"), [("toe", "left"), ("track-end", "right")])
def test_the_option_decides_and_a_finding_says_so(course, branch):
    network = convert(merging_tracks(), course=course)
    assert branch_from_side(network) == branch
    [finding] = network.findings
    assert (finding.code, finding.id) == ("course-read", "w")
    assert "by the option --course" in finding.message
    assert branch_from_side(convert(turtle(network))) == branch


def test_without_evidence_the_warning_points_to_the_option():
    network = convert(merging_tracks())
    assert branch_from_side(network) == "right"
    assert codes(network) == ["course-assumed"]
    assert "--course toe" in network.findings[0].message


@pytest.mark.parametrize("crs", [UTM, None], ids=["on the earth", "without a CRS"])
def test_coordinates_that_contradict_the_option_are_reported_once(crs):
    text = merging_tracks(has_coordinates=True, crs=crs)
    assert about_course(convert(text, course="toe")) == [("course-read", "w")]
    network = convert(text, course="track-end")
    assert branch_from_side(network) == "right"
    assert about_course(network) == [("course-disagrees", "w"), ("course-read", "w")]
    assert "--course says otherwise" in network.findings[0].message


def test_the_option_outranks_the_exporter():
    header = '<metadata xmlns:dc="http://purl.org/dc/elements/1.1/">'
    header += "<dc:source>railOscope</dc:source></metadata><infrastructure>"
    text = merging_tracks().replace("<infrastructure>", header)
    assert "by the exporter" in convert(text).findings[0].message
    assert branch_from_side(convert(text, course="toe")) == "left"


def test_the_option_is_refused_if_it_is_unknown_or_meets_a_graph():
    with pytest.raises(railml2srsm.UsageError, match="course must be one of"):
        convert(merging_tracks(), course="heel")
    with pytest.raises(railml2srsm.UsageError, match="course applies to railML only"):
        convert(turtle(convert(merging_tracks())), course="toe")


@pytest.mark.parametrize(("course", "branch"), [("toe", "left"), ("track-end", "right")])
def test_each_command_follows_the_option(course, branch, tmp_path):
    (tmp_path / "a.xml").write_text(merging_tracks(), "utf-8")

    def output_of(command, *arguments):
        done = run(command, "a.xml", *arguments, "--course", course, cwd=tmp_path)
        assert done.returncode == 0
        return done.stdout

    output_of("convert", "-o", "a.ttl", "--no-check")
    assert branch_from_side(railml2srsm.load(tmp_path / "a.ttl")) == branch
    assert branch in output_of("route", "start", "goal", "--type", "switch").split()
    assert "by the option --course" in output_of("table", "findings")

    output_of("draw", "-o", "a.svg")
    network = railml2srsm.convert(tmp_path / "a.xml", course=course)
    assert (tmp_path / "a.svg").read_text("utf-8") == network.draw().svg
    tracks = drawn_paths(network, "track")

    def height(name, end):
        return points_of(tracks[name])[end][1]

    side_from_main = height("side_section_1", 0) - height("main_section_1", 0)
    spur_from_main = height("spur_section_1", -1) - height("main_section_3", -1)
    are_on_opposite_sides = side_from_main * spur_from_main < 0
    assert are_on_opposite_sides == (course == "toe")


@pytest.mark.parametrize(
    "command", ["convert -o a.ttl --no-check", "draw -o a.svg", "route start goal", "table ports"]
)
def test_each_command_warns_if_coordinates_contradict_the_option(command, tmp_path):
    name, *arguments = command.split()
    text = merging_tracks(has_coordinates=True)
    done = run(name, "-", *arguments, "--course", "track-end", cwd=tmp_path, input=text)
    assert done.returncode == 0
    assert "course-disagrees" in done.stderr
