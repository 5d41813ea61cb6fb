"""The double-entry ledger. Each entry sums to zero in its asset, and so does the whole.

A balance is in hundredths of a unit, and is positive when the house holds it for the owner.
"""

from typing import Final

PESOS: Final = "ARS"

# An account's books.
MARGIN: Final = "margin"  # its Fondo I
HELD: Final = "held"  # the shares of the repos in which it is the buyer
SETTLEMENT: Final = "settlement"  # MTM to be paid: negative when it is owed to the house

# An agent's books. The first three are Fondo I too.
INITIAL: Final = "initial"  # the Garantía Inicial
FUND_1: Final = "fund-1"  # called under EX-81 §12.5
EXTRAORDINARY: Final = "extraordinary"  # called under EX-81 §12.4
FUND_2: Final = "fund-2"
AGENT_FUNDS: Final = (INITIAL, FUND_1, EXTRAORDINARY, FUND_2)

# A delivery's book: what one side has handed over, until the other has too.
DELIVERY: Final = "delivery"

# The house's own.
BANK: Final = "house:bank"  # the outside world: minus what the house has at banks and depositories
VARIATION: Final = "house:variation"  # MTM passes through; zero after each settlement
BILATERAL: Final = "house:bilateral"  # the Cuenta OCT-MAE MTM; zero once a day is paid out
ROUNDING: Final = "house:rounding"
REALISED: Final = "house:realised"  # collateral taken in a default, against the pesos it stood for
GUARANTEE_FUND: Final = "house:guarantee-fund"
EQUITY: Final = "house:equity"


def book(kind: str, owner: str) -> str:
    return f"{kind}:{owner}"


class Ledger:
    def __init__(self) -> None:
        self.books: dict[str, dict[str, int]] = {}

    def balance(self, name: str, asset: str = PESOS) -> int:
        balances = self.books.get(name)
        return 0 if balances is None else balances.get(asset, 0)

    def balances(self, name: str) -> dict[str, int]:
        """By asset, without the empty ones."""
        return dict(self.books.get(name, {}))

    def move(self, source: str, target: str, amount: int, asset: str) -> None:
        """The only way in which a balance changes."""
        self._add(source, asset, -amount)
        self._add(target, asset, amount)

    def _add(self, name: str, asset: str, amount: int) -> None:
        balances = self.books.setdefault(name, {})
        balances[asset] = balances.get(asset, 0) + amount
        if balances[asset] == 0:
            del balances[asset]
            if not balances:
                del self.books[name]
