"""A reported trade, and what a kind of trade must supply to be reported."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import NamedTuple, Self

from clearing.state.house import House
from clearing.state.members import Account
from clearing.state.plain import Row
from clearing.trading.checks import Refusal


@dataclass
class Party:
    agent: str
    account: str
    """Empty for the other side until it confirms, unless the report names one."""
    buying: bool


@dataclass
class Report:
    id: str
    client_id: str
    """What the agent that made it calls it."""
    time: str
    action: str
    """Either "new", or "replace" or "cancel" for the trade that `terms` names as `trade_id`."""
    trade_type: int
    """As TrdType (828) in FIX."""
    symbol: str
    quantity: int
    price: int | None
    terms: Row
    maker: Party
    taker: Party
    """The side that is asked to confirm."""

    def row(self) -> Row:
        return asdict(self)

    @classmethod
    def from_row(cls, row: Row) -> Self:
        parties: Row = {role: Party(**row[role]) for role in ("maker", "taker")}
        return cls(**row | parties)

    def accounts(self, house: House) -> tuple[Account, Account]:
        """The buyer's and the seller's, once it is confirmed."""
        maker, taker = house.accounts[self.maker.account], house.accounts[self.taker.account]
        return (maker, taker) if self.maker.buying else (taker, maker)


class Kind(NamedTuple):
    takes: Callable[[House, Report], bool]
    vet: Callable[[House, Report], Refusal | None]
    """The hour and the terms: when it is reported, and again when it is confirmed."""
    vet_side: Callable[[House, Report, Party], Refusal | None]
    """One side's limits: the maker's when it reports, and both when it is confirmed."""
    book: Callable[[House, Report], None]
    """Follows the last of those checks at once, and cannot fail."""
    binds: Callable[[House, Report, str], bool] = lambda _house, _report, _sender: False
    """Whether the sender's word is enough, so that the trade is booked with no confirmation."""
