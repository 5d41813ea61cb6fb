"""Verbs for the equities segment. Its amounts are in COP."""

from itertools import islice
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

from pydantic import Field

from clearing.equities.inputs import rows as lines
from clearing.verbs.chosen_agents import chosen_agents, known_agent
from clearing.verbs.fields import (
    AnyAccount,
    AnyAgent,
    AnyDay,
    Day,
    Limit,
    Price,
    Text,
    iso,
)
from clearing.verbs.verb import Command, Query
from market.values import Name

if TYPE_CHECKING:
    from clearing.core import Clearing
    from clearing.history import History

_Account = Annotated[Name, Field(description="An account of the equities segment.")]
_Asset = Annotated[
    lines.Ticker,
    Field(
        description="One of those that `equity-assets` lists.",
        json_schema_extra={"pattern": "^[!-~]+$"},
    ),
]
_Package = Annotated[Name, Field(description="The package's name.")]
_FirstRows = Annotated[Limit, Field(description="At most this many.")]


def _rows(limit: int, at_least: int = 0) -> Any:
    return Field(min_length=at_least, max_length=limit, description="The file's rows.")


class ImportRows(Command):
    """On the command line it takes a file, each row of which is a `line`."""

    line: ClassVar[type[lines.Line]]


class ImportEquityAssets(ImportRows):
    """Replace the equities' table of assets: prices, groups, fluctuations and haircuts."""

    verb = "import-equity-assets"
    example = "assets.csv"
    line = lines.AssetLine
    rows: list[lines.AssetLine] = _rows(lines.MAX_ASSETS, 1)


class ImportEquityCredits(ImportRows):
    """Replace the equities' credits between groups."""

    verb = "import-equity-credits"
    example = "credits.csv"
    line = lines.CreditLine
    rows: list[lines.CreditLine] = _rows(lines.MAX_CREDITS)


class ImportEquityCurve(ImportRows):
    """Replace the IBR curve."""

    verb = "import-equity-curve"
    example = "curve.csv"
    line = lines.CurveLine
    rows: list[lines.CurveLine] = _rows(lines.MAX_CURVE_POINTS, 1)


class ImportEquityPrices(ImportRows):
    """Set the prices of some equities, and margin again the accounts that have them."""

    verb = "import-equity-prices"
    example = "prices.csv"
    line = lines.PriceLine
    rows: list[lines.PriceLine] = _rows(lines.MAX_ASSETS)


class ImportEquityTrades(ImportRows):
    """Register repos, loans and cash trades: all of the file's, or none if a row is bad."""

    verb = "import-equity-trades"
    example = "trades.csv"
    line = lines.TradeLine
    rows: list[lines.TradeLine] = _rows(lines.MAX_TRADES_AT_ONCE)


class SetEquityPrice(Command):
    """Set one equity's price, and margin again the accounts that have it."""

    verb = "set-equity-price"
    example = "ECOPETROL 2150"
    positional = ("asset", "price")
    asset: _Asset
    price: Price = Field(description="COP for one share.")


class SettleEquity(Command):
    """Record the depository's confirmation of each trade's next leg, opening or closing."""

    verb = "settle-equity"
    example = "R1 L1"
    positional = ("trades",)
    trades: list[Text] = Field(
        default_factory=list, max_length=lines.MAX_TRADES_AT_ONCE, description="The trades."
    )
    all_due: bool = Field(False, description="Every trade that has a leg due, in their place.")


class AnnulEquity(Command):
    """Annul an equities trade of which nothing has settled."""

    verb = "annul-equity"
    example = 'C1 --reason "annulled by the exchange"'
    positional = ("trade",)
    needs_reason = True
    trade: Text = Field(description="The trade.")


class ReleaseEquity(Command):
    """Release lodged shares for a delivery that is due, where they do not cover it all."""

    verb = "release-equity"
    example = "ANDES-C1 ECOPETROL"
    positional = ("account", "asset")
    account: _Account
    asset: _Asset


class DeclareDividend(Command):
    """Attach a dividend right to each unsettled cash trade and open loan of a share."""

    verb = "declare-dividend"
    example = "ECOPETROL 107 2026-04-06"
    positional = ("asset", "amount", "pays")
    asset: _Asset
    amount: Price = Field(description="COP for one share.")
    pays: Day = Field(description="When it is paid.")


