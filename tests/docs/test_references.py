"""Whatever a page points to is there: a page, a heading, a file, a rule or a make target."""

import posixpath
import re

import pytest

from support.manual import PAGES, ROOT, anchors, blocks, links, spans

SOURCES = (
    "benchmarks clearing config deploy docs examples gateway journal market matcher rueda tests"
)
RULE = r"\b(?:[BCDLMRST][1-9]|P[a-g8])\b"


@pytest.mark.parametrize("page", PAGES)
def test_each_link_leads_to_a_file_and_a_heading(page):
    def leads_somewhere(link):
        path, _, anchor = link.partition("#")
        target = posixpath.join(posixpath.dirname(page), path) if path else page
        return (ROOT / target).exists() and (not anchor or anchor in anchors(target))

    assert [link for link in links(page) if "://" not in link and not leads_somewhere(link)] == []


@pytest.mark.parametrize("page", PAGES)
def test_no_two_headings_share_an_anchor(page):
    found = anchors(page)
    assert [anchor for anchor in found if found.count(anchor) > 1] == []


@pytest.mark.parametrize("page", [page for page in PAGES if page != "docs/storage.md"])
def test_each_path_in_the_repository_exists(page):
    """The paths in storage.md are those of a data folder."""
    is_path = re.compile(rf"({SOURCES.replace(' ', '|')})/[\w./*-]*").fullmatch
    paths = [span.rstrip("/") for span in spans(page) if is_path(span)]
    assert [path for path in paths if not any(ROOT.glob(path))] == []


def test_the_rulebooks_lead_to_every_rule_and_to_no_other():
    text = "\n".join((ROOT / page).read_text() for page in PAGES if "docs/rules/" in page)
    headings = "\n".join(re.findall(r"^#.*", text + (ROOT / "docs/margin.md").read_text(), re.M))
    cited = re.findall(RULE, (ROOT / "docs/rulebooks.md").read_text())
    assert set(cited) == set(re.findall(RULE, headings))


def test_each_make_target_is_real_and_explained():
    def shown(page):
        code = "\n".join([*spans(page), *(text for _, text in blocks(page))])
        return set(re.findall(r"^make ([a-z-]+)", code, re.M))

    targets = set(re.findall(r"^([a-z-]+):", (ROOT / "Makefile").read_text(), re.M))
    assert shown("docs/contributing.md") == targets
    assert set().union(*map(shown, PAGES)) == targets
