"""The manual's generated pages are current, and whatever it names exists."""

import json
import re
import tomllib

from jsonschema import Draft202012Validator

from fcm.reference.pages import PAGES as GENERATED
from fcm.views.navigation import AREAS
from registry.api.public import document
from tests.fcm import manual
from tests.fcm.manual import PAGES, ROOT

_BUILD = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]
PRODUCT = [*_BUILD["targets"]["wheel"]["packages"], "templates"]
FOLDERS = [*PRODUCT, "benchmarks", "deploy", "tests"]


def source(folders):
    paths = (path for folder in folders for path in (ROOT / folder).rglob("*"))
    kinds = (".py", ".html", ".js", ".env", ".conf", ".yml", ".service")
    return "\n".join(path.read_text(encoding="utf-8") for path in paths if path.suffix in kinds)


def test_the_generated_pages_are_current():
    for name, write in GENERATED.items():
        kept = (ROOT / "docs" / "reference" / name).read_text(encoding="utf-8")
        assert kept == write(), "run make docs"


def test_every_link_leads_to_a_file_and_a_heading():
    def is_there(file, anchor):
        if file.exists() and anchor and file.suffix == ".md":
            return anchor in manual.anchors(file)
        return file.exists()

    links = ((page, *link) for page in PAGES for link in manual.links(page))
    assert [(page, *link) for page, *link in links if not is_there(*link)] == []


def test_the_index_lists_every_page():
    listed = {file for file, _ in manual.links("docs/README.md")}
    assert {page for page in PAGES if ROOT / page not in listed} == {"README.md", "docs/README.md"}


def test_the_paths_that_the_manual_and_the_code_give_of_each_other_exist():
    spans = (span for page in PAGES for span in manual.code_spans(page))
    of_code = {s for s in spans if re.fullmatch(rf"({'|'.join(FOLDERS)})/[\w./-]*\.\w+", s)}
    of_manual = set(re.findall(r"docs/[\w/-]+\.md", source(FOLDERS)))
    assert of_code
    assert of_manual
    assert [path for path in of_code | of_manual if not (ROOT / path).exists()] == []


def test_what_a_guide_puts_in_bold_is_in_the_menu_or_the_products_own_words():
    guides = [page for page in PAGES if "/guides/" in page or page == "docs/tutorial.md"]
    guides += [f"docs/reference/{name}.md" for name in ("faults", "inputs", "statements")]
    bold = {each for page in guides for each in manual.bold(page)}
    menu = {f"{area} \u203a {place.label}" for area in AREAS for place in AREAS[area]}
    assert len(bold - menu) > 50
    words = " ".join(source(PRODUCT).split())
    # A number in a label is a template's variable.
    patterns = {each: re.sub(r"\d+", ".{1,40}", re.escape(each)) for each in bold - menu}
    assert [each for each, pattern in patterns.items() if not re.search(pattern, words)] == []


def operation(request):
    method, path = request.split()
    path = "/api/v1/" + path.removeprefix("/api/v1/")
    for template, methods in document()["paths"].items():
        pattern = re.sub(r"\{\w+\}", r"[^/]+", template)
        if re.fullmatch(pattern, path) and method.lower() in methods:
            return methods[method.lower()]
    return None


def test_each_request_that_the_api_guide_gives_fits_the_schema():
    pages = ("docs/guides/api-developer.md", "docs/reference/api-conventions.md")
    spans = (span for page in pages for span in manual.code_spans(page))
    named = [span for span in spans if re.match(r"(GET|POST|PUT) ", span)]
    examples = [b.code.partition("\n\n") for page in pages for b in manual.blocks(page, "http")]
    assert named
    assert examples
    assert [request for request in named if not operation(request)] == []
    for request, _, body in examples:
        schema = operation(request)["requestBody"]["content"]["application/json"]["schema"]
        Draft202012Validator(schema | {"components": document()["components"]}).validate(
            json.loads(body)
        )
