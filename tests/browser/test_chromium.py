"""The app in headless Chromium."""

import shlex
import shutil
import threading
import zipfile

import pandas as pd
import pytest
from click.testing import CliRunner

from lengthwise.browser import uploads
from lengthwise.cli import main
from lengthwise.display.numbers import risk_text
from lengthwise.estimators.integrated import estimates

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
expect.set_options(timeout=30_000)
pytestmark = [
    pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed"),
    pytest.mark.usefixtures("short_chains"),
]
DROP = """async ([name, bytes]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
  const event = new DragEvent("drop", { dataTransfer, bubbles: true });
  document.querySelector(".drop").dispatchEvent(event);
}"""


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM)
        yield browser
        browser.close()


@pytest.fixture
def page(browser, app):
    """The test fails on any console message, error, or request that is not for the app."""
    context, trouble = browser.new_context(locale="en-GB"), []
    context.set_default_timeout(30_000)
    page = context.new_page()

    def look_at(request):
        if not request.url.startswith((app.address, "data:", "blob:")):
            trouble.append(request.url)

    context.on("request", look_at)
    context.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error.message))
    page.goto(app.address)
    yield page
    context.close()
    assert trouble == []


def downloaded(page, link, folder):
    with page.expect_download() as waiting:
        page.get_by_role("link", name=link).click()
    waiting.value.save_as(path := folder / waiting.value.suggested_filename)
    return path


