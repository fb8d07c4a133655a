"""The pages in a real browser, where Chromium is installed."""

import shutil
from itertools import combinations

import pytest

import railml2srsm
from tests.command import run
from tests.tracks import SAMPLE

HOSTILE = "<script>window.ran=1</script>"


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
    page, requests, errors = browser.new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))

    def open_(path):
        page.goto(path.as_uri())
        return page

    yield open_
    page.close()
    assert (len(requests), errors) == (1, [])


def test_the_plan_pans_zooms_and_resets(show, sample, tmp_path):
    sample.draw().save(tmp_path / "plan.html")
    page = show(tmp_path / "plan.html")
    signal = page.locator("[data-id=sig_k1]")
    assert signal.locator("title").text_content() == "signal K1 (sig_k1), normal"
    start = signal.bounding_box()
    page.mouse.move(400, 200)
    page.mouse.down()
    page.mouse.move(450, 220)
    page.mouse.up()
    assert signal.bounding_box()["x"] == pytest.approx(start["x"] + 50, abs=1)
    page.mouse.wheel(0, -100)
    page.wait_for_timeout(200)
    assert signal.bounding_box()["width"] > 1.1 * start["width"]
    page.mouse.dblclick(400, 200)
    assert signal.bounding_box() == pytest.approx(start)


@pytest.mark.parametrize("network", ["sample", "advanced"])
def test_labels_do_not_pile_up(show, network, request, tmp_path):
    request.getfixturevalue(network).draw().save(tmp_path / "plan.svg")
    boxes = show(tmp_path / "plan.svg").evaluate(
        "[...document.querySelectorAll('text')].map(t => t.getBBox())"
        ".map(b => [b.x, b.y + 1, b.x + b.width, b.y + b.height - 1])"
    )
    assert len(boxes) > 20
    for a, b in combinations(boxes, 2):
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]


@pytest.mark.parametrize("page", ["report.html", "plan.html", "plan.svg", "notebook.html"])
def test_a_name_stays_text(show, page, tmp_path):
    escaped = HOSTILE.replace("<", "&lt;")
    text = SAMPLE.read_text("utf-8").replace('name="Alder Bay"', f'name="{escaped}"')
    source = tmp_path / "net.xml"
    source.write_text(
        text.replace('ref="sig_k1"', f'ref="&quot;>{escaped}"').replace(
            "ne_a1", f"&quot;>{escaped}"
        ),
        "utf-8",
    )
    result = railml2srsm.convert(source)
    if page == "report.html":
        run("convert", source, "--report", page, cwd=tmp_path)
    elif page == "notebook.html":
        (tmp_path / page).write_text(
            result._repr_html_() + result.route("bus_a1", "sig_k1")._repr_html_(), "utf-8"
        )
    else:
        result.draw(findings=True).save(tmp_path / page)
    shown = show(tmp_path / page)
    assert shown.evaluate("window.ran") is None
    assert HOSTILE in shown.evaluate("document.documentElement.textContent")
