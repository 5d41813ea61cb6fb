"""An equities trade by TradeCaptureReport: one more kind of `clearing.reported`."""

import re
from typing import Final

from clearing.equities.margin.terms import CASH, REPO, TTV
from clearing.equities.trades import registration
from clearing.reported.report import Kind, Party, Report
from clearing.state.house import House
from clearing.state.plain import Row
from clearing.trading.checks import Refusal
from market import codes
from market.calendar import LAST_YEAR
from market.units import price_text

_KINDS: Final = {"CS": CASH, "REPO": REPO, "SECLOAN": TTV}  # by SecurityType (167)
_PREMIUM: Final = re.compile(r"[0-9]{1,16}(\.[0-9]{0,2}0{0,20})?")
_MAX_NAME: Final = 64


def _takes(house: House, report: Report) -> bool:
    segment = house.equities
    if segment.terms is None or report.symbol in house.series:
        return False
    return report.terms.get("security_type") in _KINDS or report.symbol in segment.saved.assets


def _is_exchange(house: House, agent: str) -> bool:
    return agent in house.config["equities"]["exchanges"]


def _binds(house: House, report: Report, sender: str) -> bool:
    """An exchange speaks for both sides, and so does a member that has both."""
    return _is_exchange(house, sender) or report.maker.agent == report.taker.agent == sender


def _row(report: Report) -> Row:
    accounts = {party.buying: party.account for party in (report.maker, report.taker)}
    return {
        "trade": report.terms.get("trade_id") or report.client_id,
        "kind": _KINDS[report.terms.get("security_type", "CS")],
        "asset": report.symbol,
        "quantity": report.quantity,
        "price": price_text(report.price or 0),
        "premium": report.terms.get("premium", "0"),
        "settles": report.terms["settles"],
        "traded": None,
        "buyer": accounts[True],
        "seller": accounts[False],
    }


def _check_form(report: Report) -> Refusal | None:
    terms = report.terms
    if report.action != "new":
        return Refusal(codes.UNSUPPORTED, "only the operator can annul a registered trade")
    if terms.get("security_type", "CS") not in _KINDS:
        return Refusal(codes.UNSUPPORTED, f"SecurityType (167) must be one of {', '.join(_KINDS)}")
    if report.price is None or report.price <= 0:
        return Refusal(codes.BAD_PRICE, "the price must be above zero")
    if "settles" not in terms or int(terms["settles"][:4]) > LAST_YEAR:
        return Refusal(codes.BAD_ORDER, f"SettlDate (64) must be a day of {LAST_YEAR} or earlier")
    premium = terms.get("premium", "0")
    if not _PREMIUM.fullmatch(premium):
        return Refusal(codes.BAD_ORDER, "the premium (920) must be pesos and centavos, from zero")
    if premium.strip("0.") and terms.get("security_type") != "SECLOAN":
        return Refusal(codes.BAD_ORDER, "only a loan has a premium (920)")
    name = terms.get("trade_id") or report.client_id
    if len(name) > _MAX_NAME or not name.isprintable():
        return Refusal(codes.BAD_ORDER, f"a trade's name is up to {_MAX_NAME} printable characters")
    return None


def _vet(house: House, report: Report) -> Refusal | None:
    if refusal := _check_form(report):
        return refusal
    trade = _row(report)
    if registration.known_terms(house, trade["trade"]) is not None:
        return Refusal(codes.DUPLICATE_CLORDID, f"trade {trade['trade']} is already registered")
    if cause := registration.lack_of_room(house, 1):
        return Refusal(codes.TOO_MANY_ORDERS, cause)
    return registration.check_terms(house, trade)


def _vet_side(house: House, _: Report, party: Party) -> Refusal | None:
    return registration.check_account(house, party.account)


def _book(house: House, report: Report) -> None:
    registration.register(house, [_row(report)])


EQUITY_TRADE = Kind(_takes, _vet, _vet_side, _book, _binds)