def check_the_screen(page):
    """No name became markup, every picture shows, and the page fits a phone."""
    page.wait_for_load_state()
    assert page.evaluate("[window.ran, document.scripts.length]") == [None, 1]
    assert page.locator("main img:not([src^='data:']), main b:text-is('Line')").count() == 0
    assert page.evaluate("Promise.all([...document.images].map((i) => i.decode())).then(() => 1)")
    unnamed = "[...document.querySelectorAll('select, textarea, input:not([type=hidden])')]"
    assert page.evaluate(f"{unnamed}.filter((each) => !each.closest('label')).length") == 0
    page.set_viewport_size({"width": 360, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.set_viewport_size({"width": 1200, "height": 800})


def test_a_messy_workbook_reaches_the_briefing_of_the_command_line(
    page, app, workbook, hostile, tmp_path, monkeypatch
):
    page.evaluate(DROP, ["landings <b>.xlsx", list(workbook)])
    expect(page.locator("[name=role]")).to_have_value("both")
    check_the_screen(page)
    page.get_by_role("link", name="Next").click()
    expect(page.locator(".problem")).to_contain_text("Which column holds the lengths?")
    page.locator("[name=length]").select_option(label="Board reading (cm)")
    expect(page.locator(".card h3")).to_have_text(["Snapper", hostile])
    expect(page.locator("#outcome")).to_contain_text("1 row left out (row 604)")
    check_the_screen(page)

    page.get_by_role("link", name="Next").click()
    page.get_by_text("Describe the gears").click()
    page.get_by_role("group", name="Trap").locator("[name=percent]").fill("70")
    check_the_screen(page)
    page.get_by_role("button", name="Calculate").click()
    expect(page.get_by_role("link", name="Next")).to_be_visible()
    names, chances = (page.locator(f".result {s}").all_inner_texts() for s in ("h3", ".chance"))
    check_the_screen(page)

    page.get_by_role("link", name="Next").click()
    expect(page.locator("[name=risk]")).to_have_text(chances[0])
    page.get_by_role("slider", name="Trap").press("Home")
    expect(page.locator("[name=first]")).to_contain_text("-")
    page.wait_for_url("**gear*=0*")
    answer = page.locator(".readings").inner_text()
    page.reload()
    assert page.locator(".readings").inner_text() == answer
    page.get_by_label("Species").select_option(label=names[1])
    expect(page.get_by_role("slider", name="Trap")).to_have_value("100")
    expect(page.locator("[name=risk]")).to_have_text(chances[1])
    check_the_screen(page)

    page.get_by_role("link", name="Next").click()
    page.get_by_label("Title").fill(hostile)
    briefing = downloaded(page, "Download the briefing", tmp_path)
    assert zipfile.is_zipfile(downloaded(page, "for Word", tmp_path))
    check_the_screen(page)

    monkeypatch.chdir(app.folder)
    command = shlex.split(page.locator("#command").inner_text())
    assert "--fleets" in command
    assert CliRunner().invoke(main, [*command[1:], "--no-stock-pages"]).exit_code == 0
    assert briefing.read_bytes() == (app.folder / "repeated/briefing.html").read_bytes()
    table = pd.read_csv(app.folder / "repeated/briefing.csv")
    assert names == list(table["stock"])
    assert chances == list(map(risk_text, table["p_overfished"]))


def test_cancel_reload_and_restart_lose_nothing(page, app, workbook, monkeypatch):
    fit, fits, lock, held = estimates.fit, [], threading.Lock(), threading.Event()

    def second_never_ends(*arguments, **keywords):
        with lock:
            fits.append(number := len(fits))
        while number == 1 and not held.wait(0.05):
            keywords["progress"](1, 100)
        return fit(*arguments, **keywords)

    monkeypatch.setattr(estimates, "fit", second_never_ends)
    app.add({"landings.xlsx": workbook})
    app.post("check", "columns", length="=Board reading (cm)")
    page.goto(app.address + "results")
    page.get_by_role("button", name="Calculate").press("Enter")
    expect(page.locator(".result")).to_have_count(1)
    first = page.locator(".result").inner_text()
    page.reload()
    expect(page.locator("#state")).to_contain_text("1 of 2")
    page.get_by_role("button", name="Cancel").press("Enter")
    expect(page.get_by_role("button", name="Continue")).to_be_visible()

    app.restart()
    page.goto(app.address)
    expect(page.get_by_role("button", name="Continue")).to_be_visible()
    assert page.locator(".result").inner_text() == first
    page.get_by_role("button", name="Continue").click()
    expect(page.get_by_role("link", name="Next")).to_be_visible()
    whole = page.locator("main").inner_text()

    app.restart()
    page.goto(app.address)
    expect(page.get_by_role("link", name="Next")).to_be_visible()
    assert page.locator("main").inner_text() == whole
    assert len(fits) == 3  # the first, the one that was cancelled, and its second try


def test_the_page_says_that_an_upload_is_too_large(page, app, monkeypatch):
    monkeypatch.setattr(uploads, "MAX_UPLOAD", 10)
    page.reload()
    page.evaluate(DROP, ["large.csv", list(b"length\n20\n30\n")])
    expect(page.get_by_role("alert")).to_contain_text("split the file")
    assert not app.session.work.files


def test_a_life_history_is_typed_with_the_keyboard_and_drawn_over_the_fish(page, app):
    page.get_by_role("button", name="Use the example").press("Enter")
    page.get_by_role("link", name="Next").press("Enter")
    card = page.locator(".card", has_text="Simulated snapper")
    picture = card.locator("img").get_attribute("src")
    card.locator("summary").press("Enter")
    for text in ("Lutjanidae", "", "2000", "330"):
        page.keyboard.press("Tab")
        page.keyboard.type(text)
    expect(card).to_contain_text("No fish reaches half the full-grown size.")
    assert card.locator("img").get_attribute("src") != picture
    expect(card.locator("[name=lm]")).to_be_focused()
    expect(card.locator("[name=lm]")).to_have_value("330")
    page.get_by_label("Language").focus()
    page.get_by_label("Language").select_option("id")
    expect(page.locator("html")).to_have_attribute("lang", "id")
    page.reload()
    expect(card).to_contain_text("memijah mulai 330 mm dan tumbuh hingga sekitar 2.000 mm")
    check_the_screen(page)
