"""The report in headless Chromium."""

import json
import shutil
from itertools import combinations

import numpy as np
import pytest

import lengthwise as lw
from lengthwise.assessment.verdicts import VERDICT_WORDS, verdict_of
from lengthwise.display.numbers import risk_text
from lengthwise.report import sliders

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")

READ_EVERY_STEP = """box => {
  const part = (name) => box.querySelector(`[name=${name}]`), seen = [];
  for (let lc = 0; lc <= part("lc").max; lc++)
    for (let effort = 0; effort <= part("effort").max; effort++) {
      [part("lc").value, part("effort").value] = [lc, effort];
      part("lc").dispatchEvent(new Event("input", { bubbles: true }));
      const shown = ["size", "share", "risk", "spr", "yield"].map((name) => part(name).value);
      seen.push([...shown, box.querySelector(".badge").textContent]);
    }
  return seen;
}"""


@pytest.fixture(scope="module")
def browser():
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        yield browser
        browser.close()


@pytest.fixture
def open_page(browser):
    """Opens a file offline. The test fails on any console message, error or other request."""
    context, trouble = browser.new_context(offline=True), []

    def open_file(path, width=1280):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        own = (path.as_uri(), "data:")
        page.on("request", lambda each: each.url.startswith(own) or trouble.append(each.url))
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error.message))
        page.goto(path.as_uri())
        return page

    yield open_file
    context.close()
    assert trouble == []


def percent(text):
    return float(text.partition("%")[0]) / 100


def test_every_step_of_the_sliders_agrees_with_options(open_page, florida_report, florida):
    box = open_page(florida_report).locator("#red-grouper .sliders")
    sizes, shares, risks, sprs, yields, verdicts = zip(*box.evaluate(READ_EVERY_STEP), strict=True)
    steps = [(float(a.split()[0]), percent(b)) for a, b in zip(sizes, shares, strict=True)]
    lc, effort = (sorted(set(each)) for each in zip(*steps, strict=True))
    table = lw.options(
        *florida, where="stock=Red grouper", draws=2000, lc=lc, effort=effort
    ).summary
    table = table.set_index(["lc", "effort"]).loc[steps]
    assert len(set(steps)) == len(steps) > 100
    for text, risk in zip(risks, table["p_overfished"], strict=True):
        assert text == risk_text(risk) or abs(percent(text) - risk) == pytest.approx(0.005)
    assert list(verdicts) == [VERDICT_WORDS[verdict_of(risk)] for risk in table["p_overfished"]]
    np.testing.assert_allclose(list(map(percent, sprs)), table["spr_median"], atol=0.00501)
    np.testing.assert_allclose(list(map(percent, yields)), table["yield_ratio"], atol=0.00501)


def test_sliders_on_fewer_draws_say_so_and_stay_close(open_page, florida, tmp_path, monkeypatch):
    monkeypatch.setattr(sliders, "_FOR_ALL_STOCKS", 0)
    settings = {"where": "stock=Red grouper", "draws": 30_000}
    box = open_page(lw.assess(*florida, **settings).report(tmp_path)).locator(".sliders")
    assert "of the 30,000 draws" in box.inner_text()
    grid = json.loads(box.get_attribute("data-grid"))
    table = lw.options(*florida, **settings, lc=grid["lc"], effort=grid["effort"]).summary
    exact = table.pivot_table("p_overfished", "lc", "effort")
    np.testing.assert_allclose(grid["risk"], exact, atol=0.02)


def test_the_keyboard_moves_a_slider_and_back(open_page, florida_report):
    box = open_page(florida_report).locator("#coney .sliders")
    before, slider = box.inner_text(), box.get_by_role("slider").last
    slider.press("ArrowLeft")
    assert "95% of the present level" in box.inner_text()
    slider.press("ArrowRight")
    assert box.inner_text() == before


def test_odd_names_stay_text(open_page, odd_report, odd_names):
    page = open_page(odd_report)
    assert sorted(page.locator(".overview a").all_text_contents()) == sorted(odd_names)
    assert page.evaluate("[window.ran, document.scripts.length]") == [None, 1]
    assert page.evaluate("[...document.images].every((image) => image.naturalWidth > 0)")


def test_the_answers_fit_one_screen_and_the_page_fits_a_phone(open_page, florida_report):
    page = open_page(florida_report)
    assert page.evaluate("document.querySelector('nav').offsetTop") < 800
    page.set_viewport_size({"width": 360, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_link_unfolds_a_stock_and_so_does_printing(open_page, community, tmp_path):
    page = open_page(community(11, draws=100, stress=False).report(tmp_path))
    assert page.locator(".sliders:visible").count() == 0
    page.locator(".overview a").first.click()
    assert page.locator(".sliders:visible").count() == 1
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator(".sliders:visible").count() == 11
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert page.locator(".sliders:visible").count() == 1


def test_no_text_collides_in_the_figures_of_25_stocks(open_page, community, tmp_path):
    community(25, draws=100, stress=False).report(tmp_path, stock_pages=False)
    for name in ("kobe", "ranking"):
        path = tmp_path / "inline.html"
        path.write_text((tmp_path / "figures" / "community" / f"{name}.svg").read_text("utf-8"))
        boxes = open_page(path).evaluate(
            "[...document.querySelectorAll('text')].map((t) => t.getBoundingClientRect().toJSON())"
        )
        assert len(boxes) > 25
        for a, b in combinations(boxes, 2):
            across = min(a["right"], b["right"]) - max(a["left"], b["left"])
            down = min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])
            assert min(across, down) <= 1
