"""The pages, driven in Chromium. They are opened as local files."""

import itertools
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from tests.support import INSTANCES, line_document, save_json

sync_api = pytest.importorskip("playwright.sync_api", reason="needs playwright")
pytestmark = pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")

NAMES = ["</script>", "=1+1", '"><img src=x>', "<!--", "a&amp;b"]
DESKTOP, PHONE = 1200, 360


@pytest.fixture(scope="module")
def browser():
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def visit(browser, cli):
    """Opens the report of a command. The test fails if the page meets an error, or asks for anything else."""
    context, faults, address = browser.new_context(offline=True), [], Path("page.html").resolve().as_uri()

    def open_page(*command, width=DESKTOP):
        assert cli(*command, "--report", "page.html").code == 0
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        page.on("pageerror", faults.append)
        page.on("console", lambda message: faults.append(message.text))  # where the page's policy reports
        page.on("request", lambda request: request.url == address or faults.append(request.url))
        page.goto(address)
        return page

    yield open_page
    context.close()
    assert faults == []


def plan_of(document):
    return "solve", save_json(Path("a.json"), document), "--method", "hgsa", "--iterations", 1


def awkward():
    """Two periods, each with more than one vehicle can carry."""
    document = line_document([4] * len(NAMES), [12, 12], name="</title></script>")
    for customer, name in zip(document["periods"][0]["customers"], NAMES, strict=True):
        customer |= {"id": name, "y": customer["x"] % 2 * 3}
    document["vehicles"][1]["id"] = "</select>'\""
    return document | {"periods": document["periods"] * 2}


def boxes(locator):
    script = "nodes => nodes.map(node => node.getBoundingClientRect()).map(r => [r.left, r.top, r.right, r.bottom])"
    return locator.evaluate_all(script)


def point_at(page, name):
    page.locator(".frame").first.scroll_into_view_if_needed()
    marks = page.locator(".map").first.locator(".stop")
    at = marks.evaluate_all("nodes => nodes.map(node => node.dataset.name)").index(name)
    left, top, right, bottom = boxes(marks)[at]
    page.mouse.move((left + right) / 2, (top + bottom) / 2)


def test_names_stay_text_and_a_stop_is_named_when_pointed_at(visit):
    page = visit(*plan_of(awkward()))
    first = page.locator(".map").first
    first.locator(".label").first.wait_for()
    assert (page.locator("script").count(), page.locator("img").count()) == (1, 0)
    assert page.title() == "Plan for </title></script>"
    assert set(first.locator(".label").all_text_contents()) == {"D", *NAMES}
    assert set(NAMES) <= set(page.locator(".sheet td").all_text_contents())
    for name in NAMES:
        point_at(page, name)
        assert first.locator(".tip:visible").inner_text().startswith(f"{name}: stop ")


def test_the_filter_chooses_routes_and_sheets_and_each_sheet_prints_on_its_own_page(visit):
    page = visit(*plan_of(awkward()))

    def shown():
        routes = page.locator(".map:not(.filtered) polyline").evaluate_all(
            "nodes => nodes.filter(node => getComputedStyle(node).display != 'none').map(node => node.dataset.vehicle)"
        )
        return routes, page.locator(".sheet h3:visible").all_text_contents()

    def printed_pages():
        page.evaluate("window.print = () => {}")
        page.locator(".print").click()
        return len(re.findall(rb"/Type /Page\b", page.pdf()))

    assert ([len(each) for each in shown()], printed_pages()) == ([4, 4], 4)
    name = awkward()["vehicles"][1]["id"]
    page.locator("select[name=vehicle]").first.select_option(name)
    assert (shown(), printed_pages()) == (([name, name], [f"{name}, Period 1", f"{name}, Period 2"]), 2)
    page.locator("select[name=period]").last.select_option("Period 2")
    assert shown() == ([name], [f"{name}, Period 2"])
    assert set(page.locator(".label:visible").all_text_contents()) == set(
        page.locator(".sheet:visible td:nth-child(2)").all_text_contents()
    )


@pytest.mark.parametrize("width", [DESKTOP, PHONE])
def test_labels_keep_apart_and_zooming_shows_more_at_a_true_scale(visit, width):
    crowd = np.random.default_rng(0).normal(0, 0.02, (30, 2)).tolist()
    spots = [("West", 0, -1), ("East", 0, 1), *((f"Village number {n}", *spot) for n, spot in enumerate(crowd))]
    customers = [{"id": name, "lat": lat, "lon": lon, "demand": 1} for name, lat, lon in spots]
    document = line_document(capacities=[40], depots=[{"id": "D", "lat": 0, "lon": 0}])
    page = visit(*plan_of(document | {"periods": [{"customers": customers}]}), width=width)
    page.locator(".scale").wait_for()
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    counts = []
    for _ in range(2):
        labels = boxes(page.locator(".label"))
        counts.append(len(labels))
        for a, b in itertools.combinations(labels, 2):
            assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]
        (west, east), (bar,) = (
            boxes(page.locator("[data-name=West], [data-name=East]")),
            boxes(page.locator(".bar")),
        )
        kilometres = 2 * 111.195 * (bar[2] - bar[0]) / abs(east[0] - west[0])
        length, unit = page.locator(".scale").text_content().split()
        assert (float(length), unit) == (pytest.approx(kilometres, rel=0.03), "km")
        for _ in range(4):
            page.get_by_label("Zoom in").click()
    assert counts[0] < counts[1]


def test_a_route_of_right_to_left_names_reads_from_left_to_right(visit):
    page = visit("solve", INSTANCES / "field" / "persian.csv", "--method", "milp", width=1600)
    lefts = page.locator("td", has_text="→").evaluate_all(
        """cells => cells.map(cell => [...cell.textContent.matchAll(/[^→]+/g)].map(name => {
            const range = new Range(), at = name.index + name[0].search(/[\\p{L}\\d]/u);
            range.setStart(cell.firstChild, at);
            range.setEnd(cell.firstChild, at + 1);
            return [Math.round(range.getBoundingClientRect().top / 15), range.getBoundingClientRect().left];
        }))"""
    )
    assert sorted(map(len, lefts)) == [2, 2, 4, 5]
    assert all(places == sorted(places) for places in lefts)


def test_the_lessons_slider_moves_and_the_lesson_fits_a_phone(visit):
    page = visit("explain", save_json(Path("a.json"), line_document([[1, 4, 7], [1, 4, 7]])), width=PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE
    for stop, optimum in (("0", 4), ("10", 6)):  # one vehicle carries the likely 8, but not the 14 of the worst case
        page.locator(".slider input").fill(stop)
        assert f"The optimum is {optimum}." in page.locator(".slider .verdict:visible").inner_text()
