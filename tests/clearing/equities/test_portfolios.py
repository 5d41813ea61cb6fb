"""Seeded portfolios, from their files: against a plain calculation, and the margin's properties."""

from decimal import Decimal
from random import Random

import pytest

from clearing.equities.inputs import offline
from clearing.equities.inputs.files import Spelling
from clearing.equities.margin import account
from clearing.equities.margin.terms import Terms
from market.files.writing import csv_text
from support.oracles import plain_meffcom


@pytest.fixture(scope="module", params=range(5))
def market(request, tmp_path_factory):
    random, folder = Random(request.param), tmp_path_factory.mktemp("portfolios")
    parameters = plain_meffcom.parameters(random)
    rows = {
        f"A{number}": plain_meffcom.portfolio(random, f"A{number}", parameters[0], 1 + number)
        for number in range(40)
    }
    files = [folder / f"{name}.csv" for name in ("assets", "credits", "curve", "trades")]
    trades = [row for own in rows.values() for row in own]
    for path, table in zip(files, [*parameters, trades], strict=True):
        path.write_text(csv_text(table))
    calendar = offline.calendar_of(None)
    terms = offline.read_terms(*files[:3], plain_meffcom.TODAY, calendar, Spelling())
    portfolios = offline.read_portfolios(files[3], terms, Spelling())
    return terms, portfolios, plain_meffcom.Plain(*parameters), rows


def test_every_figure_is_the_plain_calculations_to_the_centavo(market):
    terms, portfolios, plain, rows = market
    for name, (is_net, positions) in portfolios.items():
        figures = account.figures(positions, is_net, terms, terms.extraordinary())
        assert figures == plain.figures(rows[name]), name


def test_margin_is_never_negative_nor_above_the_intraday_risk(market):
    terms, portfolios, *_ = market
    for is_net, positions in portfolios.values():
        figures = account.figures(positions, is_net, terms, terms.extraordinary())
        assert 0 <= figures.margin <= figures.intraday_risk


def test_the_order_of_trades_does_not_count(market):
    terms, portfolios, *_ = market
    for is_net, positions in portfolios.values():
        shuffled = Random(1).sample(positions, len(positions))
        assert account.margin(shuffled, is_net, terms) == account.margin(positions, is_net, terms)


def test_an_offset_never_raises_it(market):
    """From gross to net, then with credits between blocks, then with each further pair."""
    terms, portfolios, *_ = market
    days = terms.curve, terms.today, terms.next_session
    bare = {name: asset._replace(block_credit=Decimal(0)) for name, asset in terms.assets.items()}
    pairs = sorted(terms.pairs)
    ladder = [(False, Terms(bare, [], *days)), (True, Terms(bare, [], *days))]
    ladder += [(True, Terms(terms.assets, pairs[:count], *days)) for count in range(len(pairs) + 1)]
    lowered = 0
    for _, positions in portfolios.values():
        margins = [account.margin(positions, is_net, on) for is_net, on in ladder]
        assert margins == sorted(margins, reverse=True)
        lowered += margins[-1] < margins[1]
    assert lowered > 10


def test_the_steps_add_up_to_the_margin(market):
    terms, portfolios, *_ = market
    for is_net, positions in portfolios.values():
        rows = account.steps(positions, is_net, terms)
        totals = sum(Decimal(row["amount"]) for row in rows if row["step"] == "total")
        steps = sum(Decimal(row["amount"]) for row in rows if row["step"] != "total")
        assert steps == totals == Decimal(account.margin(positions, is_net, terms)) / 100
        assert all(abs(Decimal(row["amount"])) < 1 for row in rows if row["step"] == "rounding")
