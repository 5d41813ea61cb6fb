"""Verbs for money: collateral, payments and the ledger."""

from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field

from clearing.verbs.chosen_agents import chosen_agents
from clearing.verbs.fields import (
    AgentName,
    Amount,
    AnyAgent,
    Price,
    Reference,
)
from clearing.verbs.verb import Command, Query
from market.units import money_text
from market.values import Name

if TYPE_CHECKING:
    from clearing.core import Clearing
    from clearing.history import History


class Deposit(Command):
    """Record collateral lodged."""

    verb = "deposit"
    example = "ALFA-C2 10000000"
    positional = ("account", "amount")
    account: Name = Field(description="The account; for one of an agent's funds, the agent.")
    amount: Amount = Field(description="In units of the asset.")
    asset: Name | None = Field(
        None,
        description="One that `assets` or `equity-assets` lists. By default pesos: COP for an "
        "account of the equities segment, else ARS.",
    )
    fund: Literal["margin", "initial", "extraordinary", "fund-1", "fund-2"] = Field(
        "margin",
        description="The account's margin, or the agent's Garantía Inicial, extraordinary margin, "
        "further Fondo I or Fondo II.",
    )
    reference: Reference = None


class Withdraw(Deposit):
    """Give back collateral that is free."""

    verb = "withdraw"
    example = "ALFA 1000 --asset USD"


class Pay(Command):
    """Record an agent's payment. It goes to bilateral debts, to debits, and then to calls."""

    verb = "pay"
    example = "ALFA 10167.00"
    positional = ("agent", "amount")
    agent: AgentName
    amount: Amount = Field(description="In pesos; no more than is owed.")
    account: Name | None = Field(None, description="Apply it to this account alone.")
    reference: Reference = None


class FundMarket(Command):
    """Record pesos paid into one of the market's own layers of the waterfall."""

    verb = "fund-market"
    example = "20000000"
    positional = ("amount",)
    amount: Amount = Field(description="In pesos.")
    fund: Literal["guarantee-fund", "equity"] = Field("guarantee-fund", description="Which layer.")
    reference: Reference = None


class SetAssetPrice(Command):
    """Set the price of an asset taken as collateral, and value all collateral again."""

    verb = "set-asset-price"
    example = "USD 1412.5"
    positional = ("asset", "price")
    asset: Name = Field(description="One of those that `assets` lists.")
    price: Price = Field(description="Pesos for one unit.")


class Assets(Query):
    """What is taken as collateral beside pesos, with its price and its haircut."""

    verb = "assets"
    example = ""

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        from clearing.risk.collateral import asset_price

        house = clearing.house
        return [
            {"asset": name, **terms, "price": asset_price(house, name)}
            for name, terms in house.config["assets"].items()
        ]


class Balances(Query):
    """The ledger's balances. Those of the whole market sum to zero in each asset."""

    verb = "balances"
    example = "ALFA"
    positional = ("agent",)
    agent: AnyAgent = None

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        from clearing.state import ledger

        books = clearing.house.ledger
        names = sorted(books.books)
        if self.agent:
            (agent,) = chosen_agents(clearing, self.agent)
            kinds = (ledger.MARGIN, ledger.HELD, ledger.SETTLEMENT)
            names = [ledger.book(kind, account) for account in agent.accounts for kind in kinds]
            names += [ledger.book(fund, agent.name) for fund in ledger.AGENT_FUNDS]
        return [
            {"book": name, "asset": asset, "balance": money_text(units)}
            for name in names
            for asset, units in books.balances(name).items()
        ]
