"""The README and the pages under docs/, read as Markdown."""

import re
from pathlib import Path

from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
PAGES = [
    str(path.relative_to(ROOT))
    for path in sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/**/*.md")])
]


def _tokens(page):
    return MarkdownIt().enable("table").parse((ROOT / page).read_text())


def _inline(page):
    return [child for token in _tokens(page) for child in token.children or ()]


def blocks(page):
    """(language, text) of each block of code. One that is only indented has no language."""
    found = (token for token in _tokens(page) if token.type in ("fence", "code_block"))
    return [(token.info, token.content) for token in found]


def lines(block):
    """A block's lines, with those that end in a backslash joined to the next."""
    return [line.strip() for line in block.replace("\\\n", " ").splitlines() if line.strip()]


def spans(page):
    """What stands between backticks."""
    return [token.content for token in _inline(page) if token.type == "code_inline"]


def links(page):
    found = (token.attrGet("href") or token.attrGet("src") for token in _inline(page))
    return [target for target in found if target]


def anchors(page):
    """Those that GitHub gives to the headings."""
    tokens = _tokens(page)
    titles = [tokens[at + 1].content for at, t in enumerate(tokens) if t.type == "heading_open"]
    return [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]
