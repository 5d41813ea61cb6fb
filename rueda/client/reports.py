"""Series, positions and limits, read from the messages that carry them."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from rueda.client.message import Message


@dataclass(frozen=True)
class Security:
    symbol: str
    cfi: str
    expiry: date
    size: Decimal
    tick: Decimal
    currency: str
    band: tuple[Decimal, Decimal] | None
    """The lowest and highest price allowed today, if there are any."""
    strike: Decimal | None = None


@dataclass(frozen=True)
class Position:
    account: str
    symbol: str
    quantity: int
    """Negative when short."""


@dataclass(frozen=True)
class Limits:
    """One account's pesos, then its agent's status and dollars."""

    account: str
    collateral: Decimal
    margin: Decimal
    free: Decimal
    status: str
    cupo: Decimal
    deductions: Decimal
    pan: Decimal
    worst_case_pan: Decimal


def read_security(entry: Message) -> Security:
    return Security(
        symbol=entry.symbol,
        cfi=entry[461],
        expiry=date.fromisoformat(entry[541]),
        size=entry.decimal(231),
        tick=Decimal(entry.get(969) or _named_values(entry)["tick"]),
        currency=entry[15],
        band=(entry.decimal(1148), entry.decimal(1149)) if 1148 in entry else None,
        strike=entry.decimal(202) if 202 in entry else None,
    )


def read_position(report: Message) -> Position:
    total = next(entry for entry in report.group(702) if entry[703] == "TOT")
    return Position(report.account, report.symbol, total.integer(704) - total.integer(705))


def read_limits(report: Message) -> Limits:
    values = _named_values(report)
    names = ("collateral", "margin", "free", "cupo", "deductions", "pan", "worst_case_pan")
    amounts = {name: Decimal(values[name]) for name in names}
    return Limits(account=report.account, status=values["status"], **amounts)


def _named_values(message: Message) -> dict[str, str]:
    """What FIX has no field for comes in Text, as `name=value`."""
    return {name: value for name, _, value in (w.partition("=") for w in message.text.split())}
