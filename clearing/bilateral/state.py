"""What clearing knows of the bilateral market. Money is in centavos, and times are ISO text."""

from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any, TypedDict

from clearing.state.plain import Row
from market.allowances import Allowances
from market.postings import Postings


class Deal(TypedDict):
    """What one agent has bought from another. A day's forwards are netted; swaps stay apart."""

    id: str
    trade_id: str
    """Shared by the two legs of a Giro."""
    date: str
    symbol: str
    quantity: int
    price: int
    buyer: str
    seller: str
    buying_account: str
    selling_account: str
    dollar_fixing: str | None
    """The agreement's own source, as it stood at the trade (art. 10)."""
    mark: int
    """A forward's last price. For a swap, the value that its buyer has paid so far."""
    paid_to: str
    """The last day on which a swap's flows were paid."""


@dataclass
class Payments:
    """One day's paying in and paying out. Amounts go by whoever settles for an agent."""

    date: str = ""
    debts: list[list[Any]] = field(default_factory=list)
    """Debtor, creditor and amount."""
    settlers: dict[str, str] = field(default_factory=dict)
    statement: int = 0
    """1, and one more after each failure."""
    deadline: str = ""
    """Empty once all is paid out."""
    nets: dict[str, int] = field(default_factory=dict)
    paid: dict[str, int] = field(default_factory=dict)
    failed: list[str] = field(default_factory=list)
    recoveries: list[list[Any]] = field(default_factory=list)
    """Debtor, creditor and the parts of an `unwind.Recovery`."""


@dataclass
class Bilateral:
    agreements: dict[str, Row] = field(default_factory=dict)
    """By `pair_of`: a `market.config.model.bilateral.Agreement`, and its status."""
    configured: dict[str, Row] = field(default_factory=dict)
    """Those in the files when they were last applied."""
    giro: list[str] = field(default_factory=list)
    settlers: dict[str, str] = field(default_factory=dict)
    """By agent, its Liquidador."""
    deals: dict[str, Deal] = field(default_factory=dict)
    endings: dict[str, Row] = field(default_factory=dict)
    """By deal: the date and the amount of a swap's early termination."""

    # Each by `directed`, from the debtor to the creditor.
    arrears: dict[str, int] = field(default_factory=dict)
    calls: dict[str, Row] = field(default_factory=dict)
    """The `level` to which a pledge must be brought, and `by` when; empty once overdue."""
    to_apply: list[str] = field(default_factory=list)
    """Pledges that go to a final balance once the day's payments are over."""
    to_release: list[str] = field(default_factory=list)

    payments: Payments = field(default_factory=Payments)
    alarms: list[list[str]] = field(default_factory=list)
    """When, and which of `day.ALARMS`; the earliest first."""
    ronda: list[str] = field(default_factory=list)
    after_ronda: list[str] = field(default_factory=list)
    """Its series, while the matcher crosses them."""
    books: dict[str, list[int]] | None = None
    """At the close, as a `closing_price.Book`."""
    late_quotes: dict[str, list[str]] = field(default_factory=dict)
    """By swap series, the amount and the size quoted from the last hour on."""
    days_carried: dict[str, int] = field(default_factory=dict)
    final_prices: dict[str, int] = field(default_factory=dict)
    """Of the series that have stopped trading and have yet to expire."""
    dollar_rates: dict[str, int] = field(default_factory=dict)
    volumes: dict[str, dict[str, dict[str, int]]] = field(default_factory=dict)
    """Pesos of notional, by month, product and agent."""

    allowances: Allowances = field(default_factory=Allowances)
    postings: Postings = field(default_factory=Postings)

    def snapshot(self) -> Row:
        parts = {
            "payments": vars(self.payments),
            "allowances": self.allowances.snapshot(),
            "postings": self.postings.snapshot(),
        }
        return deepcopy(vars(self) | parts)

    @classmethod
    def restored(cls, saved: Row) -> "Bilateral":
        fields = deepcopy(saved)
        allowances, postings = fields.pop("allowances"), fields.pop("postings")
        fields["payments"] = Payments(**fields["payments"])
        state = cls(**fields)
        state.allowances.restore(allowances)
        state.postings.restore(postings)
        return state

    def set_alarm(self, when: str, name: str) -> None:
        if [when, name] not in self.alarms:
            self.alarms = sorted([*self.alarms, [when, name]])

    def deals_between(self, one: str, other: str) -> list[Deal]:
        return [
            each for each in self.deals.values() if {each["buyer"], each["seller"]} == {one, other}
        ]


def directed(debtor: str, creditor: str) -> str:
    """No name has a space, so `split` undoes it."""
    return f"{debtor} {creditor}"
