"""No page has a serious fault by axe-core, or is cut off. `pages.py` finds the pages."""

import re
from functools import cache
from pathlib import Path

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from django.contrib.staticfiles import finders

from tests.browser.pages import WHOLE_PAGES, Album

# Each rule has one impact, so those that can find nothing serious are not run.
SERIOUS = """async ([html, exclude]) => {
  document.open();
  document.write(html);
  document.close();
  const slight = axe._audit.rules.filter((each) => ["minor", "moderate"].includes(each.impact));
  const rules = Object.fromEntries(slight.map((each) => [each.id, { enabled: false }]));
  const options = { resultTypes: ["violations"], preload: false, rules };
  const { violations } = await axe.run({ exclude }, options);
  return violations
    .filter((each) => ["serious", "critical"].includes(each.impact))
    .map((each) => [each.id, each.nodes[0].html.slice(0, 160)]);
}"""
WIDTH = 640
"""Narrow enough for wide tables to scroll, and wide enough that nothing is folded away."""

CUT_OFF = """([html, mayScroll]) => {
  document.open();
  document.write(html);
  document.close();
  for (const each of document.querySelectorAll("details")) each.open = true;
  return [...document.querySelectorAll(mayScroll ? "html" : "html, .scroll")]
    .filter((box) => box.scrollWidth > box.clientWidth + 1)
    .map((box) => [box.tagName, box.scrollWidth - box.clientWidth]);
}"""
LAPTOP, PHONE = 1024, 375


@cache
def style(name):
    return f"<style>{Path(finders.find(name)).read_text()}</style>"


def styled(html):
    html = re.sub(r'<link rel="stylesheet" href="/static/(.*?)">', lambda f: style(f[1]), html)
    return re.sub(r"<script.*?</script>", "", html)


@pytest.fixture
def cut_off(chromium):
    """On a laptop every table is whole. On a phone one may scroll in its box, but no page may."""
    windows = {w: chromium.new_page(viewport={"width": w, "height": 800}) for w in (LAPTOP, PHONE)}

    def check(html):
        return [
            (width, *found)
            for width, window in windows.items()
            for found in window.evaluate(CUT_OFF, [styled(html), width == PHONE])
        ]

    return check


@pytest.fixture
def faults_in(chromium):
    """One window keeps axe loaded, and is given each page with its styles and without scripts."""
    window = chromium.new_page(viewport={"width": WIDTH, "height": 800})
    window.evaluate(AXE_SCRIPT)
    headers = set()

    def check(html):
        html = styled(html)
        # Most pages have the same header, but for its words.
        header = frozenset(re.findall(r'<\w+|class="[^"]*"', html.partition("<main")[0]))
        exclude = ["body > header"] * (header in headers)
        headers.add(header)
        return window.evaluate(SERIOUS, [html, exclude])

    return check


@pytest.mark.slow
def test_no_page_has_a_serious_fault_or_is_cut_off(faults_in, cut_off):
    album = Album()
    album.fill()
    faults = [(page.name, *fault) for page in album.pages for fault in faults_in(page.html)]
    tabled = (page for page in album.pages if "<table" in page.html)
    faults += [(page.name, *fault) for page in tabled for fault in cut_off(page.html)]
    assert not faults, "\n".join(map(str, faults))

    drawn = set().union(*(page.templates for page in album.pages))
    assert WHOLE_PAGES - drawn == set(), "Reach these in their app's scene, or in Album.fill"

    # It would notice: here is an unlabelled box, and text that the site's styles make too faint.
    spoilt = '<input><div class="top"><span class="soft">Grey on navy</span></div></main>'
    found = faults_in(album.pages[0].html.replace("</main>", spoilt))
    assert sorted(rule for rule, _ in found) == ["color-contrast", "label"]

    wide = f"<table><tr>{'<td>1,000,000.00</td>' * 20}</tr></table>"
    bare, boxed = (
        [fault[:2] for fault in cut_off(album.pages[0].html.replace("</main>", f"{each}</main>"))]
        for each in (wide, f'<div class="scroll">{wide}</div>')
    )
    assert (bare, boxed) == ([(LAPTOP, "HTML"), (PHONE, "HTML")], [(LAPTOP, "DIV")])
