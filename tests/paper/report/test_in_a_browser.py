"""The report in Chromium, moved to an empty folder and with no network: on a phone, on a desk and in print."""

import shutil
from functools import cache, partial

import pytest
from clones import ROOT
from conftest import unavailable
from playwright.sync_api import sync_playwright

from otdid.paper.report import html_page

PHONE, TABLET, DESK, WIDE, PAPER = 390, 800, 1280, 1920, 700  # pixels across; the last is A4 within its margins
LAPTOP = {"width": 1366, "height": 650}  # what a browser leaves of a small screen
AN_HOUR = 8180  # words
OPEN_ALL = "document.querySelectorAll('details').forEach(fold => fold.open = true)"
AS_AT_FIRST = """() => {
    document.querySelectorAll('details').forEach(fold => fold.open = false);
    document.querySelectorAll('input').forEach(box => box.checked = false);
    scrollTo(0, 0);
}"""
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"
CUT_OFF = "boxes => boxes.filter(box => box.scrollWidth > box.clientWidth + 1).map(box => box.textContent.slice(0, 60))"
ON_TWO_LINES = """found => found.filter(each => {
    const text = new Range();
    text.selectNodeContents(each);
    return text.getClientRects().length > 1;
}).map(each => each.textContent)"""
pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium") or shutil.which("google-chrome")):
        unavailable("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture(scope="module")
def full_report():
    """The committed one, whose tables have their real size."""
    text = (
        (ROOT / "results/reference/README.md").read_text().replace("](figures/", f"]({ROOT}/results/reference/figures/")
    )
    return html_page.page(text, ROOT / "workflow/report")


@pytest.fixture(scope="module")
def loaded(browser, tmp_path_factory):
    def load(text, scripts=True):
        (file := tmp_path_factory.mktemp("alone") / "report.html").write_text(text)
        page = browser.new_page(viewport={"width": DESK, "height": 800}, offline=True, java_script_enabled=scripts)
        page.goto(file.as_uri())
        return page

    return load


@pytest.fixture(scope="module")
def opened(loaded, full_report):
    """Loading the page takes longer than most tests do. So they share it, and each finds it as it was at first."""
    shared = cache(partial(loaded, full_report))

    def open_it(width, scripts=True):
        page = shared(scripts)
        page.evaluate(AS_AT_FIRST)
        page.emulate_media(media="screen")
        page.set_viewport_size({"width": width, "height": 800})
        return page

    return open_it


@pytest.mark.parametrize("scripts", [True, False])
@pytest.mark.parametrize("width", [PHONE, DESK])
def test_the_page_never_scrolls_sideways(opened, width, scripts):
    page = opened(width, scripts=scripts)
    page.evaluate(OPEN_ALL)
    assert page.evaluate(OVERFLOW) == 0


def test_every_fold_opens_at_a_click_without_scripts(opened):
    page = opened(PHONE, scripts=False)
    for fold in page.locator("summary").all():
        fold.click()
    assert page.locator("details[open]").count() == page.locator("details").count() > 0


def test_on_a_phone_each_published_value_has_ours_beside_it(opened):
    page = opened(PHONE)
    assert page.eval_on_selector_all(".scroll:has(td a[href^='#table'][href*='.'])", CUT_OFF) == []
    papers, ours = (
        page.locator(f"td[data-label='Upper limit, {whose}:']").first.bounding_box() for whose in ("paper", "ours")
    )
    assert papers["y"] == ours["y"]
    assert ours["x"] + ours["width"] <= PHONE


def test_the_findings_fit_a_laptops_first_screen(opened):
    page = opened(DESK)
    page.set_viewport_size(LAPTOP)
    findings = page.locator("header").bounding_box()
    assert page.locator("header strong a").count() == 5
    assert findings["y"] + findings["height"] < LAPTOP["height"]


def test_what_is_in_view_can_be_read_in_an_hour(opened):
    assert len(opened(DESK).inner_text("body").split()) < AN_HOUR


@pytest.mark.parametrize("width", [DESK, WIDE])
def test_on_a_desk_no_table_scrolls_and_no_short_label_or_command_breaks(opened, width):
    page = opened(width)
    page.evaluate(OPEN_ALL)
    assert page.eval_on_selector_all(".scroll", CUT_OFF) == []
    unbroken = ":is(td, th):text-is('Full-time'), td:text-is('OT − CiC'), p code"
    assert page.eval_on_selector_all(unbroken, ON_TWO_LINES) == []


def test_the_top_can_be_reached_from_anywhere(opened):
    page = opened(PHONE)
    page.locator("#references").scroll_into_view_if_needed()
    assert page.evaluate("scrollY") > 0
    page.get_by_text("↑ Top").click()
    assert page.evaluate("scrollY") == 0


@pytest.mark.parametrize("width", [TABLET, 1100])
def test_beyond_a_phone_a_copy_of_a_table_has_all_its_labels(opened, width):
    page = opened(width)
    page.evaluate(OPEN_ALL)
    assert "Part-time\tCiC\t" in page.inner_text("p:has(#tableA23) + .scroll")
    assert "76 controls\tOT\t" in page.inner_text("p:has(#tableA24) + .scroll")


def test_on_a_phone_a_table_that_scrolls_says_so_and_keeps_its_row_labels(opened):
    box = opened(PHONE).locator("p:has(#tableA23) + .scroll")
    box.scroll_into_view_if_needed()
    assert "Scroll sideways" in box.evaluate("box => getComputedStyle(box, '::before').content")
    box.evaluate("box => box.scrollLeft = 9999")
    label = box.locator("td[data-row='Part-time, CiC']")
    assert box.evaluate("box => box.scrollLeft") > 0
    assert label.bounding_box()["x"] == box.bounding_box()["x"]
    assert "CiC" in label.evaluate("cell => getComputedStyle(cell, '::before').content")


def test_a_figure_grows_at_a_tap_without_scripts(opened):
    page = opened(PHONE, scripts=False)
    figure = page.locator("img").first
    figure.click()
    assert figure.bounding_box()["width"] > 2 * PHONE
    assert page.evaluate(OVERFLOW) == 0


def test_a_difference_leads_to_its_reason_and_back_returns_to_the_place_in_the_fold(loaded, full_report):
    page = loaded(full_report)
    page.locator("td.differs a").first.click()
    page.wait_for_function("document.querySelector(':target').closest('details').open")
    assert 0 <= page.locator(":target").bounding_box()["y"] < 800
    page.evaluate("new Promise(done => { addEventListener('scroll', done); scrollBy(0, 1500); })")
    place = page.evaluate("scrollY")
    page.evaluate("location.hash = 'summary'")
    page.go_back()
    page.wait_for_timeout(300)  # for any jump that the page's script would make
    assert page.evaluate("scrollY") == pytest.approx(place, abs=2)


def test_print_shows_every_fold_and_cuts_off_no_table(opened):
    page = opened(PAPER)
    page.emulate_media(media="print")
    assert page.locator("details table").last.bounding_box()["height"] > 0
    page.evaluate(OPEN_ALL)
    assert page.eval_on_selector_all(".scroll", CUT_OFF) == []


def test_a_tables_data_are_saved_from_a_runs_own_page(built, loaded):
    page = loaded((built.path / "results/report.html").read_text())
    with page.expect_download() as started:
        page.locator("a[download^='table2_']").click()
    assert started.value.path().read_bytes() == (built.path / "results/tables/table2_average_effects.csv").read_bytes()
