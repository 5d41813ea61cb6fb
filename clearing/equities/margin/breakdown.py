"""The steps of a calculation, each beside its article, for a member to follow."""

from decimal import ROUND_HALF_UP, Decimal
from typing import Any, Final

from clearing.equities.margin.terms import CASH, REPO, TTV
from market.units import money_text, to_centavos

_ARTICLES: Final = {REPO: "4.5.2.8", TTV: "4.5.2.10", CASH: "4.5.2.12"}
_SECTIONS: Final = {
    REPO: {"scenarios": "A.2", "spread credit": "A.3", "adjustment": "B", "total": "C"},
    TTV: {
        "scenarios": "A.2",
        "spread credit": "A.3",
        "adjustment": "B",
        "premium": "C",
        "total": "D",
    },
    CASH: {
        "block": "B.1",
        "block credit": "B.2",
        "spread credit": "B.3",
        "adjustment": "C",
        "total": "D",
    },
}
_SHOWN: Final = Decimal("1e-6")


def figure(value: Decimal | int) -> str:
    return f"{Decimal(value).quantize(_SHOWN, ROUND_HALF_UP).normalize() + 0:,f}"


def percent(share: Decimal) -> str:
    return f"{figure(share * 100)}%"


class Breakdown:
    """For one kind of trade in one account. The amounts above its total add up to it."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.rows: list[dict[str, Any]] = []
        self._centavos = 0

    def add(self, step: str, subject: str, working: str, amount: Decimal) -> None:
        self._row(step, step, subject, working, to_centavos(amount))

    def finish(self, before_floor: Decimal, margin: int) -> None:
        exact = to_centavos(before_floor)
        if exact != self._centavos:
            working = "only the total is rounded"
            self._row("rounding", "total", "", working, exact - self._centavos)
        if margin != exact:
            self._row("floor", "total", "", "a margin is never negative", margin - exact)
        self._row("total", "total", "", "", margin)

    def _row(self, step: str, section: str, subject: str, working: str, centavos: int) -> None:
        self._centavos += centavos
        self.rows.append(
            {
                "kind": self.kind,
                "article": f"{_ARTICLES[self.kind]} {_SECTIONS[self.kind][section]}",
                "step": step,
                "subject": subject,
                "amount": money_text(centavos),
                "working": working,
            }
        )
