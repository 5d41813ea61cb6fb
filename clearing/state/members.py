"""Agents, their accounts and their FIX sessions."""

from __future__ import annotations

from typing import Any

from clearing.state.exposure import Cupo, Holding, Net, Order
from clearing.state.option_holding import OptionHolding
from clearing.state.plain import Standing
from clearing.state.portfolio import Portfolio
from clearing.state.series import Series
from clearing.state.signed_holding import SignedHolding
from clearing.state.spread_holding import SpreadHolding
from market.tables import IdsByName


class Agent:
    def __init__(self, name: str) -> None:
        self.name = name
        self.terms: dict[str, Any] = {}  # as configured, without accounts and sessions
        self.standing = Standing()
        self.own_account = ""
        self.accounts: dict[str, Account] = {}
        self.cupo = Cupo("")
        self.special_cupos: dict[str, Cupo] = {}
        self.open_orders = 0
        self.leaving_orders = 0  # of those, how many the matcher has been asked to take out

        # `clearing.risk.status` derives these from the standing and the ledger.
        self.debit = 0
        self.barred_code = ""  # the refusal that any order gets, if there is one
        self.barred_text = ""
        self.reduce_only = ""  # why, if it is
        self.withdrawing = False

    def cupos(self) -> list[Cupo]:
        return [self.cupo, *self.special_cupos.values()]

    def holdings(self) -> list[Holding]:
        return [each for account in self.accounts.values() for each in account.holdings.values()]

    def orders(self) -> list[Order]:
        """Oldest first."""
        return self.latest_orders(self.open_orders)

    def latest_orders(self, count: int) -> list[Order]:
        by_id: dict[int, Order] = {}
        for holding in self.holdings() if self.open_orders > 0 else []:
            for order in holding.buys.latest(count) + holding.sells.latest(count):
                by_id[order.id] = order
        return [by_id[order_id] for order_id in sorted(by_id)[-count:]]

    def recount(self) -> None:
        """Net the accounts again, after a change in which of them share a cupo."""
        special = self.standing.special_cupos
        self.special_cupos = {name: self.special_cupos.get(name) or Cupo(name) for name in special}
        for cupo in self.cupos():
            cupo.nets = {}
            cupo.tallies = {}
            cupo.pan = 0
            cupo.worst_pan = 0
        granted = {each: name for name, grant in special.items() for each in grant["accounts"]}
        for account in self.accounts.values():
            name = granted.get(account.name)
            account.cupo = self.cupo if name is None else self.special_cupos[name]
            for holding in account.holdings.values():
                series = holding.series
                holding.net = account.cupo.net(series.maturity)
                holding.net.add(
                    -holding.position if series.inverse else holding.position,
                    holding.side(not series.inverse).quantity,
                    holding.side(series.inverse).quantity,
                    series.notional_cents,
                )


def new_holding(account: Account, series: Series, net: Net) -> Holding:
    if series.legs is not None:
        return SpreadHolding(account, series, net, series.legs)
    if series.margin_price > 0 and series.option is None:
        return SignedHolding(account, series, net)
    if series.option is None:
        return Holding(account, series, net)
    return OptionHolding(account, series, net)


class Account:
    def __init__(self, name: str, agent: Agent, cuit: str) -> None:
        self.name = name
        self.agent = agent
        self.cuit = cuit
        self.cupo = agent.cupo
        self.holdings: dict[str, Holding] = {}
        self.collateral = 0  # its Fondo I, after haircuts
        self.gross_margin = 0  # in the worst case and without offsets, so never below `margin`
        self.portfolio: Portfolio | None = None  # from the first order that needs offsets
        self.exposure = 0  # L8: the margin at the last close on what counts towards the cupo

    @property
    def margin(self) -> int:
        """R3: at least what any fills of its open orders could bring."""
        if not self.has_offsets():
            return self.gross_margin
        return (self.portfolio or Portfolio(self.holdings, True)).margin()

    @property
    def position_margin(self) -> int:
        """R3, on its positions alone."""
        held = [each for each in self.holdings.values() if each.gives_offsets()]
        directions = {each.position > 0 for each in held}
        if len(directions) > 1 or any(each.series.option is not None for each in held):
            return Portfolio(self.holdings, False).margin()
        return sum(each.position_margin for each in held)

    def has_offsets(self) -> bool:
        for holding in self.holdings.values():  # noqa: SIM110
            if holding.gives_offsets():
                return True
        return False

    def is_own(self) -> bool:
        return self.name == self.agent.own_account

    def holding(self, series: Series) -> Holding:
        holding = self.holdings.get(series.symbol)
        if holding is None:
            holding = new_holding(self, series, self.cupo.net(series.maturity))
            self.holdings[series.symbol] = holding
        return holding


class Session:
    def __init__(self, name: str, agent: Agent) -> None:
        self.name = name
        self.agent = agent
        self.settings: dict[str, Any] = {}  # as last announced
        self.may_trade = False
        self.client_ids = IdsByName({})  # today's, and those of open orders
        self.quote_sides = 0  # placed today
        self.tied_orders: dict[int, None] = {}  # the ids of those that its logout cancels


class Trade:
    """One of today's trades. The agents are those of the accounts at the time."""

    __slots__ = (
        "buyer",
        "buying_agent",
        "id",
        "kind",
        "price",
        "quantity",
        "seller",
        "selling_agent",
        "symbol",
        "time",
    )

    def __init__(
        self,
        trade_id: int,
        time: str,
        symbol: str,
        price: int,
        quantity: int,
        buyer: Account,
        seller: Account,
    ) -> None:
        self.id = trade_id
        self.kind = "screen"  # or "voided", or why it was booked off the screen
        self.time = time
        self.symbol = symbol
        self.price = price
        self.quantity = quantity
        self.buyer = buyer.name
        self.buying_agent = buyer.agent.name
        self.seller = seller.name
        self.selling_agent = seller.agent.name
