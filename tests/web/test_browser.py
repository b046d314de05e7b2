"""The page and the pictures, in Chromium."""

import os

import pytest
from helpers import serving, tool, wait_for
from selenium import webdriver
from selenium.webdriver.support.select import Select

import p2p
from experiments.ours import families

QUIET = "background-networking component-update sync quic gpu".split()


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = tool("chromium")
    flags = ["headless", "no-first-run", *(f"disable-{feature}" for feature in QUIET)]
    for flag in flags + ["no-sandbox"] * (os.geteuid() == 0):  # else it does not start as root
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with webdriver.Chrome(options, webdriver.ChromeService(tool("chromedriver"))) as driver:
        yield driver


@pytest.fixture(scope="module")
def url():
    with serving() as (_, url):
        yield url


@pytest.fixture
def page(browser, url):
    browser.get(url)
    yield browser
    assert browser.get_log("browser") == []


def every(page, selector):
    return page.find_elements("css selector", selector)


def one(page, selector):
    return page.find_element("css selector", selector)


def answer(page):
    wait_for(lambda: one(page, "#output").get_attribute("aria-busy") == "false")
    return one(page, "#answer").text


@pytest.mark.slow
def test_typing_choosing_and_copying(page):
    one(page, "#goal").send_keys("not not p implies")
    assert "found the end" in answer(page)
    one(page, "#goal").send_keys(" p")
    assert "read as ¬¬p → p\nrefuted" in answer(page)
    every(page, "#answer input")[1].click()
    assert "The goal holds in w1." in answer(page) and "fails in w0." not in answer(page)
    Select(one(page, "#logic")).select_by_visible_text("classical")
    assert "uses excluded middle" in answer(page) and "LEM" in one(page, "#export").text
    Select(one(page, "#format")).select_by_visible_text("coq")
    page.execute_cdp_cmd(
        "Browser.grantPermissions",
        {"permissions": ["clipboardReadWrite", "clipboardSanitizedWrite"]},
    )
    one(page, "#copy").click()
    assert wait_for(lambda: one(page, "#copied").text) == "Copied."
    copied = page.execute_script("return navigator.clipboard.readText()")
    assert copied == p2p.render(p2p.prove("~~p -> p", logic="classical"), "coq")


@pytest.mark.slow
def test_every_example_has_an_answer_and_the_last_can_be_stepped_through(page):
    for button in every(page, "#examples button"):
        button.click()
        assert "proved" in answer(page) or "refuted" in answer(page)
    one(page, "#next").click()
    assert (one(page, "#term").text, one(page, "#term mark").text) == ("\\x -> _", "_")
    assert one(page, "#obligation code").text == "b | c"
    assert [row.text.split()[0] for row in every(page, "#rules tr")] == [r.name for r in p2p.Rule]
    while one(page, "#next").is_enabled():
        one(page, "#next").click()
    assert one(page, "#term").text in answer(page)


def test_markup_in_a_goal_is_shown_as_text(page):
    one(page, "#goal").send_keys('a <img src=x onerror=alert(1)> "')
    assert "<img src=x" in answer(page) and not every(page, "img")


@pytest.mark.slow
def test_a_large_proof_scrolls_and_the_page_does_not(page):
    page.set_window_size(500, 800)
    one(page, "#goal").send_keys(goal := families.mirrored_equivalences(5))
    assert "proved" in answer(page) and p2p.prove(goal).size >= 100
    overflow = "return arguments[0].scrollWidth - arguments[0].clientWidth"
    assert page.execute_script(overflow, one(page, "html")) == 0
    assert page.execute_script(overflow, one(page, ".tree")) > 0


@pytest.mark.parametrize(("style", "choices"), [("html", "input"), ("svg", "a")])
def test_a_world_can_be_chosen_in_a_saved_file(browser, tmp_path, style, choices):
    (path := tmp_path / f"model.{style}").write_text(p2p.render(p2p.prove("p | ~p"), style))
    browser.get(path.as_uri())
    later = every(browser, ".world")[1]
    assert later.value_of_css_property("display") == "none"
    every(browser, choices)[1].click()
    assert later.value_of_css_property("display") != "none"
    assert "The goal holds in w1." in later.get_attribute("textContent")
