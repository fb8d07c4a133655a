"""Searching, panning, zooming and escaping in a real browser, where Chromium is installed."""

import shutil
from itertools import combinations

import pytest

import railml2srsm
from tests.command import run
from tests.tracks import SAMPLE, convert, railml, signal

SCRIPT = "<script>window.ran=1</script>"


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("Chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        arguments = ["--disable-background-networking", "--disable-component-update"]
        yield playwright.chromium.launch(executable_path=chromium, args=arguments)


@pytest.fixture
def show(browser):
    """Open a file. Afterwards nothing else may have been loaded, and no script may have failed."""
    page = browser.new_page()
    opened, requests, errors = [], [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))

    def open_file(path):
        opened.append(path.as_uri())
        page.goto(path.as_uri())
        return page

    yield open_file
    page.close()
    assert (requests, errors) == (opened, [])


def wait_for_redraw(page):
    """Wait until the viewer has redrawn."""
    page.wait_for_timeout(300)
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def search(page, text):
    """Type into the search box, and return what the page answers."""
    page.fill("input", text)
    page.keyboard.press("Enter")
    wait_for_redraw(page)
    return page.locator("output").text_content()


def test_finding_an_object_goes_there_and_reveals_it(show, tmp_path):
    signals = (
        signal(f"s{i}", "a", pos=i).replace("</signalIS>", f'<name name="N{i}"/></signalIS>')
        for i in range(300)
    )
    convert(railml("a:1000", "", *signals)).draw().save(tmp_path / "plan.html")
    page = show(tmp_path / "plan.html")
    symbol = page.locator("[data-id=s150]")
    label = page.locator("text", has_text="N150")
    assert symbol.is_visible() is False
    assert label.is_visible() is False
    assert search(page, "n150") == "N150 (s150)"
    box = symbol.bounding_box()
    stage = page.locator(".stage").bounding_box()
    assert box["x"] == pytest.approx(stage["x"] + stage["width"] / 2, abs=10)
    for _ in range(9):
        page.get_by_label("Zoom in").click()
    wait_for_redraw(page)
    assert label.is_visible()
    assert page.locator("[data-id=s151]").is_visible()
    assert 10 < label.bounding_box()["height"] < 24


def test_the_box_finds_stations_and_the_parts_of_an_element(show, sample, tmp_path):
    sample.draw().save(tmp_path / "plan.html")
    page = show(tmp_path / "plan.html")
    assert search(page, "birch hill") == "Birch Hill (op_birch)"
    assert search(page, "ne_l2") == "ne_a3_to_ne_b1"
    assert "1 of 2" in search(page, "sig_k")
    assert "Nothing" in search(page, "nowhere")


def test_in_a_report_the_wheel_scrolls_and_with_ctrl_it_zooms(show, tmp_path):
    run("convert", SAMPLE, "--report", "report.html", cwd=tmp_path)
    page = show(tmp_path / "report.html")
    page.set_viewport_size({"width": 1280, "height": 500})
    wait_for_redraw(page)
    page.locator(".stage").hover()
    track = page.locator("[data-id=ne_a1]")
    length = track.bounding_box()["width"]
    top = page.evaluate("scrollY")
    page.mouse.wheel(0, 40)
    wait_for_redraw(page)
    assert page.evaluate("scrollY") > top
    assert track.bounding_box()["width"] == pytest.approx(length)
    page.keyboard.down("Control")
    page.mouse.wheel(0, -40)
    wait_for_redraw(page)
    assert track.bounding_box()["width"] > 1.2 * length


def test_the_plan_pans_zooms_and_resets(show, sample, tmp_path):
    sample.draw().save(tmp_path / "plan.html")
    page = show(tmp_path / "plan.html")
    signal = page.locator("[data-id=sig_k1]")
    assert signal.locator("title").text_content() == "main signal K1 (sig_k1), normal"
    start = signal.bounding_box()
    page.mouse.move(400, 200)
    page.mouse.down()
    page.mouse.move(450, 220)
    page.mouse.up()
    wait_for_redraw(page)
    assert signal.bounding_box()["x"] == pytest.approx(start["x"] + 50, abs=1)
    track = page.locator("[data-id=ne_a1]")
    length = track.bounding_box()["width"]
    page.mouse.wheel(0, -100)
    wait_for_redraw(page)
    assert track.bounding_box()["width"] > 1.2 * length
    assert signal.bounding_box()["width"] == pytest.approx(start["width"], abs=0.5)
    page.mouse.dblclick(400, 200)
    assert signal.bounding_box() == pytest.approx(start)


@pytest.mark.parametrize("network", ["sample", "advanced"])
def test_labels_do_not_pile_up(show, network, request, tmp_path):
    request.getfixturevalue(network).draw().save(tmp_path / "plan.svg")
    boxes = show(tmp_path / "plan.svg").evaluate(
        "[...document.querySelectorAll('text:not([display])')].map(t => t.getBBox())"
        ".map(b => [b.x, b.y + 1, b.x + b.width, b.y + b.height - 1])"
    )
    assert len(boxes) > 20
    for a, b in combinations(boxes, 2):
        a_left, a_top, a_right, a_bottom = a
        b_left, b_top, b_right, b_bottom = b
        assert a_right <= b_left or b_right <= a_left or a_bottom <= b_top or b_bottom <= a_top


@pytest.mark.parametrize("file_name", ["report.html", "plan.html", "plan.svg", "notebook.html"])
def test_markup_in_a_name_or_id_stays_text(show, file_name, tmp_path):
    escaped = SCRIPT.replace("<", "&lt;")
    text = SAMPLE.read_text("utf-8").replace('name="Alder Bay"', f'name="{escaped}"')
    text = text.replace('ref="sig_k1"', f'ref="&quot;>{escaped}"')
    text = text.replace("ne_a1", f"&quot;>{escaped}")
    source = tmp_path / "net.xml"
    source.write_text(text, "utf-8")
    network = railml2srsm.convert(source)
    if file_name == "report.html":
        run("convert", source, "--report", file_name, cwd=tmp_path)
    elif file_name == "notebook.html":
        (tmp_path / file_name).write_text(
            network._repr_html_() + network.route("bus_a1", "sig_k1")._repr_html_(), "utf-8"
        )
    else:
        network.draw(findings=True).save(tmp_path / file_name)
    page = show(tmp_path / file_name)
    assert page.evaluate("window.ran") is None
    assert SCRIPT in page.evaluate("document.documentElement.textContent")