class CreatePackage(Command):
    """Put some of an account's equities trades in a package for a custodian, in state S."""

    verb = "create-package"
    example = "P1 ANDES-C1 CUSTODIO R1 C1"
    positional = ("package", "account", "custodian", "trades")
    package: _Package
    account: _Account
    custodian: Name = Field(description="One of the configured custodians.")
    trades: list[Text] = Field(min_length=1, max_length=10_000, description="The trades.")


class MovePackage(Command):
    """Take a package to its next state."""

    verb = "move-package"
    example = "P1 transfer"
    positional = ("package", "action")
    package: _Package
    action: Literal["transfer", "pre-admit", "admit", "return", "take-back", "resume"] = Field(
        description="The member's transfer or take-back; the custodian's pre-admit, admit or "
        "return; or resume, from state E."
    )
    repique: bool = Field(False, description="Wait in state E while a repique is cancelled.")


class _OfAgents(Query):
    positional = ("agent",)
    agent: AnyAgent = None

    def accounts(self, clearing: "Clearing") -> list[str]:
        from clearing.equities.reports import accounts_of

        return accounts_of(clearing.house, chosen_agents(clearing, self.agent))


class EquityMembers(_OfAgents):
    """Each equities member's margin, the use of its two limits, and any call."""

    verb = "equity-members"
    example = "ANDES"

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        from clearing.equities import limits, reports

        house = clearing.house
        names = [agent.name for agent in chosen_agents(clearing, self.agent)]
        return [
            reports.member_summary(house, each) for each in names if each in limits.members(house)
        ]


class EquityAccounts(_OfAgents):
    """Each equities account's margin, intraday risk, margin-call figure and collateral."""

    verb = "equity-accounts"
    example = "ANDES"
    limit: _FirstRows = 10_000

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        from clearing.equities.reports import account_summary

        return [
            account_summary(clearing.house, each) for each in self.accounts(clearing)[: self.limit]
        ]


class EquityTrades(_OfAgents):
    """Each side of the open equities trades, with its next leg. `rueda margin` reads its CSV."""

    verb = "equity-trades"
    example = "ANDES"
    limit: _FirstRows = 2_000_000

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        from clearing.equities.reports import trade_sides

        return list(islice(trade_sides(clearing.house, self.accounts(clearing)), self.limit))


class Packages(_OfAgents):
    """The packages for custodians, and their states."""

    verb = "packages"
    example = "ANDES"

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        from clearing.equities.trades.custody import summary

        accounts, packages = set(self.accounts(clearing)), clearing.house.equities.saved.packages
        return [
            summary(name, each) for name, each in packages.items() if each["account"] in accounts
        ]


class EquityEvents(_OfAgents):
    """What has happened to equities trades, from registration to release."""

    verb = "equity-events"
    example = "--trade R1"
    account: AnyAccount = None
    trade: Text | None = Field(None, description="Only this trade's.")
    date: AnyDay = None
    limit: Limit = 1000

    def answer(self, clearing: "Clearing", history: "History") -> Any:
        from clearing.equities.trades.events import EVENT

        agent = known_agent(clearing, history, self.agent)
        return history.rows(
            EVENT, iso(self.date), agent, self.limit, account=self.account, trade=self.trade
        )


class EquityMargin(Query):
    """An equities account's margin, each step beside its article."""

    verb = "equity-margin"
    example = "ANDES-C1"
    positional = ("account",)
    account: _Account

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        from clearing.equities.reports import breakdown

        return breakdown(clearing.house, self.account)


class EquityScenarios(Query):
    """An account's repos and loans in each of the six scenarios of intraday risk."""

    verb = "equity-scenarios"
    example = "ANDES-C1"
    positional = ("account",)
    account: _Account

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        from clearing.equities.reports import scenarios

        return scenarios(clearing.house, self.account)


class EquityAssets(Query):
    """The equities' table of assets at the latest prices. `rueda margin` reads its CSV."""

    verb = "equity-assets"
    example = ""

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        assets = clearing.house.equities.saved.assets.values()
        return [{key: value for key, value in row.items() if key != "row"} for row in assets]
