"""The README and the manual, parsed."""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
PAGES = ["README.md", *sorted(p.relative_to(ROOT).as_posix() for p in ROOT.glob("docs/**/*.md"))]


class Block(NamedTuple):
    language: str
    code: str
    shown: str | None
    """What it prints: the `text` block straight after it."""


@cache
def _tokens(page):
    return MarkdownIt().enable("table").parse((ROOT / page).read_text(encoding="utf-8"))


def _inline(page):
    return [each for token in _tokens(page) for each in token.children or ()]


def blocks(page, *languages):
    tokens = _tokens(page)
    return [
        Block(token.info, token.content, after.content if after and after.info == "text" else None)
        for token, after in zip(tokens, [*tokens[1:], None], strict=True)
        if token.type in ("fence", "code_block") and (token.info in languages or not languages)
    ]


def code_spans(page):
    return [each.content for each in _inline(page) if each.type == "code_inline"]


def bold(page):
    inline = _inline(page)
    starts = (at for at, each in enumerate(inline) if each.type == "strong_open")
    words = ("".join(each.content or " " for each in _until_close(inline[at:])) for at in starts)
    return [" ".join(each.split()) for each in words]


def _until_close(inline):
    return inline[: [each.type for each in inline].index("strong_close")]


def links(page):
    """Each as its file and its anchor. Those to other sites are left out."""
    found = (each.attrs.get("href") or each.attrs.get("src") for each in _inline(page))
    parts = (each.partition("#") for each in found if each and "://" not in each)
    here = ROOT / page
    return [((here.parent / file).resolve() if file else here, anchor) for file, _, anchor in parts]


def anchors(page):
    """As GitHub makes them."""
    tokens = _tokens(page)
    headings = (tokens[at + 1] for at, each in enumerate(tokens) if each.type == "heading_open")
    return {re.sub(r"[^\w\- ]", "", each.content.lower()).replace(" ", "-") for each in headings}
