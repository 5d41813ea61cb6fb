"""The docs' FIX examples are sent to a live gateway, and their tables are held to the code."""

import re
import shutil
from pathlib import Path

import pytest

from gateway.fix.connection import REASONS
from gateway.reports.orders import ORDER_REASONS
from market import codes
from support.markets import rueda
from support.transcript import NEW_SANDBOX, play, stories

DOCS = Path(__file__).parents[2] / "docs"
SPECIFICATION = (DOCS / "fix.md").read_text()
STORIES = {
    f"{page.stem}-{heading.lower().replace(' ', '-')}": blocks
    for page in sorted(DOCS.rglob("*.md"))
    for heading, blocks in stories(page.read_text()).items()
}


def rows_under(heading):
    """The cells of the rows that open with a name, up to the next heading of that rank."""
    section = SPECIFICATION.split(f"\n{heading}\n")[1].split(f"\n{heading.split()[0]} ")[0]
    return [
        row.split(" | ") for row in re.findall(r"^\| `(.*) \|$", section.replace("` |", " |"), re.M)
    ]


@pytest.mark.parametrize("story", STORIES)
def test_the_examples_get_the_answers_shown(new_market, story):
    market = new_market()
    if STORIES[story][0].startswith(f"{NEW_SANDBOX} with equities"):
        shutil.rmtree(market.config)
        rueda("init", market.config, "--equities")
        market.start().ops("import-equity-assets", market.config / "assets.csv")
    play(market.start(), STORIES[story])


def test_every_code_is_explained():
    defined = {value for name, value in vars(codes).items() if name.isupper()}
    assert {row[0] for row in rows_under("## Codes")} == defined


def test_each_refusal_has_the_reject_reason_that_is_sent():
    shown = {row[0]: int(row[1]) for row in rows_under("### Why a request is refused")}
    assert {code: reason for code, reason in shown.items() if reason != 99} == ORDER_REASONS


def test_every_reason_for_a_disconnection_is_explained():
    assert [row[0] for row in rows_under("## Disconnections")] == sorted(REASONS)
