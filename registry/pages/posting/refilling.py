"""Writing posted values back into a form of a drawn page."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from html.parser import HTMLParser
from itertools import accumulate
from urllib.parse import unquote, urlsplit

from registry.pages.posting.origin import CSRF_FIELD, FIELD

Posted = Mapping[str, Sequence[str]]
_Edit = tuple[int, int, str]


@dataclass
class _Tag:
    name: str
    attrs: dict[str, str]
    start: int
    end: int
    options: list["_Tag"] = field(default_factory=list)
    inside: list["_Tag"] = field(default_factory=list)
    """The `details` elements that fold it away."""

    @property
    def kind(self) -> str:
        return self.attrs.get("type", "text") if self.name == "input" else self.name

    def having(self, attribute: str, value: str | None) -> _Edit:
        attrs = {**self.attrs, attribute: value}
        written = "".join(f' {k}="{escape(v)}"' for k, v in attrs.items() if v is not None)
        return self.start, self.end, f"<{self.name}{written}>"


class _Forms(HTMLParser):
    """A page's forms, each as its own tag followed by those of its controls."""

    def __init__(self, page: str) -> None:
        super().__init__()
        self.lines = [0, *accumulate(len(line) + 1 for line in page.split("\n"))]
        self.forms: dict[str, list[_Tag]] = {}
        self.current = ""
        self.details: list[_Tag] = []
        self.options: list[_Tag] = []
        self.feed(page)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        line, column = self.getpos()
        start = self.lines[line - 1] + column
        end = start + len(self.get_starttag_text() or "")
        found = _Tag(tag, {k: v or "" for k, v in attrs}, start, end, inside=[*self.details])
        if tag == "form":
            self.current = found.attrs.get("id", str(start))
            self.forms.setdefault(self.current, []).insert(0, found)
        elif tag == "details":
            self.details.append(found)
        elif tag == "option":
            self.options.append(found)
        elif tag in ("input", "select", "textarea", "button"):
            self.options = found.options
            self.forms.setdefault(found.attrs.get("form", self.current), []).append(found)

    def handle_data(self, data: str) -> None:
        if self.lasttag == "option" and self.options:
            self.options[-1].attrs.setdefault("value", data.strip())

    def handle_endtag(self, tag: str) -> None:
        if tag == "form":
            self.current = ""
        elif tag == "select":
            self.options = []
        elif tag == "details":
            self.details.pop()


def refill(page: str, path: str, address: str, posted: Posted) -> tuple[str, list[str] | None]:
    """Fill in the form that posts to an address, on the page at a path.

    Also return the names whose values found no place, or None if the page has no such form.
    """
    forms = [each for each in _Forms(page).forms.values() if _is_same(each, path, address, posted)]
    if not forms or not posted:
        return page, None
    form = max(forms, key=lambda each: len(posted.keys() & _names(each)))
    edits = {edit for tag in form[1:] for edit in _edits(page, tag, posted)}
    for start, end, text in sorted(edits, reverse=True):
        page = page[:start] + text + page[end:]
    placed = _names(form) - {
        tag.attrs["name"]
        for tag in form
        if tag.name == "select"
        and set(posted.get(tag.attrs["name"], ())) - {o.attrs.get("value") for o in tag.options}
    }
    return page, [name for name in posted if name not in placed]


def _names(form: list[_Tag]) -> set[str]:
    return {tag.attrs["name"] for tag in form if "name" in tag.attrs}


def _is_same(form: list[_Tag], path: str, address: str, posted: Posted) -> bool:
    """Return whether a page's form is the one that was posted.

    A form for another round or version, as its hidden fields tell, is not the same form.
    """
    actions = [form[0].attrs.get("action", "")]
    actions += [tag.attrs["formaction"] for tag in form if "formaction" in tag.attrs]
    return (
        FIELD in _names(form)
        and address in [unquote(urlsplit(action).path) or path for action in actions]
        and all(
            tag.attrs.get("value", "") in posted.get(tag.attrs["name"], ())
            for tag in form
            if tag.kind == "hidden" and tag.attrs["name"] not in (CSRF_FIELD, FIELD)
        )
    )


def _edits(page: str, tag: _Tag, posted: Posted) -> Iterator[_Edit]:
    values = posted.get(tag.attrs.get("name", ""), ())
    if tag.kind in ("checkbox", "radio"):
        yield tag.having("checked", "" if tag.attrs.get("value", "on") in values else None)
    elif tag.kind == "select":
        for option in tag.options:
            yield option.having("selected", "" if option.attrs.get("value") in values else None)
    elif values and tag.kind not in ("button", "submit", "file", "password"):
        if tag.kind == "textarea":
            # A browser drops the first line break.
            yield tag.end, page.index("</textarea>", tag.end), "\n" + escape(values[0])
        else:
            yield tag.having("value", values[0])
        if values[0] and tag.kind != "hidden":
            yield from (details.having("open", "") for details in tag.inside)
