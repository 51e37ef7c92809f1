"""Holds the tariff map to the code, the tests and, where they are at hand, the rule texts."""

import ast
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs" / "reference" / "tariff.md"
TEXTS = ROOT.parent / "shared" / "rules"
DONE, IN_PART, NOT_DONE = "Implemented", "In part", "Not implemented"
MISSING, OUTSIDE, NO_TEXT = "Missing", "Outside software", "Text not held"
WITHOUT_CODE = (NOT_DONE, OUTSIDE, NO_TEXT)

TARIFF = r"(?:III\.(?:\d+|[AF])|I\.2)(?:\.\d+[A-Z]?|\.[A-Z]\b)*"
MANUAL = r"\d+(?:\.\d+)*"
SECTION = rf"\b(?:{TARIFF}|M-28, (?:section )?{MANUAL})"
SPAN = re.compile(rf"({SECTION})(?: to ({SECTION}))?")
LINK = re.compile(r"\[([^\]]+)\]\(([^)#]+)[^)]*\)")
HEADING = re.compile(rf"^[-#* ]*({TARIFF})(.*)", re.MULTILINE)
MANUAL_HEADING = re.compile(r"(?:^|Manual )(?:Section (\d+):|(\d+(?:\.\d+)+) )(.*)", re.MULTILINE)


class Span(NamedTuple):
    """Some sections in a row, with all that lies inside them."""

    first: tuple
    last: tuple

    def holds(self, section):
        return self.first <= section and section[: len(self.last)] <= self.last


class Row(NamedTuple):
    place: str
    spans: list[Span]
    status: str
    note: str
    code: list[tuple[str, str]]
    tests: list[tuple[str, str]]


def key(section):
    """Sorts in the tariff's order, with 10 after 9 and 3A after 3."""
    parts = (re.fullmatch(r"(\d*)(.*)", each) for each in re.split(r"\.|, (?:section )?", section))
    return tuple((int(each[1] or 0), each[2]) for each in parts)


@cache
def spans_in(text):
    return [Span(key(first), key(last or first)) for first, last in SPAN.findall(text)]


@cache
def rows():
    found = []
    for number, line in enumerate(PAGE.read_text(encoding="utf-8").splitlines(), start=1):
        if re.match(rf"\| {SECTION}", line):
            sections, _, standing, code, tests = (cell.strip() for cell in line[1:-1].split("|"))
            note = standing.replace("**", "")
            status = re.split(r"[.:] ", note)[0]
            place = f"docs/reference/tariff.md:{number} ({sections})"
            links = (LINK.findall(cell) for cell in (code, tests))
            found.append(Row(place, spans_in(sections), status, note, *links))
    return found


@cache
def files():
    """The text of each module and template, by its path from the root."""
    folders = [each.parent for each in ROOT.glob("*/__init__.py")]
    return {
        path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
        for folder in {*folders, ROOT / "templates", ROOT / "tests"}
        for pattern in ("*.py", "*.html")
        for path in folder.rglob(pattern)
    }


def source():
    apart = ("tests/", "benchmarks/")
    return {path: text for path, text in sorted(files().items()) if not path.startswith(apart)}


@cache
def has_rows_inside(section):
    inner = (span.first for row in rows() for span in row.spans)
    return any(each != section and each[: len(section)] == section for each in inner)


@cache
def rows_for(section):
    """A row covers what lies inside its section, unless some of that has rows of its own."""

    def covers(span):
        outer = (section[:n] for n in range(len(span.first), len(section)))
        return span.holds(section) and not any(map(has_rows_inside, outer))

    own = [row for row in rows() if any(map(covers, row.spans))]
    whole = Span(section, section)
    return own or [row for row in rows() if any(whole.holds(s.first) for s in row.spans)]


def cites(text, row):
    return any(
        span.holds(cited.first) or cited.first <= span.first <= cited.last
        for cited in spans_in(text)
        for span in row.spans
    )


def named_test(label):
    return None if label.startswith("`") else f"test_{label.replace(' ', '_')}"


@cache
def defined_in(path):
    return {each.name for each in ast.parse(files()[path]).body if hasattr(each, "name")}


def suggest(paths):
    return f" Link one of: {', '.join(f'../../{each}' for each in paths[:5])}" if paths else ""


def report(faults):
    if faults := list(faults):
        pytest.fail("\n".join(faults), pytrace=False)


def test_a_row_has_a_status_with_its_links_or_says_what_is_missing():
    def faults(row):
        if row.status not in (DONE, IN_PART, *WITHOUT_CODE):
            yield f"{row.status!r} is not a status"
        if (row.status in (IN_PART, NOT_DONE)) != (f"{MISSING}: " in row.note):
            yield f"a row says '{MISSING}: ' if, and only if, it is {IN_PART} or {NOT_DONE}"
        for label in (MISSING, OUTSIDE, NO_TEXT):
            if re.search(rf"{label}(?!: \S)", row.note):
                yield f"follow {label!r} with a colon, and what or why"
        if row.status not in WITHOUT_CODE and not (row.code and row.tests):
            yield "link its code and its tests"
        if row.status in WITHOUT_CODE and (row.code or row.tests):
            yield "it is not implemented, but has links"

    assert rows()
    report(f"{row.place}: {fault}" for row in rows() for fault in faults(row))


def test_linked_code_exists_and_cites_the_section():
    def faults(row):
        for _, link in row.code:
            text = source().get(link.removeprefix("../../"))
            if text is None or not cites(text, row):
                citing = [path for path, each in source().items() if cites(each, row)]
                citing.sort(key=lambda path: Path(path).name != Path(link).name)
                wrong = "does not exist" if text is None else "does not cite the section"
                yield f"{row.place}: {link} {wrong}.{suggest(citing)}"

    report(fault for row in rows() for fault in faults(row))


def test_linked_tests_exist():
    def faults(row):
        for label, link in row.tests:
            path, name = link.removeprefix("../../"), named_test(label)
            if name and not (path in files() and name in defined_in(path)):
                moved = [each for each, text in files().items() if f"def {name}(" in text]
                yield f"{row.place}: {link} has no {name}.{suggest(moved)}"
            elif not (path.startswith("tests/") and (ROOT / path).exists()):
                moved = [each for each in files() if Path(each).name == Path(path).name]
                yield f"{row.place}: {link} is not among the tests.{suggest(moved)}"

    report(fault for row in rows() for fault in faults(row))


def test_a_section_that_the_source_cites_is_at_least_in_part_implemented():
    def faults(path, text):
        for section in sorted(set(re.findall(SECTION, text))):
            if not (found := rows_for(key(section))):
                yield f"{path} cites {section}: give it a row in docs/reference/tariff.md"
            elif all(row.status in WITHOUT_CODE for row in found):
                yield f"{path} cites {section}, which {found[0].place} says is not implemented"

    report(fault for path, text in source().items() for fault in faults(path, text))


def headings(path):
    text = path.read_text(encoding="utf-8")
    if "m28" in path.name:
        return [(f"M-28, {a or b}", title) for a, b, title in MANUAL_HEADING.findall(text)]
    return HEADING.findall(text)


@pytest.mark.skipif(not TEXTS.is_dir(), reason="the rule texts are not in ../shared/rules")
def test_every_section_of_the_rule_texts_has_a_row():
    found = [(path, *each) for path in sorted(TEXTS.glob("*.txt")) for each in headings(path)]
    assert found
    report(
        f"{path.name} has {section}: give it a row in docs/reference/tariff.md"
        for path, section, title in found
        if not re.match(r"\W*Reserved", title) and not rows_for(key(section))
    )
